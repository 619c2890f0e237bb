"""From a scenario to its optimal policy and its figures. Each model is a plug: see `interface`."""
