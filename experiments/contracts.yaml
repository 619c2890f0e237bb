description: Expected profit against the worst years, for weekly PPA and offtake volumes
overrides:
  - site=paper_stated
  - hydrogen.sales=offtake
  - hydrogen.every_days=7
  - horizon.end=ongoing
  # Assumptions, not the paper's. At its 35 EUR/MWh both contracts pay well under what their energy is worth.
  # These prices are the mean electricity price, and that over the electrolyser's efficiency, rounded down.
  - ppa.price=41
  - offtake.price=58
  - ppa.volume_mwh=0,28.5,57,85.5,114
  - offtake.volume_mwh=range(0,351,25)
  - simulation.replications=10000
