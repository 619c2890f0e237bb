"""From overrides to the cases to compute."""
