# A site for ghp, fitted by ghp calibrate 0.1.0. Use it with site=FILE.yaml.
# - Power curve: 23 points, up to 4.2 MW (power_curve.csv, 'Power (kW)', in kW).
# - Prices: 1,095 days from 2021-01-01 to 2023-12-31 (prices.csv, 'Price (EUR/MWh)', in EUR/MWh).
# - Wind: 1,095 days from 2021-01-01 to 2023-12-31 (wind.csv, 'Mean wind speed at 10 m (m/s)', in m/s).
# - The wind is taken at 10 m and raised to 125 m with an assumed shear. Production depends strongly on all
#   three: give wind.height_m, turbine.hub_height_m and wind.shear_exponent (about 0.14 over open land) to ghp
#   calibrate.
# - The Weibull laws give 0.1% less energy than the days they were fitted to.
# - The 4.2 MW farm makes 11,011 MWh a year, a capacity factor of 29.9%.
# - Still the paper's: hydrogen.mean 41.18 (1.37 EUR/kg), hydrogen.persistence 0.873, hydrogen.volatility
#   5.551, ppa.price 35, and each other key of the plant and its contracts not set here.

turbine:
  hub_height_m: 125  # m; assumed, as in the site paper_stated
  curve_ms:  # m/s; from the power curve
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25]
  curve_mw:  # MW; from the power curve
    [0, 0.091, 0.242, 0.467, 0.78, 1.198, 1.733, 2.402, 3.22, 4.2, 4.2, 4.2, 4.2, 4.2, 4.2, 4.2, 4.2, 4.2,
     4.2, 4.2, 4.2, 4.2, 4.2]

wind:
  shape:  # fitted to daily mean speeds by maximum likelihood, January first
    [3.0029, 2.989, 2.4481, 2.4662, 2.736, 2.1745, 2.3188, 2.4705, 2.8968, 2.9902, 3.0114, 2.8425]
  scale:  # m/s; fitted to daily mean speeds by maximum likelihood, January first
    [8.2203, 7.4626, 6.9646, 5.9212, 6.0576, 5.3421, 5.7952, 5.8, 6.0973, 6.505, 7.0256, 7.2285]
  height_m: 10  # m; from the heading of the wind column
  shear_exponent: 0.086  # assumed, as in the site paper_stated

electricity:
  mean: 73.073  # EUR/MWh; fitted: the mean of the days
  persistence: 0.75111  # fitted: the slope of each day on the day before
  volatility: 16.108  # EUR/MWh; fitted: the standard deviation of what that leaves

grid:
  production_rounding: unbiased  # keeps the mean production

# The periods of the fit, of which a backtest warns if it replays them.
fit:
  format_version: 1
  prices: {first_day: '2021-01-01', last_day: '2023-12-31'}
  wind: {first_day: '2021-01-01', last_day: '2023-12-31'}
