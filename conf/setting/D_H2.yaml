# @package _global_
# Hydrogen only stores power.
hydrogen:
  sales: none
  every_days: 1
