# @package _global_
# The price process as the paper states it, which is what config.yaml holds.
# The paper gives no shear or buy premium; these bring its profits nearest.
wind:
  shear_exponent: 0.086
electricity:
  buy_premium: 0
# The periods of the paper's data.
fit:
  prices: {first_day: '2015-01-01', last_day: '2019-12-31'}
  wind: {first_day: '2000-01-01', last_day: '2020-12-31'}
