# A cavern in place of the tank: the row "hydrogen storage underground" of the source in default.yaml.
# What a file of this group leaves out is as in default.yaml.
tank:
  investment: 2.67
  fixed_om: 0
  life_years: 100
