"""Choose the rows and the columns that hold the wanted series."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import InputError, did_you_mean
from ghp.files.quantities.kinds import HYDROGEN_PRICES, WIND, Quantity, names_hydrogen
from ghp.files.tables.numbers import is_missing, is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.stamps import Times, is_about_time
from ghp.files.words import fold, listed, quoted

_PLACE = re.compile(
    r"\b(?:country|area|zone|region|station|stations|stn|node|land|location|site|bzn|turbine|currency|market)\b"
    r"|regionid|stationid|mapcode|areacode"
)
_COMPONENT = re.compile(r"u(\d*m?)|(\d+ ?m )?u component of wind.*")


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


def choose_columns(
    table: Table, times: Times, quantity: Quantity, typed: Sequence[str]
) -> list[tuple[Column, ...]]:
    """The columns that the user named, or the only one that fits. A pair is the wind's u and v."""
    numeric = [
        column
        for column in table.columns
        if column not in times.columns and column.mostly(is_number, 0.2) and not is_about_time(column)
    ]
    pairs = _components(numeric) if quantity is WIND else {}
    fitting = candidates(numeric, quantity)
    option = f"--{quantity.option}-column"
    if typed:
        named = list(dict.fromkeys(filter(None, (table.find(name, fitting) for name in typed))))
        if not named:
            names = [column.name for column in numeric or table.columns]
            raise InputError(
                f"{table.source} has no column {listed(typed)}. {option} may be {listed(names)}."
                f"{did_you_mean(typed[0], names)}"
            )
        if clash := [column.name for column in named if column in times.columns]:
            raise InputError(f"{table.source}: {option} names {listed(clash)}, which holds the times.")
        return [pairs.get(column, (column,)) for column in named]
    speeds = [column for column in fitting if not any(column in pair for pair in pairs.values())]
    if pairs and not any(quantity.is_in(_words(column)) for column in speeds):
        fitting = list(pairs)
    elif pairs:
        fitting = speeds
    if len(fitting) == 1:
        return [pairs.get(fitting[0], (fitting[0],))]
    raise no_single_column(table, numeric, fitting, quantity.noun, option, times.columns)


def no_single_column(
    table: Table,
    numeric: Sequence[Column],
    fitting: Sequence[Column],
    noun: str,
    option: str,
    passed_over: Sequence[Column] = (),
) -> InputError:
    if fitting:
        return InputError(
            f"{table.source} has several columns that may hold {noun}: "
            f"{listed(column.name for column in fitting)}. Choose one with {option} NAME."
        )
    if numeric:
        return InputError(
            f"{table.source} has no column that seems to hold {noun}. Its numbers are in "
            f"{listed(f'{column.heading} {column.legend}'.strip() for column in numeric)}. "
            f"To use one of these anyway, give {option} NAME."
        )
    found = [
        f"{quoted(column.name)} holds {listed(column.texts, 3)}"
        for column in table.columns
        if column not in passed_over
    ]
    return InputError(f"{table.source} has no {noun}: {'; '.join(found[:6]) or 'it holds times alone'}.")


def _words(column: Column) -> str:
    # Legends link to web pages, whose addresses hold all sorts of words.
    return fold(re.sub(r"https?://\S+", "", f"{column.heading} {column.legend}"))


def candidates(numeric: Sequence[Column], quantity: Quantity) -> list[Column]:
    """The columns whose headings speak for the quantity, or else those that do not speak against it."""
    words = {column: _words(column) for column in numeric}
    possible = [
        column
        for column in numeric
        if not quantity.is_not_in(words[column]) and not quantity.is_not_in(fold(column.name))
    ]
    if quantity is HYDROGEN_PRICES:
        possible = [column for column in possible if names_hydrogen(words[column])] or possible
    likely = [column for column in possible if quantity.is_in(words[column])]
    # A lone column is taken, unless a legend describes it as something else.
    return likely or [column for column in possible if len(possible) > 1 or not column.legend]


def _components(numeric: Sequence[Column]) -> dict[Column, tuple[Column, ...]]:
    names = {fold(re.split(r"[(\[]", column.name)[0]): column for column in numeric}
    return {
        column: (column, names[partner])
        for name, column in names.items()
        if _COMPONENT.fullmatch(name) and (partner := name.replace("u", "v", 1)) in names
    }


def require_one_series(table: Table, times: Times, values: Sequence[Column], rows: NDArray[np.bool_]) -> None:
    """Refuse rows that stack several countries, zones or stations, and say what tells them apart."""
    seconds = times.seconds[rows]
    repeats = len(seconds) - np.unique(seconds).size
    found = {}
    for column in table.columns:
        if column in times.columns or column in values:
            continue
        is_place = bool(_PLACE.search(fold(column.name))) and not column.mostly(_is_fraction, 0.2)
        if not is_place and repeats <= 0.02 * len(seconds):
            continue
        labels = column.take(rows)
        names = [text for text in labels.texts if not is_place or not is_missing(text)]
        names = list({re.sub(r"\W", "", fold(name)): name for name in names}.values())
        if not 1 < len(names) <= max(2, len(seconds) / 3) or is_about_time(labels):
            continue
        if is_place and not labels.mostly(is_number):
            found[column] = names
        elif not labels.mostly(_is_fraction, 0.2) or len(names) <= 20:
            left = pd.DataFrame({"time": seconds, "label": labels.codes}).duplicated().sum()
            is_id = is_place and re.search(r"\bid\b|stn|^station$", fold(column.name))
            if is_id or (repeats > 0.02 * len(seconds) and left < 0.7 * repeats):
                found[column] = names
    if found:
        first = min(
            found, key=lambda column: column.mostly(is_number) and not _PLACE.search(fold(column.name))
        )
        others = [column.name for column in found if column is not first]
        raise InputError(
            f"{table.source} holds several series: {quoted(first.name)} is {listed(sorted(found[first]))}. "
            f"Choose one with --where {quoted(f'{first.name}={min(found[first])}')} or the like."
            + (f" The rows also differ in {listed(others, 5)}." if others else "")
        )


def _is_fraction(text: str) -> bool:
    return is_number(text) and not text.isdigit()
