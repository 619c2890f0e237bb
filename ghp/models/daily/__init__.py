"""The model of Veenstra et al. (2021): one decision a day, on a lattice."""
