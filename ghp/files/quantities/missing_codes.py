"""Numbers that stand for a missing value, such as -999. A price at the floor or the cap can be one too."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ghp.errors import warn
from ghp.files.quantities.kinds import Quantity
from ghp.files.tables.table import Column, Table
from ghp.wording import counted

Floats = NDArray[np.float64]

_NINES = (9999, 9999.9, 9999.99, 99999, 99999.9, 99999.99, 999999)
CODES = (-999, -999.9, -999.99, *_NINES, *(-code for code in _NINES))
_SHORT_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99)
_NEAR = 0.5
"""A real extreme has a neighbour in time of at least this share of it."""


def like_codes(numbers: Floats, quantity: Quantity) -> NDArray[np.bool_]:
    """Short nines count only for an output that is far smaller: prices reach them, and winds cannot."""
    is_long, is_short = np.isin(numbers, CODES), np.isin(np.abs(numbers), _SHORT_NINES)
    peak = np.nanmax(np.abs(numbers[~(is_long | is_short)]), initial=0)
    return np.asarray(is_long | (is_short & (np.abs(numbers) > 2 * peak) & (quantity.is_output and peak > 0)))


def without_codes(
    table: Table,
    column: Column,
    numbers: Floats,
    seconds: Floats,
    quantity: Quantity,
    typed: tuple[float, ...] | None,
) -> Floats:
    """NaN for each code. `typed` adds the user's codes. If it is empty, all that could be values stay."""
    numbers = np.where(np.isin(numbers, typed or ()), np.nan, numbers)
    if not (is_code := like_codes(numbers, quantity)).any():
        return numbers
    others = np.where(is_code, np.nan, numbers)
    in_order = pd.Series(others).iloc[np.argsort(seconds, kind="stable")]
    neighbours = np.array([in_order.ffill().sort_index(), in_order.bfill().sort_index()])
    low, high = np.nanmin(others, initial=np.inf), np.nanmax(others, initial=-np.inf)
    for code in np.unique(numbers[is_code]):
        rows = numbers == code
        is_possible = abs(code) <= quantity.limits[1] and (quantity.is_price or code > 0)
        # A value like any other, as 9999 kW is for a farm of 20 MW.
        is_ordinary = low < code < high and rows.sum() <= max(2, 0.001 * len(numbers))
        if is_ordinary or (typed == () and is_possible):
            others[rows] = code
            continue
        is_real = rows & (neighbours / code >= _NEAR).any(axis=0)
        others[is_real] = code
        if is_real.any():
            _say(
                table,
                column,
                is_real,
                "is taken as a real value, since its neighbours come near it",
                "Kept",
                f"Confirm that with --missing none, or leave it out with --missing={code:.10g}.",
            )
        if (rows & ~is_real).any() and is_possible:
            _say(
                table,
                column,
                rows & ~is_real,
                "is taken as a code for a missing value",
                "Left out",
                f"Confirm that with --missing={code:.10g}, or keep it with --missing none.",
            )
    return others


def _say(table: Table, column: Column, rows: NDArray[np.bool_], verdict: str, verb: str, remedy: str) -> None:
    found = table.refuse(column, int(np.argmax(rows)), verdict)
    warn(f"{found} {verb} {counted(int(rows.sum()), 'such row')}. {remedy}")
