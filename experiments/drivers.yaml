description: Which of prices, volatility, efficiency, wind and contract terms move the profit most
overrides:
  - site=paper_stated
  - setting=A
  - design=saltelli
  - samples=256
  # Assumptions: about a quarter either side of the paper's prices and PPA price, and wider for the rest.
  - electricity.mean=interval(31,51)
  - hydrogen.mean=interval(31,51)
  - electricity.volatility=interval(3,11)
  - plant.round_trip_efficiency=interval(0.35,0.65)
  - wind.shear_exponent=interval(0.06,0.14)
  - ppa.price=interval(26,44)
  - ppa.volume_mwh=interval(0,57)
  # A small tank and short price chains keep each solve quick. A fixed step spares the design jumps.
  - plant.tank_mwh=200
  - grid.tank_steps_per_unit=4
  - grid.electricity_levels=7
  - grid.hydrogen_levels=3
  - simulation.replications=0
