description: The best size of the weekly PPA for each setting
overrides:
  - site=paper_fitted
  - setting=A,B7,B14,C1_35_3,C1_35_4,C7_35_20,C14_35_30,D_H2,D_B,E
  # 1 to 20 units of 5.7 MWh.
  - ppa.volume_mwh=range(5.7,119.7,5.7)
