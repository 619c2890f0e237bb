"""A whole store as text or as tidy CSV."""

import math
from pathlib import Path

import numpy as np

from ghp.cli.results_table import results_text
from ghp.errors import InputError
from ghp.files.csv_export import export_cases
from ghp.store.arrays import Store
from ghp.store.cases import DONE
from ghp.store.coordinates import coordinates_of
from ghp.store.status import failures_text, status_text


def summary(store: Store, every_row: bool) -> str:
    cells = np.arange(math.prod(store.shape))
    unasked = int((store.read("scenario") == "").sum())
    progress = status_text(store.read("status"))
    progress += f" ({unasked:,} that no command has asked for)" if unasked else ""
    parts = [
        f"{store.attrs['history']}\n{progress}",
        results_text(store, store.axes, cells, every_row),
        failures_text(store, store.axes, cells, every_row),
    ]
    return "\n\n".join(filter(None, parts))


def export_csv(store: Store, path: str) -> None:
    """A row for each case: its coordinates, its status, each figure that is one number, and its error."""
    if path != "-" and Path(path).resolve().is_relative_to(store.path) and Path(path).suffix != ".csv":
        raise InputError(f"--csv is {path}, which lies inside the store. Give a name that ends in .csv.")
    status = store.read("status")
    places = np.unravel_index(np.arange(len(status)), store.shape) if store.axes else ()
    columns = {
        coordinate.name: coordinate.values[place]
        for axis, place in zip(store.axes, places, strict=True)
        for coordinate in coordinates_of(axis)
    }
    columns["status"] = status
    for name, about in store.variables.items():
        if not about.dims:
            columns[name] = np.where(status == DONE, store.read(name), np.nan)
    columns["error"] = store.read("error")
    export_cases(
        path,
        list(columns),
        ([column.item(cell) for column in columns.values()] for cell in range(len(status))),
    )
