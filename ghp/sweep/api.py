"""Sweeps from Python."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ghp.errors import InputError, warn
from ghp.sweep.axes import shape_of
from ghp.sweep.batches import evaluate_case
from ghp.sweep.cases import DONE
from ghp.sweep.disk import folder_id
from ghp.sweep.plan import Plan, make_plan
from ghp.sweep.preview import preview
from ghp.sweep.progress import checking_reporter, say
from ghp.sweep.request import read_request
from ghp.sweep.run import Finished, run_plan
from ghp.sweep.store import check_format, find_store
from ghp.sweep.table import failures_text

if TYPE_CHECKING:
    from distributed import Client

PathLike = str | os.PathLike[str]
_MOST_LOADED_BYTES = 250_000_000


def run_sweep(
    *overrides: str,
    store: PathLike | None = None,
    client: "Client | None" = None,
    config_dir: PathLike | None = None,
) -> xr.Dataset:
    """Run the cases that the overrides give, as `python -m ghp.sweep -m` does, and return their results.

    `store` is the Zarr store to write or resume; by default one under `outputs/`. `client` is a Dask client
    to use in place of `cluster=`. `config_dir` is a folder with config groups of your own.

    Raises InputError for bad input. Cases that fail give a warning, and have the status "failed". With
    `dry_run=true` it prints the plan and returns an empty Dataset.
    """
    request = read_request(
        [*overrides, *([] if store is None else [f"store='{os.fspath(store)}'"])], config_dir
    )
    if client is not None and any(key.startswith("cluster") for key in request.run_values):
        warn("cluster= has no effect, since a client is given.")
    plan = make_plan(request, checking_reporter())
    if request.options.dry_run:
        print(preview(plan))
        return xr.Dataset()
    with run_plan(plan, evaluate_case, client) as finished:
        if failures := failures_text(finished.store, request.axes, finished.cells):
            warn(failures)
        say(f"Store: {finished.shown}")
        return _asked_for(open_results(finished.store.path), plan, finished)


def open_results(store: PathLike) -> xr.Dataset:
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


def _asked_for(results: xr.Dataset, plan: Plan, finished: Finished) -> xr.Dataset:
    """The plan's own cases, out of a store that may hold more."""
    store, axes = finished.store, plan.request.axes
    if store.axes == axes:
        return results
    dims = [axis.dim for axis in axes]
    places = np.unravel_index(finished.cells.reshape(shape_of(axes)), store.shape)
    indexers = {}
    for axis, place in zip(store.axes, places, strict=True):
        along = xr.Variable(dims, place)
        constant = [dim for dim in dims if dim != axis.dim and (along == along.isel({dim: 0})).all()]
        indexers[axis.dim] = along.isel(dict.fromkeys(constant, 0))
    own = results.isel({dim: indexers.pop(dim).values for dim in dims})
    return own.isel(indexers).transpose(*dims, ...)
