# @package _global_
# The price process as the paper states it, which is what config.yaml holds.
# The paper gives no shear or buy premium; these bring its profits nearest.
wind:
  shear_exponent: 0.086
electricity:
  buy_premium: 0
