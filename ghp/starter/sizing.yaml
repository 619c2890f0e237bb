# Each combination of the listed values is a case. A key on the command line replaces its line here.
description: Which electrolyser and tank pay best
overrides:
  - setting=plant.yaml
  - site=example  # made up; give your own with site=site.yaml
  - plant.electrolyser_mw=10,12,15,20
  - plant.tank_kg=0,500,1000,2000
