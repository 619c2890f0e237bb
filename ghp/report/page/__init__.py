"""The HTML page: which sections it has, its tables, and writing it."""
