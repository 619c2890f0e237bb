# @package _global_
# An offtake agreement for 30 units of 5.7 MWh a fortnight.
hydrogen:
  sales: offtake
  every_days: 14
offtake:
  volume_electric_mwh: 171
