# @package _global_
# Hydrogen is sold on the market, once a week.
hydrogen:
  sales: market
  every_days: 7
