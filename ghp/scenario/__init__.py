"""A scenario in physical units, and how one is composed from config files and overrides."""
