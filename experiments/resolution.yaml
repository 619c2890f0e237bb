description: How far the default lattice is from converged, in setting A
overrides:
  - site=paper_fitted
  - setting=A
  - simulation.replications=0
  # The site rounds production up, so a finer unit also takes wind away. Unbiased rounding does not.
  - grid.production_rounding=up,unbiased
  - grid.electricity_levels=5,11,21
  - grid.hydrogen_levels=${grid.electricity_levels}
  - grid.tank_steps_per_unit=1,2
  - grid.unit_mwh=2.85,5.7,11.4
