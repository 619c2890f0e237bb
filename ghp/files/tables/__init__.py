"""From a file to its table: named columns of text."""
