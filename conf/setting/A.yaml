# @package _global_
# Hydrogen is sold on the market, on any day.
hydrogen:
  sales: market
  every_days: 1
