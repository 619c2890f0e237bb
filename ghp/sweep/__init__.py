"""Plan the cases of a sweep, run them on Dask, and keep their results in a Zarr store."""
