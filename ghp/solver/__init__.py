"""From a lattice to the optimal policy and its simulated outcome."""
