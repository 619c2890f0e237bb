# @package _global_
# An alkaline electrolyser, for model=hourly. Replace these values with your supplier's.
plant:
  # Source: Danish Energy Agency, technology catalogue, 2025: 56.7 kWh/kg for the whole system at full load.
  electrolyser_efficiency: 0.587831
  # Source of the rest: typical values in public electrolyser models, taken at second hand.
  # The curve's shape is that of 53.8, 51.4, 50.6, 52.1, 54.1, 57.0 kWh/kg at these loads.
  curve_load: [0.15, 0.2, 0.3, 0.5, 0.7, 1]
  curve_efficiency: [1.0595, 1.1089, 1.1265, 1.094, 1.0536, 1]
  min_load: 0.15
  start_cost: 50
