"""From a table's columns to prices, speeds or power in ghp's units."""
