# @package _global_
# The Dutch coast at the day-ahead prices of 2024. Fitted with ghp calibrate, as docs/data.md says.
# The turbine, the plant and the contracts are assumed to be the paper's. So the PPA and the offtake pay
# 35 EUR/MWh, far below this market: set ppa.price and offtake.price to your own.
#
# Where the model misses these data: the price has seasons (58 EUR/MWh in April, 114 in November), and it falls
# when the wind blows (correlation -0.42). The model has neither, and so overstates what the wind earns.

# Source: ENTSO-E Transparency Platform, hourly day-ahead prices of the Netherlands, as 366 daily means.
electricity:
  mean: 77.284  # EUR/MWh; fitted: the mean of the days
  persistence: 0.62  # fitted: the slope of each day on the day before
  volatility: 25.689  # EUR/MWh; fitted: the standard deviation of what that leaves
  buy_premium: 0  # EUR/MWh; assumed: no grid fees or taxes on bought power

# Assumed, not fitted: as in the paper, hydrogen follows the same law as electricity, independently of it.
hydrogen:
  mean: 77.284  # EUR/MWh, which is 2.58 EUR/kg
  persistence: 0.62
  volatility: 25.689

# Source: KNMI, daily mean speeds at Lelystad (269) and Lauwersoog (277), averaged, on 9,130 days of 2000-2024.
# Fitted by maximum likelihood, January first. These laws give 3% more energy than those days themselves.
wind:
  shape: [2.5757, 2.5144, 2.569, 2.9977, 3.3416, 3.2266, 3.1536, 3.1869, 2.6382, 2.7784, 2.7317, 2.6071]
  scale: [6.8207, 6.7235, 6.4251, 5.979, 5.8844, 5.486, 5.3163, 5.0617, 5.2709, 5.7634, 5.9781, 6.4854]  # m/s
  height_m: 10  # assumed: the standard height of a weather station, which the files do not state
  shear_exponent: 0.143  # assumed: the one-seventh law for open land

grid:
  production_rounding: unbiased

fit:
  format_version: 1
  prices: {first_day: '2024-01-01', last_day: '2024-12-31'}
  wind: {first_day: '2000-01-01', last_day: '2024-12-31'}
