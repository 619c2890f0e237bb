# @package _global_
# An offtake agreement for 4 units of 5.7 MWh a day.
hydrogen:
  sales: offtake
  every_days: 1
offtake:
  volume_electric_mwh: 22.8
