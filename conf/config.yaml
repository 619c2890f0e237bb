# `python -m ghp.sweep --help` gives each key's unit and meaning. A null follows from other keys.
defaults:
  - _self_
  - site: paper_stated
  - setting: null  # The values below are those of A, so a site's own hold until a setting is named.
  - electrolyser: null
  - cluster: local

store: null
overwrite: false
dry_run: false
fail_fast: false
experiment: null
cases: null
design: null
samples: null
design_seed: 0

model: daily

horizon:
  days: 364
  end: stop

# Enercon E112
turbine:
  count: 1
  rated_mw: null
  hub_height_m: 125
  cut_in_ms: 3
  rated_ms: 13
  cut_out_ms: 25
  curve_ms: null
  curve_mw: null

# The paper's appendix: five Dutch coastal stations, 2000-2020.
wind:
  shape: [2.514, 2.483, 2.566, 3.027, 3.388, 3.107, 3.144, 3.097, 2.641, 2.702, 2.695, 2.547]
  scale: [6.816, 6.643, 6.413, 5.641, 5.670, 5.330, 5.142, 4.939, 5.223, 5.812, 5.959, 6.453]
  height_m: 10
  shear_exponent: 0.086

production:
  capacity_factors: null

solar:
  mw: 0

record:
  file: null
  years: null
  mean_price: null
  swing: 1
  production_scale: 1
  season_days: auto

plant:
  cable_mw: 5
  electrolyser_mw: 5
  fuel_cell_mw: 5
  round_trip_efficiency: 0.5
  electrolyser_efficiency: null
  fuel_cell_efficiency: null
  tank_mwh: null
  initial_stock_mwh: 0
  import_mw: null
  min_load: 0
  curve_load: null
  curve_efficiency: null
  start_cost: 0
  variable_cost: 0
  tank_kg: null
  initial_stock_kg: null
  electrolyser_kwh_per_kg: null
  variable_cost_per_kg: null

# The paper's AR(1) of Dutch day-ahead prices, 2015-2019. A site replaces what it knows better.
electricity:
  mean: 41.18
  persistence: 0.873
  volatility: 5.551
  buy_premium: 0

hydrogen:
  sales: market
  every_days: 1
  mean: 41.18
  persistence: 0.873
  volatility: 5.551
  max_sale_mwh: null
  mean_per_kg: null
  volatility_per_kg: null
  max_sale_kg: null

offtake:
  volume_electric_mwh: null
  volume_mwh: null
  price: 35
  penalty: 200
  steady: false
  volume_kg: null
  price_per_kg: null
  penalty_per_kg: null

ppa:
  volume_mwh: 28.5  # 0 under model=hourly
  every_days: 7
  price: 35
  penalty: 200
  baseload_mw: 0
  buy_in: true

rfnbo:
  only: false
  premium: 0
  cheap_price: 20
  premium_per_kg: null

grid:
  unit_mwh: null
  tank_steps_per_unit: auto
  electricity_levels: 11
  hydrogen_levels: 11
  production_rounding: unbiased
  slot_hours: 1
  tank_steps: auto

simulation:
  replications: 2000
  years: 1
  seed: 0
  stock_distribution: false
