"""Choose the rows that hold the wanted series, where a file stacks several."""

import itertools
import re
import shlex
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, did_you_mean
from ghp.files.quantities.kinds import Quantity
from ghp.files.tables.numbers import is_fraction, is_missing, is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.stamps import Times, is_about_time
from ghp.files.words import PLACE_WORD, fold, listed, quoted


def selections(table: Table, where: Sequence[tuple[str, str]]) -> Iterator[tuple[str, Table]]:
    """The rows of each combination of wanted values, with its description."""
    wanted: dict[Column, list[str]] = {}
    for name, value in dict.fromkeys(where):
        if column := table.find(name):
            wanted.setdefault(column, []).append(value)
    for values in itertools.product(*wanted.values()):
        rows = np.ones(len(table.lines), dtype=bool)
        for column, value in zip(wanted, values, strict=True):
            matching = rows & _holds(column, value)
            if not matching.any():
                present = sorted(column.take(rows).texts)
                raise InputError(
                    f"{table.source} has no rows with {quoted(value)} in {quoted(column.name)}, which holds "
                    f"{listed(present)}.{did_you_mean(value, present[:1000])}"
                )
            rows = matching
        label = ", ".join(f"{column.name}={value}" for column, value in zip(wanted, values, strict=True))
        yield label, table.take(rows) if wanted else table


def _holds(column: Column, value: str) -> NDArray[np.bool_]:
    def plain(text: str) -> str:
        return re.sub(r"^0*(\d+)(?:\.0+)?$", r"\1", fold(text))

    if value in column.texts:
        return column.map(lambda text: fold(text) == fold(value), bool)
    return column.map(lambda text: plain(text) == plain(value), bool)


def require_one_series(
    table: Table, times: Times, values: Sequence[Column], rows: NDArray[np.bool_], quantity: Quantity
) -> None:
    """Refuse rows that stack several countries, zones or stations, and say what tells them apart."""
    seconds = times.seconds[rows]
    repeats = len(seconds) - np.unique(seconds).size
    found = {}
    for column in table.columns:
        if column in times.columns or column in values:
            continue
        is_place = bool(PLACE_WORD.search(fold(column.name))) and not column.mostly(is_fraction, 0.2)
        if not is_place and repeats <= 0.02 * len(seconds):
            continue
        labels = column.take(rows)
        names = [text for text in labels.texts if not is_place or not is_missing(text)]
        names = list({re.sub(r"\W", "", fold(name)): name for name in names}.values())
        if not 1 < len(names) <= max(2, len(seconds) / 3) or is_about_time(labels):
            continue
        if is_place and not labels.mostly(is_number):
            found[column] = names
        elif not labels.mostly(is_fraction, 0.2) or len(names) <= 20:
            left = pd.DataFrame({"time": seconds, "label": labels.codes}).duplicated().sum()
            is_id = is_place and re.search(r"\bid\b|stn|^station$", fold(column.name))
            if is_id or (repeats > 0.02 * len(seconds) and left < 0.7 * repeats):
                found[column] = names
    if found:
        raise _several_series(table.source, found, quantity)


def _several_series(source: str, found: dict[Column, list[str]], quantity: Quantity) -> InputError:
    def is_count(column: Column) -> bool:
        return column.mostly(is_number) and not PLACE_WORD.search(fold(column.name))

    first = min(found, key=lambda column: (is_count(column), len(found[column]) if is_count(column) else 0))
    names, others = sorted(found[first]), [column.name for column in found if column is not first]
    if is_count(first):
        return InputError(
            f"{source} has several rows for one time, which differ in {listed(c.name for c in found)}. "
            "Name each column that counts the hours or quarters of a day with --time-column NAME. "
            "Only if one tells separate series apart, such as stations, choose one with --where NAME=VALUE."
        )
    example = min(names, key=lambda name: (quantity.is_not_in(fold(name)), not quantity.is_in(fold(name))))
    return InputError(
        f"{source} holds several series: {quoted(first.name)} is {listed(names)}. "
        f"Choose one with --where {shlex.quote(f'{first.name}={example}')} or the like."
        + (f" The rows also differ in {listed(others, 5)}." if others else "")
    )
