# @package _global_
# A PEM electrolyser, for model=hourly. Replace these values with your supplier's.
plant:
  # Source: Danish Energy Agency, technology catalogue, 2025: 60.5 kWh/kg for the whole system at full load.
  electrolyser_efficiency: 0.550909
  # Source of the rest: typical values in public electrolyser models, taken at second hand.
  # The curve's shape is that of 60.5, 56.1, 57.0, 58.7, 62.4, 67.8 kWh/kg at these loads.
  curve_load: [0.1, 0.2, 0.3, 0.5, 0.7, 1]
  curve_efficiency: [1.1207, 1.2086, 1.1895, 1.155, 1.0865, 1]
  min_load: 0.1
  start_cost: 50
