"""A store as an xarray Dataset."""

import math
import uuid
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ghp.errors import InputError
from ghp.store.arrays import Array, Store, checksum, is_store
from ghp.store.cases import DONE
from ghp.store.damage import MENDING, is_large, open_store
from ghp.store.disk.folders import Address, Folder, LocalFolder, find_folder
from ghp.store.layout import CHECKSUM, check_format


def open_results(store: Address) -> xr.Dataset:
    """A store's results as they are now, also while a sweep fills it. Cases that are not done are NaN.

    `store` is a folder, a zip file or a URL. One that is damaged or out of reach raises InputError.
    All is read into memory, except series of over 250 MB, which are read when they are used.
    """
    while True:
        folder = find_folder(store)
        try:
            is_copy = isinstance(folder, LocalFolder) and not is_store(folder)
            results = _copy_by_xarray(folder) if is_copy else _snapshot(folder)
        except InputError:
            # Growing puts a new folder in the store's place.
            if not (isinstance(folder, LocalFolder) and folder.was_replaced):
                raise
        else:
            results.encoding["source"] = str(folder.path)
            return results


def _snapshot(folder: Folder) -> xr.Dataset:
    store, condition = open_store(folder)
    done = condition.status == DONE

    def variable(name: str, values: Any) -> xr.Variable:
        attrs = dict(store.metadata[f"{name}/.zattrs"])
        attrs.pop("coordinates", None)
        return xr.Variable(attrs.pop("_ARRAY_DIMENSIONS"), values, attrs)

    texts = {name: condition.status if name == "status" else store.read(name) for name in store.texts}
    variables = {name: variable(name, values.reshape(store.shape)) for name, values in texts.items()}
    variables |= {name: variable(name, _figure(store, name, done)) for name in store.variables}
    coordinates = {name: variable(name, store.read(name)) for name in store.coordinates}
    results = xr.Dataset(variables, coordinates, store.attrs)
    if isinstance(path := store.path, Path) and any(
        file.parent.name not in store.arrays for file in path.glob("*/.zarray")
    ):
        added = _read_by_xarray(folder, drop_variables=list(store.arrays), zarr_format=2, consolidated=False)
        results = results.assign_coords(added.coords).assign(added.load().data_vars)
    return results


def _figure(store: Store, name: str, done: Array) -> Any:
    array = store.arrays[name]
    if not is_large(store, name):
        values = np.full((len(done), *array.trailing), np.nan)
        values[done] = array.read(np.flatnonzero(done))
        return values.reshape(store.shape + array.trailing)

    import dask.array

    shape = store.shape + array.trailing
    return dask.array.from_array(
        _LargeSeries(store, name, done),
        chunks=array.chunking.lengths + array.trailing,
        name=f"{name}-{uuid.uuid4().hex}",
        fancy=False,
        meta=np.empty([0] * len(shape)),
    )


class _LargeSeries:
    """Reads slices for Dask, and checks them as it does."""

    dtype = np.dtype(float)

    def __init__(self, store: Store, name: str, done: Array) -> None:
        self._array, self._done, self._case_shape = store.arrays[name], done, store.shape
        self.shape = store.shape + self._array.trailing
        self.ndim = len(self.shape)
        sums = f"{CHECKSUM}_{name}"
        self._sums = store.read(sums, np.flatnonzero(done)) if store.has_checksums else None
        self._rank = np.cumsum(done) - 1
        self._cells = np.arange(math.prod(store.shape)).reshape(store.shape)

    def __getitem__(self, region: tuple[Any, ...]) -> Array:
        split = len(self._case_shape)
        cells = np.asarray(self._cells[region[:split]])
        done = self._done[cells]
        found = self._array.read(cells[done])
        if self._sums is not None and (checksum([found]) != self._sums[self._rank[cells[done]]]).any():
            what = f"a part of {self._array.name} is lost, cut short or changed"
            raise self._array.folder.damaged(what, MENDING)
        values = np.full(cells.shape + self._array.trailing, np.nan)
        values[done] = found
        return values[(*[slice(None)] * cells.ndim, *region[split:])]


def _copy_by_xarray(folder: Folder) -> xr.Dataset:
    """Results that a user has saved with `to_zarr`. They have no checksums."""
    results = _read_by_xarray(folder)
    if "ghp_version" not in results.attrs or "status" not in results:
        raise InputError(f"{folder.path} is a Zarr store, but holds no results of ghp.")
    check_format(results.attrs, folder.path)
    if "expected_profit" in results and ((results.status == DONE) & results.expected_profit.isnull()).any():
        raise folder.damaged("a case that is done has no expected_profit", "Copy it again")
    return results


def _read_by_xarray(folder: Folder, **options: Any) -> xr.Dataset:
    try:
        results = xr.open_dataset(folder.path, engine="zarr", decode_timedelta=False, **options)
        for name, variable in list(results.variables.items()):
            if variable.dtype.kind in "TUO":
                # NumPy's new string type is not taken everywhere yet.
                results[name] = xr.Variable(variable.dims, variable.values.astype(object), variable.attrs)
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"{folder.path} is damaged, or is no store of ghp: {error}") from None
    return results.drop_encoding()
