description: The stock of hydrogen through the year in setting A, under both ends of the horizon
overrides:
  - site=paper_fitted
  - setting=A
  - horizon.end=stop,ongoing
  - simulation.stock_distribution=true
  # The heatmap shares these out over 201 stock levels.
  - simulation.replications=20000
