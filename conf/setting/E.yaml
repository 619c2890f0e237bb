# @package _global_
# The wind farm alone.
hydrogen:
  sales: none
  every_days: 1
plant:
  electrolyser_mw: 0
  fuel_cell_mw: 0
  tank_mwh: 0
