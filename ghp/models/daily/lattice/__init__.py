"""From a scenario to its lattice: steps, calendar, and the laws of production and prices."""
