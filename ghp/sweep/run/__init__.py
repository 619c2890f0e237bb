"""From cases to stored results, here or on Dask."""
