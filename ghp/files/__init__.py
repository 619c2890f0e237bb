"""From users' files to clean series and tables, and from tables to CSV."""
