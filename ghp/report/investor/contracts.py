"""What contracts earn on average against what they earn in the worst years."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ghp.models.arrays import Floats, Ints
from ghp.report.axes import (
    Axis,
    axes_of,
    by_case,
    columns_of,
    each_case,
    shortened,
    slices,
    tidy,
)
from ghp.report.figures import marks, style
from ghp.report.figures.general import facet_figure, facet_panels
from ghp.report.sections import CannotDraw, Table

_EXPECTED, _WORST = "expected_profit", "profit_worst_5_percent"
_MOST_NUMBERED = 12


def contract_axes(results: xr.Dataset) -> list[Axis]:
    """The axes that vary only terms of the PPA or the offtake. Empty, unless one varies a volume."""
    keys: dict[str, list[str]] = {}
    for column in columns_of(results):
        if column.key != column.dim or column.dim not in ("case", "sample"):
            keys.setdefault(column.dim, []).append(column.key)
    terms = {
        dim: names for dim, names in keys.items() if all(n.startswith(("ppa.", "offtake.")) for n in names)
    }
    if not any("volume" in name or name == "ppa.baseload_mw" for names in terms.values() for name in names):
        return []
    return [axis for axis in axes_of(results) if axis.dim in terms]


def efficient(expected: Floats, worst: Floats) -> Ints:
    """Places of the cases that no other betters without a loss, highest expected profit first."""
    # To the euro, so that float noise parts no equal contracts.
    expected, worst = expected.round(), worst.round()
    known = np.flatnonzero(np.isfinite(expected + worst))
    kept: list[int] = []
    for case in known[np.lexsort((-worst[known], -expected[known]))]:
        if not kept or worst[case] > worst[kept[-1]]:
            kept.append(case)
    return np.array(kept, dtype=np.int64)


def plot_contract_risk(results: xr.Dataset) -> Figure:
    """Expected profit against the mean of the worst 5%, with the efficient contracts ringed and numbered."""
    results = tidy(results)
    terms, others = _split(results)
    figure = facet_figure(others) if others else style.new_figure(5.6)
    titles = (style.title_of(results[name].attrs, name) for name in (_WORST, _EXPECTED))
    entries: dict[str, Artist] = {}
    for panel, cases in facet_panels(figure, results, others, *titles):
        entries = _draw_contracts(panel, cases, terms) | _draw_frontier(panel, cases, numbered=not others)
    coloured = _coloured_axis(terms)
    style.add_legend(figure, entries, coloured.title if coloured else "")
    lines = [axis for axis in terms if axis is not coloured]
    along = ""
    if len(lines) == 1 and (line := lines[0]).numeric:
        along = f"{line.title} rises along a line, from {line.labels[0]} (hollow) to {line.labels[-1]}."
    named = "" if others else _names_of_efficient(results, terms)
    return marks.finish(figure, results, along, named)


def efficient_table(results: xr.Dataset) -> Table:
    results = tidy(results)
    terms, others = _split(results)
    rows = []
    for names, cases in slices(results, others):
        expected, worst = _profits(cases)
        labels = [by_case(cases, axis, shortened(axis.labels)) for axis in terms]
        for rank, case in enumerate(efficient(expected, worst), 1):
            first = " · ".join(names) or str(rank)
            amounts = style.number(expected[case]), style.number(worst[case])
            rows.append([first, *(str(column[case]) for column in labels), *amounts])
    titles = [style.title_of(results[name].attrs, name) for name in (_EXPECTED, _WORST)]
    return Table(
        ["For" if others else "Number", *(axis.title for axis in terms), *titles],
        rows,
        "The efficient contracts. The worst 5% is simulated, so near ties may change with simulation.seed.",
    )


def _split(results: xr.Dataset) -> tuple[list[Axis], list[Axis]]:
    if not (terms := contract_axes(results)):
        raise CannotDraw(
            "these results sweep none of ppa.volume_mwh, ppa.baseload_mw and offtake.volume_mwh."
        )
    marks.require_values(results, _WORST)
    others = [axis for axis in axes_of(results) if axis.dim not in {term.dim for term in terms}]
    return terms, others


def _profits(cases: xr.Dataset) -> tuple[Floats, Floats]:
    return each_case(cases, _EXPECTED), each_case(cases, _WORST)


def _coloured_axis(terms: list[Axis]) -> Axis | None:
    fewest = min(terms, key=lambda axis: axis.size)
    return fewest if len(terms) == 2 and fewest.size <= marks.MOST_LINES else None


def _draw_contracts(panel: Axes, cases: xr.Dataset, terms: list[Axis]) -> dict[str, Artist]:
    coloured = _coloured_axis(terms)
    lines = [axis for axis in terms if axis is not coloured]
    if len(lines) > 1 or not lines[0].numeric:
        expected, worst = _profits(cases)
        panel.scatter(worst, expected, s=10, color=style.NEUTRAL, linewidths=0)
        return {}
    entries = {}
    for series in marks.series_of(cases, lines[0]):
        expected, worst = _profits(series.cases)
        entries[series.label] = marks.draw_line(panel, worst, expected, series)
        panel.plot(worst[0], expected[0], series.marker, color=series.colour, markerfacecolor="white")
    return entries


def _draw_frontier(panel: Axes, cases: xr.Dataset, numbered: bool) -> dict[str, Artist]:
    expected, worst = _profits(cases)
    best = efficient(expected, worst)
    rings = panel.scatter(
        worst[best], expected[best], s=90, facecolors="none", edgecolors=style.INK, zorder=4
    )
    panel.margins(0.1)
    if numbered and len(best) <= _MOST_NUMBERED:
        # Fanned out from above to the right, as the frontier runs, so that near contracts keep apart.
        for rank, (case, angle) in enumerate(zip(best, np.linspace(1.9, -0.3, len(best)), strict=True), 1):
            panel.annotate(
                str(rank),
                (worst[case], expected[case]),
                (22 * math.cos(angle), 22 * math.sin(angle)),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=style.SMALL,
                arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5},
            )
    return {"Efficient": rings}


def _names_of_efficient(results: xr.Dataset, terms: list[Axis]) -> str:
    best = efficient(*_profits(results))
    labels = [by_case(results, axis, shortened(axis.labels))[best] for axis in terms]
    listed = "; ".join(f"{rank}) {' · '.join(row)}" for rank, row in enumerate(zip(*labels, strict=True), 1))
    heading = " · ".join(axis.title for axis in terms)
    return f"Efficient, as {heading}: {listed}." if len(best) <= _MOST_NUMBERED else ""
