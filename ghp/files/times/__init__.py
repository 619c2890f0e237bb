"""From a table's dates and hours to a time for each row."""
