"""How far a store's cases are, and why some failed, in words."""

import textwrap
from collections.abc import Sequence

import numpy as np

from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, describe, rows_at
from ghp.store.cases import DONE, FAILED, PENDING
from ghp.wording import counted, printable

WIDTH = 80
_MOST_FAILURES = 5


def status_text(status: Array) -> str:
    counts = (f"{(status == state).sum():,} {state}" for state in (DONE, FAILED, PENDING) if state in status)
    return f"{counted(len(status), 'case')}: {', '.join(counts)}"


def failures_text(store: Store, axes: Sequence[Axis], cells: Cells, every_row: bool = False) -> str:
    """Failed cases by their error, the most common first. Empty if there are none."""
    failed = np.flatnonzero(store.read("status")[cells] == FAILED)
    if not len(failed):
        return ""
    by_error: dict[str, list[int]] = {}
    for case, error in zip(failed.tolist(), store.read("error")[cells[failed]], strict=True):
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
