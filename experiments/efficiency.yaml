description: Profit and its parts as the round-trip efficiency rises from 0.5 to 0.9
overrides:
  - site=paper_fitted
  # E converts nothing, and D_B is D_H2 at 0.9.
  - setting=A,B7,B14,C1_35_3,C1_35_4,C7_35_20,C14_35_30,D_H2
  - plant.round_trip_efficiency=0.5,0.6,0.7,0.8,0.9
