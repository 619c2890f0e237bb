"""Which store a plan goes to, and what that holds already."""
