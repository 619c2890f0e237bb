"""Read a file that must give several values at each of its times, such as a record or the coming day."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ghp.errors import InputError, warn
from ghp.files.choices import Choices
from ghp.files.quantities.columns import choose_columns
from ghp.files.quantities.kinds import Quantity
from ghp.files.quantities.missing_codes import like_codes
from ghp.files.quantities.units import is_energy
from ghp.files.quantities.values import Floats, read_numbers, read_unit
from ghp.files.tables.loading import load_table
from ghp.files.tables.numbers import is_number
from ghp.files.tables.table import Column, Table
from ghp.files.times.dates import HOUR
from ghp.files.times.sampling import durations
from ghp.files.times.stamps import Times, read_times
from ghp.files.times.starts import read_starts
from ghp.files.words import fold, listed, quoted


def read_side_by_side(
    path: str,
    wanted: Mapping[str, Quantity | None],
    choices: Choices | None = None,
    optional: Collection[str] = (),
    own: Mapping[str, Choices] | None = None,
) -> pd.DataFrame:
    """A column for each wanted name, and `line`, by the start of each interval on the file's own clock.

    Values are in the quantity's unit, also where the file states none. None stands for a share of 0 to 1.
    `own` gives the column and the unit that the user typed for a name.
    """
    choices = choices or Choices()
    each = {name: (own or {}).get(name, Choices()) for name in wanted}
    table = load_table(path, replace(choices, columns=tuple(c for one in each.values() for c in one.columns)))
    times = read_times(table, choices)
    columns = _columns(table, times, wanted, optional, each)
    _refuse_untimed_values(table, times, columns.values())
    starts = read_starts(table, times, choices)
    order = np.argsort(starts.index, kind="stable")
    body, index = table.take(starts.rows[order]), starts.index[order]
    frame = pd.DataFrame({"line": body.lines}, index)
    report = [f"{path}: {len(frame):,} rows" + (f" on {starts.clock}" if starts.clock else "")]
    for name, column in columns.items():
        cells = body.columns[table.columns.index(column)]
        quantity = wanted[name]
        if quantity is None:
            frame[name] = _shares(body, cells, choices)
        else:
            frame[name], unit = _amounts(body, cells, index, quantity, replace(choices, unit=each[name].unit))
            report.append(f"{name} from {quoted(column.name)} in {unit}")
    frame.attrs = {"report": ", ".join(report)}
    if starts.clock:
        frame.attrs |= {"clock": starts.clock, "clock_origin": starts.clock_origin}
    return frame


def _columns(
    table: Table,
    times: Times,
    wanted: Mapping[str, Quantity | None],
    optional: Collection[str],
    own: Mapping[str, Choices],
) -> dict[str, Column]:
    """Typed and optional names go first, so that the solar output cannot pass for the production."""
    found: dict[str, Column] = {}
    for name in sorted(wanted, key=lambda name: (not own[name].columns, name not in optional)):
        left = [column for column in table.columns if column not in (*times.columns, *found.values())]
        letters = re.sub(r"\W", "", fold(name))
        stems = {column: re.sub(r"[(\[].*| #\d+$|\W", "", fold(column.name)) for column in left}
        named = [column for column in left if stems[column] == letters]
        typed = own[name].columns
        if (quantity := wanted[name]) and (typed or (left and not (named or name in optional))):
            rest = table if typed else replace(table, columns=(*times.columns, *left))
            named = [column for column, *_ in choose_columns(rest, times, quantity, typed)]
        named = named or [column for column in left if letters in stems[column]]
        if len(named) > 1 or not (named or name in optional):
            raise InputError(
                f"{table.source} needs one column {name}, but has {listed(c.name for c in table.columns)}."
            )
        found |= dict.fromkeys([name], named[0]) if named else {}
    return {name: found[name] for name in wanted if name in found}


def _refuse_untimed_values(table: Table, times: Times, columns: Collection[Column]) -> None:
    """Only a footer or a repeated header may lack a time."""
    timed = ~np.isnan(times.seconds)
    for row in np.flatnonzero(~timed[: np.flatnonzero(timed)[-1]]).tolist():
        if any(is_number(column.text(row)) for column in columns):
            raise table.refuse(times.columns[0], row, "is no time, such as 2024-01-31 13:00")


def _numbers(table: Table, column: Column, choices: Choices, *, is_small: bool) -> Floats:
    return read_numbers(table, column, choices.decimal, is_small=is_small, is_complete=True)


def _shares(table: Table, column: Column, choices: Choices) -> Floats:
    in_per_cent = "is in per cent, but must be a share from 0 to 1. Divide the column by 100"
    if "%" in column.heading or "%" in "".join(column.texts):
        raise table.refuse(column, int(np.argmax(column.map(lambda text: "%" in text, bool))), in_per_cent)
    shares = _numbers(table, column, choices, is_small=True)
    if (outside := (shares < 0) | (shares > 1)).any():
        is_scaled = shares.min() >= 0 and 2 < shares.max() <= 100
        problem = f"probably {in_per_cent}" if is_scaled else "must be a share from 0 to 1"
        raise table.refuse(column, int(np.argmax(outside)), problem)
    return shares


def _amounts(
    table: Table, column: Column, index: pd.DatetimeIndex, quantity: Quantity, choices: Choices
) -> tuple[Floats, str]:
    numbers = _numbers(table, column, choices, is_small=quantity.usual is not None)
    # Any numbers could be MW, so the heading must say that they are an output, and no share of one.
    words = fold(column.heading)
    is_named = quantity.is_in(words) and not quantity.is_not_in(words) and not re.search("fa[ck]tor", words)
    default = quantity.unit if is_named or not quantity.is_output else None
    unit = read_unit(table, column, numbers, quantity, replace(choices, default_unit=default)).unit
    values = numbers * unit.factor
    if quantity.is_price and 0 < np.abs(values).max() < 1:
        warn(
            f"{table.source}: {quoted(column.name)} stays under 1 {quantity.unit}. If it is per kWh, say so "
            "in its heading, as in 'price (EUR/kWh)'."
        )
    if quantity.is_output and is_energy(unit):
        values /= durations(index) / HOUR
    low, high = quantity.limits
    if (outside := (values < low) | (values > high)).any():
        problem = f"lies outside {low:,.0f} to {high:,.0f} {quantity.unit}"
        raise table.refuse(column, int(np.argmax(outside)), problem)
    is_code = like_codes(numbers, quantity)
    if (is_code := is_code & (np.abs(numbers) > 2 * np.abs(numbers[~is_code]).max(initial=0))).any():
        problem = "looks like a code for a missing value, but counts as a real one"
        warn(str(table.refuse(column, int(np.argmax(is_code)), problem)))
    return values, unit.label
