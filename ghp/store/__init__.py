"""The Zarr store of a sweep: its layout, and how it is read, written and locked."""
