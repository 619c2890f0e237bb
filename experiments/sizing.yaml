description: Which electrolyser, tank and fuel cell pay best, with hydrogen at 5 EUR/kg
overrides:
  - site=paper_stated
  - setting=A
  - horizon.end=ongoing
  # Assumptions, not the paper's: a steady 5 EUR/kg, network charges on bought power, and 53 kWh a kg.
  - hydrogen.mean=150
  - hydrogen.volatility=0
  - electricity.buy_premium=20
  - plant.electrolyser_efficiency=0.625
  - plant.fuel_cell_efficiency=0.5
  # Every size below is then a whole number of tank steps: 1.5 MWh, 0.1 MW in, or 1/32 MW out.
  - grid.unit_mwh=3
  - grid.tank_steps_per_unit=4
  - plant.electrolyser_mw=0,0.5,1,2,3,4,5,6
  - plant.tank_mwh=0,7.5,15,30,45,60,75,90,120
  - plant.fuel_cell_mw=0,0.25,0.5,1
