"""For an investor: does it pay, at what size, on which contracts, and what matters most."""
