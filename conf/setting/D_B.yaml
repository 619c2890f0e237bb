# @package _global_
# Hydrogen only stores power, as efficiently as a battery.
hydrogen:
  sales: none
  every_days: 1
plant:
  round_trip_efficiency: 0.9
