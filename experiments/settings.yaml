description: The paper's ten settings, with their key figures and the parts of their profit
overrides:
  - site=paper_fitted
  - setting=A,B7,B14,C1_35_3,C1_35_4,C7_35_20,C14_35_30,D_H2,D_B,E
