"""Sweeps from Python."""

import os
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ghp.errors import warn
from ghp.models.solving import evaluate
from ghp.store.axes import shape_of
from ghp.store.dataset import open_results
from ghp.store.status import failures_text
from ghp.sweep.dry_run import preview
from ghp.sweep.plan.definition import define_sweep
from ghp.sweep.plan.problems import Plan, make_plan
from ghp.sweep.run.driver import Stored, run_plan
from ghp.sweep.run.progress import say

if TYPE_CHECKING:
    from distributed import Client

PathLike = str | os.PathLike[str]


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
    definition = define_sweep(
        [*overrides, *([] if store is None else [f"store='{os.fspath(store)}'"])], config_dir
    )
    if client is not None and any(key.startswith("cluster") for key in definition.run_values):
        warn("cluster= has no effect, since a client is given.")
    plan = make_plan(definition, say)
    if definition.run_keys.dry_run:
        print(preview(plan))
        return xr.Dataset()
    with run_plan(plan, evaluate, client) as stored:
        if failures := failures_text(stored.store, definition.axes, stored.cells):
            warn(failures)
        say(f"Store: {stored.shown}")
        return _asked_for(open_results(stored.store.path), plan, stored)


def _asked_for(results: xr.Dataset, plan: Plan, stored: Stored) -> xr.Dataset:
    """The plan's own cases, out of a store that may hold more."""
    store, axes = stored.store, plan.definition.axes
    if store.axes == axes:
        return results
    dims = [axis.dim for axis in axes]
    places = np.unravel_index(stored.cells.reshape(shape_of(axes)), store.shape)
    indexers = {}
    for axis, place in zip(store.axes, places, strict=True):
        along = xr.Variable(dims, place)
        constant = [dim for dim in dims if dim != axis.dim and (along == along.isel({dim: 0})).all()]
        indexers[axis.dim] = along.isel(dict.fromkeys(constant, 0))
    own = results.isel({dim: indexers.pop(dim).values for dim in dims})
    return own.isel(indexers).transpose(*dims, ...)
