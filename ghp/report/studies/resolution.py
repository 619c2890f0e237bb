"""How profit moves as the lattice gets finer."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ghp.errors import InputError
from ghp.models.solving import assess
from ghp.report.axes import by_case, case_colours, columns_of, shortened, spelled, tidy
from ghp.report.figures import marks, style
from ghp.report.figures.style import number
from ghp.report.scenarios import each_scenario
from ghp.report.sections import CannotDraw, Chart, Section, Table
from ghp.scenario.composing.composer import load_scenario
from ghp.scenario.relevance import unused_keys
from ghp.scenario.schema import KEYS, Scenario, value_of, with_values

_LEVELS = ("grid.electricity_levels", "grid.hydrogen_levels")
_STEPS, _UNIT = "grid.tank_steps_per_unit", "grid.unit_mwh"
_LATTICE = (*_LEVELS, _STEPS, _UNIT)
_TITLES = {key: style.with_unit(KEYS[key].label, KEYS[key].unit) for key in _LATTICE}
# The keys that a panel moves together, while the others stay at their defaults.
_PANELS: dict[tuple[str, ...], str] = {
    _LEVELS: "Levels of each price",
    **{(key,): title for key, title in _TITLES.items()},
}
_CHANGE = "Change in expected profit from the default lattice (%)"
_MOST_CASES = 2000


@dataclass(frozen=True)
class Point:
    lattice: dict[str, float]
    moved: tuple[str, ...]  # the keys that are not at their defaults
    profit: float
    colour: str


def plot_resolution(results: xr.Dataset) -> Figure:
    """The change in expected profit as one `grid` key at a time leaves its default."""
    results = tidy(results)
    heading, groups = refinements(results)
    moves = {point.moved for points in groups.values() for point in points}
    shown = {keys: title for keys, title in _PANELS.items() if keys in moves}
    if not shown:
        raise CannotDraw("no case differs from the default lattice in one grid key alone.")
    figure = style.new_figure(4.2 if len(shown) <= 3 else 7)
    panels = style.new_panels(figure, len(shown), min(len(shown), 3))
    by_setting = len({points[0].colour for points in groups.values()}) > 1
    entries: dict[str, Artist] = {}
    for panel, (keys, title) in zip(panels, shown.items(), strict=True):
        ticks: set[float] = set()
        for place, (label, points) in enumerate(groups.items()):
            line = sorted((p.lattice[keys[0]], _change(p, points)) for p in points if p.moved in ((), keys))
            series = marks.nth_series(place, label, results, points[0].colour if by_setting else None)
            entries[label] = marks.draw_line(panel, *np.array(line).T, series)  # type: ignore[call-arg]
            ticks |= {x for x, _ in line}
        panel.axhline(0, color=style.INK, linewidth=0.8, zorder=1)
        if len(ticks) <= 5:
            panel.set_xticks(sorted(ticks), [spelled(tick, 3) for tick in sorted(ticks)])
        if keys == (_UNIT,):
            panel.invert_xaxis()
        marks.name_axis(panel.xaxis, title)
    for panel in panels[::3]:
        marks.name_axis(panel.yaxis, _CHANGE, 30)
    if len(entries) > 1:
        style.add_legend(figure, entries, heading)
    note = "Finer is to the right. Each panel has its own scale, and holds the other keys at their defaults."
    rounded_up = any(case.grid.production_rounding == "up" for _, case in each_scenario(results))
    bias = "Where production is rounded up, a smaller unit also adds less wind."
    return marks.finish(figure, results, note, bias if rounded_up and (_UNIT,) in shown else "")


def resolution_section(results: xr.Dataset) -> Section:
    chart = Chart("resolution", plot_resolution(results), "How far the default lattice is from converged.")
    heading, groups = refinements(results)
    rows = []
    for label, points in groups.items():
        for point in refined(points):
            lattice = [spelled(point.lattice[key]) for key in _LATTICE]
            cells = [*lattice, number(point.profit), number(_change(point, points), 2, "+")]
            rows.append([label] * bool(heading) + cells)
    header = [heading] * bool(heading) + [*_TITLES.values(), "Expected profit (EUR)", _CHANGE]
    text = (
        "Where production is rounded up, the farm gains about half a unit of wind a day, and a finer unit "
        "takes that away again. Only unbiased rounding shows the effect of the unit's size alone."
    )
    caption = "The default lattice, and each lattice that is nowhere coarser."
    return Section("The lattice", [text], [chart], [Table(header, rows, caption, int(bool(heading)))])


def refinements(results: xr.Dataset) -> tuple[str, dict[str, list[Point]]]:
    """The cases of `tidy` results, grouped by all but their lattice. Each group's default comes first."""
    profits = marks.require_values(results, "expected_profit").values.ravel()
    if profits.size > _MOST_CASES or "scenario" not in results.variables:
        raise CannotDraw(f"this figure takes a sweep's results, of {_MOST_CASES:,} cases at most.")
    others = [
        column
        for column in columns_of(results)
        if column.key not in (*_LATTICE, column.dim if column.dim == "case" else "")
        and len(set(column.labels)) > 1
    ]
    labels = [by_case(results, column, shortened(column.labels, 24)) for column in others]
    colours = case_colours(results)
    groups: dict[str, list[Point]] = {}
    for place, scenario in each_scenario(results):
        if _UNIT in unused_keys(scenario):
            continue
        point = Point(*_lattice(scenario), float(profits[place]), colours[place])
        groups.setdefault(" · ".join(along[place] for along in labels), []).append(point)
    if not groups:
        raise CannotDraw("no case is solved on a lattice, as those of model=daily are.")
    ordered = {label: sorted(points, key=lambda point: len(point.moved)) for label, points in groups.items()}
    usable = {
        label: points
        for label, points in ordered.items()
        if not points[0].moved and math.isfinite(points[0].profit) and points[0].profit
    }
    if not usable:
        raise CannotDraw("this figure needs a profit on the default lattice to compare with.")
    if len(usable) > marks.MOST_LINES:
        raise CannotDraw(f"this figure takes {marks.MOST_LINES} lines at most, but would have {len(usable)}.")
    return " · ".join(column.title for column in others), usable


