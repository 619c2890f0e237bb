"""Results as text for a terminal, and as files to export."""
