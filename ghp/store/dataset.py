"""A store as an xarray Dataset."""

import os
from pathlib import Path

import xarray as xr

from ghp.errors import InputError
from ghp.store.arrays import check_format, find_store
from ghp.store.cases import DONE
from ghp.store.disk import folder_id

_MOST_LOADED_BYTES = 250_000_000


def open_results(store: str | os.PathLike[str]) -> xr.Dataset:
    """A store's results as they are now, also while a sweep fills it. Cases that are not done are NaN.

    All is read into memory, except daily figures of over 250 MB, which are read when they are used.
    """
    while True:
        path = find_store(store)
        folder = folder_id(path)
        try:
            results = _snapshot(path)
        except InputError:
            if folder_id(path) == folder:
                raise
        # Growing puts a new folder in the store's place.
        if folder_id(path) == folder:
            return results


def _snapshot(path: Path) -> xr.Dataset:
    try:
        results: xr.Dataset = xr.open_dataset(path, engine="zarr", chunks=None, decode_timedelta=False)
        if "ghp_version" not in results.attrs or "status" not in results:
            raise InputError(f"{path} is a Zarr store, but holds no results of ghp.")
        check_format(results.attrs, path)
        # Status is written last and read first, so each case that it calls done is whole.
        done = results["status"].load() == DONE
        for name, variable in list(results.variables.items()):
            if variable.dtype.kind in "TUO":
                # NumPy's new string type is not taken everywhere yet.
                results[name] = xr.Variable(variable.dims, variable.values.astype(object), variable.attrs)
            elif name in results.data_vars:
                large = variable.nbytes > _MOST_LOADED_BYTES
                values = variable.chunk(variable.encoding["preferred_chunks"]) if large else variable.load()
                if not done.all() and set(done.dims) <= set(values.dims):
                    values = values.copy(data=xr.DataArray(values).where(done.variable).data)
                results[name] = values
            else:
                variable.load()
    except InputError:
        raise
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{path} is damaged, or is no store of ghp: {error}") from None
    results = results.drop_encoding()
    results.encoding["source"] = str(path)
    return results