def refined(points: list[Point]) -> list[Point]:
    """Those of a group that are nowhere coarser than the default, with the finest last."""

    def fineness(point: Point) -> list[float]:
        ratios = [point.lattice[key] / points[0].lattice[key] for key in _LATTICE]
        return [*ratios[:-1], 1 / ratios[-1]]

    finer = [point for point in points if min(fineness(point)) >= 1 - 1e-9]
    return sorted(
        finer,
        key=lambda point: (len(set(point.moved) - {_LEVELS[1]}), -fineness(point)[0], fineness(point)[::-1]),
    )


def _change(point: Point, group: list[Point]) -> float:
    return 100 * (point.profit - group[0].profit) / abs(group[0].profit)


@cache
def _default_grid() -> dict[str, object]:
    default = load_scenario()
    return {key: value_of(default, key) for key in (*_LEVELS, _STEPS)} | {_UNIT: None}


def _lattice(scenario: Scenario) -> tuple[dict[str, float], tuple[str, ...]]:
    def sizes(case: Scenario) -> dict[str, float]:
        typed = {key: value_of(case, key) for key in _LATTICE}
        try:
            return typed | ({_STEPS: assess(case).settled[_STEPS]} if typed[_STEPS] == "auto" else {})
        except (InputError, KeyError):
            raise CannotDraw("this figure needs cases that can be solved on the default lattice.") from None

    own, default = sizes(scenario), sizes(with_values(scenario, _default_grid()))
    moved = [key for key in _LATTICE if not math.isclose(own[key], default[key])]
    if scenario.grid.tank_steps_per_unit == "auto" and _STEPS in moved:
        moved.remove(_STEPS)
    # Two chains of different sizes have no place on the panel that moves both.
    uneven = moved[:2] == list(_LEVELS) and own[_LEVELS[0]] != own[_LEVELS[1]]
    return own, tuple(moved[::-1] if uneven else moved)
