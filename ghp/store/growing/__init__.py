"""Making a store, also from an earlier one: what it gets of that, and of what its user added."""
