# @package _global_
# An offtake agreement for 20 units of 5.7 MWh a week.
hydrogen:
  sales: offtake
  every_days: 7
offtake:
  volume_electric_mwh: 114
