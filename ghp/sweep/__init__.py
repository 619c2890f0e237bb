"""Plan the cases of a sweep, run them on Dask, and keep their results in a Zarr store."""

from ghp.store.cases import case_dims, scenarios_of

__all__ = ["case_dims", "scenarios_of"]
