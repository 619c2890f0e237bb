description: Profit and hydrogen sold as the mean market price of hydrogen rises
overrides:
  - site=paper_fitted
  - setting=A,B7,B14
  # From the site's own mean to the highest price that the paper quotes for 2019.
  - hydrogen.mean=32.1,40,50,60,80,100,125,150,180
