"""The compiled loops. A stock is a `position` here: a real number of tank steps."""
