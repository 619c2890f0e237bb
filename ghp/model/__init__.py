"""From a scenario to its lattice: production law, price chains, contracts and the rules of a day."""
