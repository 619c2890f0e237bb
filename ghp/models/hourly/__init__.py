"""The hourly model: real days from a record, slot by slot. See docs/hourly.md."""
