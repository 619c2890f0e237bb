description: The offtake price at which each C setting earns as much as D(B)
overrides:
  - site=paper_fitted
  # D_B sells no hydrogen, so it is solved once for all prices.
  - setting=C1_35_3,C1_35_4,C7_35_20,C14_35_30,D_B
  - offtake.price=range(35,57,2)
