"""The hourly policy on real prices and production, and its yardsticks."""
