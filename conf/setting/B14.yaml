# @package _global_
# Hydrogen is sold on the market, once a fortnight.
hydrogen:
  sales: market
  every_days: 14
