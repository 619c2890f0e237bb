# A 60 MW wind farm that supplies a hydrogen customer. The numbers are examples: put in your own.
# Use it with setting=plant.yaml. Prices and weather come from site=. `ghp sweep --help` lists all keys.
# A kg of hydrogen counts as 33.33 kWh, its lower heating value.
model: hourly

turbine:  # The site's production is scaled to this farm. Take these two out to keep the site's own.
  count: 12
  rated_mw: 5

# Production from wind speeds has no wake, outages or electrical losses. To take off 12% for those:
# record: {production_scale: 0.88}

plant:
  cable_mw: 60                 # the grid connection
  electrolyser_mw: 12
  electrolyser_kwh_per_kg: 58  # the whole system, with compression
  min_load: 0.15               # share of its rating, while it runs
  start_cost: 50               # EUR per MW, for each start
  variable_cost_per_kg: 0.06   # EUR, for water
  tank_kg: 1000
  fuel_cell_mw: 0              # no hydrogen is turned back into power
  fuel_cell_efficiency: 0.5    # if you add one

electricity:
  buy_premium: 15              # EUR/MWh of grid charges on power that is bought

hydrogen:
  sales: offtake               # `both` sells what is left on a market, at hydrogen.mean_per_kg

offtake:
  steady: true                 # the customer draws evenly, day and night
  volume_kg: 4000              # for each hydrogen.every_days, which is 1
  price_per_kg: 7.5            # EUR
  penalty_per_kg: 3            # EUR for each kg that is not delivered, besides its lost price
