"""A whole store as text or as tidy CSV."""

import textwrap
from pathlib import Path

import numpy as np

from ghp.cli.output.results_table import results_text
from ghp.errors import InputError
from ghp.files.csv_export import export_cases
from ghp.store.arrays import Array, Store
from ghp.store.cases import DONE
from ghp.store.coordinates import coordinates_of
from ghp.store.damage import Condition
from ghp.store.status import WIDTH, failures_text, status_text, stored_notes


def summary(store: Store, condition: Condition, every_row: bool) -> str:
    cells, unasked = np.arange(len(condition.status)), int((~condition.is_asked).sum())
    progress = status_text(condition.status)
    progress += f" ({unasked:,} that no command has asked for)" if unasked else ""
    parts = [
        f"{store.attrs['history']}\n{progress}",
        results_text(store, store.axes, cells, every_row),
        *(textwrap.fill(note, WIDTH) for note in stored_notes(store, cells)),
        failures_text(store, store.axes, cells, every_row),
    ]
    return "\n\n".join(filter(None, parts))


def export_csv(store: Store, status: Array, path: str) -> None:
    """A row for each case: its coordinates, its status, each figure that is one number, and its error."""
    if path != "-" and Path(path).resolve().is_relative_to(store.path) and Path(path).suffix != ".csv":
        raise InputError(f"--csv is {path}, which lies inside the store. Give a name that ends in .csv.")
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
