"""How far a store's cases are, why some failed, and what they warn of, in words."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ghp.models.checks.sizes import SIZE_KEYS, size_warnings
from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, describe, rows_at
from ghp.store.cases import DONE, FAILED, PENDING, kept_warnings, notes_in
from ghp.wording import counted, printable

WIDTH = 80
_MOST_FAILURES = 5
_TEXTS_AT_ONCE = 65_536


def status_text(status: Array) -> str:
    counts = (f"{(status == state).sum():,} {state}" for state in (DONE, FAILED, PENDING) if state in status)
    return f"{counted(len(status), 'case')}: {', '.join(counts)}"


def stored_warnings(store: Store, cells: Cells) -> list[str]:
    """As `warnings_of`, without a Dataset."""
    kept = _in_turn(store, "warnings", cells) if "warnings" in store.texts else None
    return [
        *kept_warnings(store.codec, _in_turn(store, "scenario", cells), kept),
        *warnings_across(store, cells),
    ]


def warnings_across(store: Store, cells: Cells) -> list[str]:
    """Those that follow from comparing the results of these cells."""
    if not SIZE_KEYS.keys() & (dims := [axis.dim for axis in store.axes]):
        return []
    done = cells[store.read("status", cells) == DONE]
    profit = np.full(store.shape, np.nan)
    profit.flat[done] = store.read("expected_profit", done)
    return list(
        size_warnings(
            dims, profit, lambda cell: store.codec.decode(store.read("scenario", np.array([cell]))[0])
        )
    )


def stored_notes(store: Store, cells: Cells) -> list[str]:
    """As `notes_of_cases`, without a Dataset."""
    return notes_in(store.codec, _in_turn(store, "scenario", cells))


def _in_turn(store: Store, name: str, cells: Cells) -> Iterator[str]:
    for start in range(0, len(cells), _TEXTS_AT_ONCE):
        yield from store.read(name, cells[start : start + _TEXTS_AT_ONCE]).tolist()


def failures_text(store: Store, axes: Sequence[Axis], cells: Cells, every_row: bool = False) -> str:
    """Failed cases by their error, the most common first. Empty if there are none."""
    failed = np.flatnonzero(store.read("status", cells) == FAILED)
    if not len(failed):
        return ""
    by_error: dict[str, list[int]] = {}
    for case, error in zip(failed.tolist(), store.read("error", cells[failed]), strict=True):
        by_error.setdefault(error, []).append(case)
    lines = [f"{len(failed):,} of {counted(len(cells), 'case')} failed:"]
    ranked = sorted(by_error.items(), key=lambda item: -len(item[1]))
    for error, cases in ranked if every_row else ranked[:_MOST_FAILURES]:
        named = cases if every_row else cases[:3]
        lines += [f"  {describe(axes, rows_at(axes, case))}" for case in named if axes]
        lines += [f"  and {len(cases) - len(named):,} more"] if len(named) < len(cases) else []
        lines += textwrap.wrap(printable(error), WIDTH, initial_indent="    ", subsequent_indent="    ")
    if len(ranked) > _MOST_FAILURES and not every_row:
        lines.append(
            f"  and {counted(len(ranked) - _MOST_FAILURES, 'other error')}; ghp show --all lists them"
        )
    return "\n".join(lines)
