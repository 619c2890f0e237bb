"""A store's results as text, 80 columns wide."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ghp.models.variables import VARIABLES
from ghp.scenario.labels import paper_spelling
from ghp.scenario.overrides import as_typed
from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, is_number, rows_at
from ghp.store.cases import DONE
from ghp.store.status import WIDTH
from ghp.wording import counted, printable

_MOST_ROWS = 60
_ROWS_AT_EACH_END = 10
_NARROWEST_LABEL = 12
_GAP = "  "
# In the order in which they are shown while there is room.
_FIGURES = {
    "expected_profit": ("Expected", "profit", "EUR"),
    "profit_mean": ("Simulated", "mean", "EUR"),
    "profit_standard_error": ("Std.", "error", "EUR"),
    "profit_worst_5_percent": ("Mean of", "worst 5%", "EUR"),
    "hydrogen_sold": ("Hydrogen", "sold", "MWh"),
}


@dataclass(frozen=True)
class _Column:
    header: Sequence[str]
    cells: list[str]
    left: bool = False

    @property
    def width(self) -> int:
        return max(map(len, [*self.header, *self.cells]))


def results_text(store: Store, axes: Sequence[Axis], cells: Cells, every_row: bool = False) -> str:
    """`cells` has the store's cell for each case of `axes`."""
    status = store.read("status")[cells]
    if not axes:
        return _one_case(store, cells) if status[0] == DONE else f"The case is {status[0]}."
    figures = {name: store.read_cells(name, cells) for name in _FIGURES}
    asked = np.flatnonzero(store.read("scenario")[cells] != "")
    if len(asked) <= _MOST_ROWS or every_row:
        return "\n".join(_table(axes, asked, status, figures))
    done = np.flatnonzero(status == DONE)
    if not len(done):
        return f"None of the {len(asked):,} cases is done."
    ranked = done[np.argsort(-figures["expected_profit"][done], kind="stable")]
    hidden = len(ranked) - 2 * _ROWS_AT_EACH_END
    shown = np.delete(ranked, slice(_ROWS_AT_EACH_END, -_ROWS_AT_EACH_END))
    lines = _table(axes, shown, status, figures)
    if hidden > 0:
        median = np.median(figures["expected_profit"][done])
        lines.insert(-_ROWS_AT_EACH_END, f"... {hidden:,} more; the median of all is {median:,.0f} EUR ...")
    return "\n".join([f"{counted(len(done), 'finished case')}, by expected profit:", "", *lines])


def _one_case(store: Store, cells: Cells) -> str:
    lines = []
    for name, about in VARIABLES.items():
        if not about.dims and not math.isnan(value := store.read_cells(name, cells)[0]):
            unit = "" if about.units == "1" else about.units
            decimals = 0 if unit == "EUR" or name == "tank_steps_per_unit" else 2 if unit else 3
            lines.append(f"{about.long_name:<48}{value:>z14,.{decimals}f} {unit}".rstrip())
    return "\n".join(lines)


def _table(axes: Sequence[Axis], cases: Cells, status: Array, figures: dict[str, Array]) -> list[str]:
    rows = [rows_at(axes, case) for case in cases.tolist()]
    labels, details = [], []
    for index, axis in enumerate(axes):
        own = [row[index] for row in rows]
        labels.append(_label_column(axis.dim if axis.is_table else axis.keys[0], [row.label for row in own]))
        if axis.is_table:
            digits = 4 if axis.design else 10
            details += [
                _label_column(key, [row.values.get(key, "") for row in own], digits) for key in axis.keys
            ]
    profit, *others = (
        _Column(header, [_figure(figures[name][case], status[case], name) for case in cases])
        for name, header in _FIGURES.items()
    )
    labels = _narrowed(labels, WIDTH - profit.width - len(_GAP))
    if _width([*labels, *details, profit]) <= WIDTH:
        labels += details
    columns = [*labels, profit]
    for column in others:
        if any(column.cells) and _width([*columns, column]) <= WIDTH:
            columns.append(column)

    height = max(len(column.header) for column in columns)
    texts = []
    for column in columns:
        lines = [
            *[""] * (height - len(column.header)),
            *column.header,
            "-" * (width := column.width),
            *column.cells,
        ]
        texts.append([line.ljust(width) if column.left else line.rjust(width) for line in lines])
    return [_GAP.join(line).rstrip() for line in zip(*texts, strict=True)]


def _figure(value: float, status: str, name: str) -> str:
    if status != DONE:
        return status if name == "expected_profit" else ""
    return "" if math.isnan(value) else f"{value:z,.0f}"


def _label_column(key: str, values: Sequence[object], digits: int = 10) -> _Column:
    cells = []
    for value in values:
        rounded = (
            float(f"{value:.{digits}g}") if isinstance(value, float) and abs(value) < 10**digits else value
        )
        text = as_typed(round(value) if isinstance(value, float) and rounded is value else rounded)
        cells.append(printable(paper_spelling(text) if key == "setting" else text))
    header = key.replace(".", ". ", 1).split()
    if len(header[-1]) > _NARROWEST_LABEL:
        before, _, last = header.pop().rpartition("_")
        header += [f"{before}_", last] if before else [last]
    return _Column(header, cells, left=not any(map(is_number, values)))


def _narrowed(columns: list[_Column], room: int) -> list[_Column]:
    """Shorten the widest labels in the middle, unless that would make two of them the same."""
    for index, column in sorted(enumerate(columns), key=lambda item: -item[1].width):
        width = max(_NARROWEST_LABEL, column.width - (_width(columns) - room))
        head = (width - 3) // 3
        cells = [
            cell if len(cell) <= width else f"{cell[:head]}...{cell[head + 3 - width :]}"
            for cell in column.cells
        ]
        if len(set(cells)) == len(set(column.cells)):
            columns[index] = _Column(column.header, cells, column.left)
    return columns


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1)
