# @package _global_
# Fitted to the paper's published profits; these are not the authors' values.
# Rounding up adds about half a unit of wind a day, so never use this site for a real plant.
wind:
  shear_exponent: 0.078
electricity:
  mean: 32.1
  persistence: 0.873
  volatility: 6.8
  buy_premium: 10.8
hydrogen:
  mean: 32.1
  persistence: 0.873
  volatility: 6.8
grid:
  production_rounding: up
# The periods of the paper's data.
fit:
  prices: {first_day: '2015-01-01', last_day: '2019-12-31'}
  wind: {first_day: '2000-01-01', last_day: '2020-12-31'}
