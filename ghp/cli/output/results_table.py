"""A store's results as text, 80 columns wide."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ghp.report.units import HEATING_VALUE, by_mass
from ghp.scenario.composing.overrides import as_typed
from ghp.scenario.labels import paper_spelling
from ghp.store.arrays import Array, Cells, Store
from ghp.store.axes import Axis, is_number, rows_at
from ghp.store.cases import DONE, is_scenario
from ghp.store.status import WIDTH
from ghp.wording import counted, printable

_MOST_ROWS = 60
_ROWS_AT_EACH_END = 10
_NARROWEST_LABEL = 12
_GAP = "  "
_LEADING = "expected_profit"
# In the order in which they are shown while there is room. Others stand in for any that a model lacks.
_HEADERS = {
    _LEADING: ("Expected", "profit"),
    "profit_mean": ("Simulated", "mean"),
    "profit_standard_error": ("Std.", "error"),
    "profit_worst_5_percent": ("Mean of", "worst 5%"),
    "hydrogen_sold": ("Hydrogen", "sold"),
}


@dataclass(frozen=True)
class _Figure:
    """A variable in some cases, in the unit that it is shown in."""

    name: str
    long_name: str
    unit: str
    values: Array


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
    in_kg = _typed_in_kg(store, cells)
    return _results(store, axes, cells, every_row, in_kg) + (f"\n\n{HEATING_VALUE}" if in_kg else "")


def _results(store: Store, axes: Sequence[Axis], cells: Cells, every_row: bool, in_kg: bool) -> str:
    status = store.read("status", cells)
    if not axes:
        return _one_case(_figures(store, cells, in_kg)) if status[0] == DONE else f"The case is {status[0]}."

    def table(cases: Cells) -> list[str]:
        return _table(axes, cases, status[cases], _figures(store, cells[cases], in_kg, len(_HEADERS)))

    asked = np.flatnonzero(store.texts_where("scenario", lambda texts: texts != "")[cells])
    if len(asked) <= _MOST_ROWS or every_row:
        return "\n".join(table(asked))
    done = np.flatnonzero(status == DONE)
    if not len(done):
        return f"None of the {len(asked):,} cases is done."
    profits = store.read(_LEADING, cells[done])
    ranked = done[np.argsort(-profits, kind="stable")]
    hidden = len(ranked) - 2 * _ROWS_AT_EACH_END
    shown = np.delete(ranked, slice(_ROWS_AT_EACH_END, -_ROWS_AT_EACH_END))
    lines = table(shown)
    if hidden > 0:
        median = np.median(profits)
        lines.insert(-_ROWS_AT_EACH_END, f"... {hidden:,} more; the median of all is {median:,.0f} EUR ...")
    return "\n".join([f"{counted(len(done), 'finished case')}, by expected profit:", "", *lines])


def _figures(store: Store, cells: Cells, in_kg: bool, most: int | None = None) -> list[_Figure]:
    """Those that are one number a case: all in the store's order, or the `most` important."""
    names = [name for name, about in store.variables.items() if not about.dims]
    if most:
        names = [name for name in {**_HEADERS, **dict.fromkeys(names)} if name in names][:most]
    figures = []
    for name in names:
        about = store.variables[name]
        factor, unit = by_mass(name, about.units) if in_kg else (1.0, about.units)
        if not (in_kg and name == "hydrogen_sold_tonnes"):
            values = factor * store.read(name, cells)
            figures.append(_Figure(name, about.long_name, "" if unit == "1" else unit, values))
    return figures


def _typed_in_kg(store: Store, cells: Cells) -> bool:
    texts = store.read("scenario", cells[:: math.ceil(len(cells) / _MOST_ROWS)])
    return any(store.codec.decode(text).in_kg for text in texts if is_scenario(text))


def _one_case(figures: Sequence[_Figure]) -> str:
    return "\n".join(
        f"{figure.long_name:<48}{value:>z14,.{_decimals(figure)}f} {figure.unit}".rstrip()
        for figure in figures
        if not math.isnan(value := figure.values[0])
    )


def _decimals(figure: _Figure) -> int:
    if figure.unit:
        return 0 if figure.unit in ("EUR", "kg") else 2
    if "share" in figure.long_name.lower():
        return 3
    return 2 if (figure.values % 1 > 0).any() else 0


def _table(axes: Sequence[Axis], cases: Cells, status: Array, figures: Sequence[_Figure]) -> list[str]:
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
    profit, *others = (_figure_column(figure, status) for figure in figures)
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


def _figure_column(figure: _Figure, status: Array) -> _Column:
    decimals = 0 if figure.name in _HEADERS and figure.unit != "t" else _decimals(figure)
    cells = []
    for value, state in zip(figure.values.tolist(), status, strict=True):
        if state != DONE:
            cells.append(state if figure.name == _LEADING else "")
        else:
            cells.append("" if math.isnan(value) else f"{value:z,.{decimals}f}")
    title = _HEADERS.get(figure.name) or textwrap.wrap(figure.long_name, _NARROWEST_LABEL)
    return _Column([*title, figure.unit], cells)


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
