# `ghp invest --help` gives each key's unit and meaning.
# The parts are from PyPSA technology-data, outputs/costs_2030.csv at commit 634cdc1, in euros of 2025.
discount_rate: 0.07
project_years: 25
build_years: 0
salvage: true
grant: 0
support_per_kg: 0
support_years: 10
fixed_yearly: 0

# Its row "electrolysis"
electrolyser:
  investment: 1886
  fixed_om: 0.04
  life_years: 25

# No stack is replaced, and none wears.
stack:
  investment: 0
  life_hours: null
  degradation: 0

# "fuel cell"
fuel_cell:
  investment: 1469
  fixed_om: 0.05
  life_years: 10

# "hydrogen storage tank type 1 including compressor"
tank:
  investment: 60.0
  fixed_om: 0.0111
  life_years: 30

# "onwind"
wind_farm:
  investment: 1383
  fixed_om: 0.0122
  life_years: 30
  variable_om: 0  # The source has 1.80.

# "solar-utility", from commit 000fdb7. Its 383.73 EUR/kW are raised as that commit's "onwind" is to the above.
solar:
  investment: 484
  fixed_om: 0.0248
  life_years: 40
