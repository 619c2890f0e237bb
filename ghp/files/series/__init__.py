"""From files to one series, and from a series to days."""
