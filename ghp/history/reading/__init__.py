"""One reader for users' tables: a file becomes a table, then times and values, then one series."""
