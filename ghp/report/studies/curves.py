"""The paper's curves of profit against a price or a contract size, with the points that it reads off them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ghp.models.arrays import Floats
from ghp.report.axes import Axis, axis_for, finished, settings_of, tidy
from ghp.report.figures import marks, style
from ghp.report.figures.general import lines_side_by_side
from ghp.report.figures.marks import Series, name_axis
from ghp.report.figures.style import number
from ghp.report.sections import CannotDraw
from ghp.scenario.labels import paper_spelling
from ghp.scenario.schema import KEYS
from ghp.units import KG_PER_MWH

_PROFIT = "Expected profit (EUR)"
# Profits this close are equal but for rounding.
_TIE_EUR = 1e-3


@dataclass(frozen=True, eq=False)
class Curve:
    series: Series
    x: Floats
    profit: Floats

    @property
    def complete(self) -> bool:
        return bool(np.isfinite(self.profit).all())

    def best(self) -> int | None:
        """The first place with the highest profit. None while a case is missing, as that might be higher."""
        return int(np.argmax(self.profit >= self.profit.max() - _TIE_EUR)) if self.complete else None

    def crossing(self, other: "Curve") -> tuple[float, float] | None:
        """Where the curves first meet, on straight lines between neighbouring cases that are done."""
        gap = self.profit - other.profit
        for left in np.flatnonzero(np.sign(gap[:-1]) * np.sign(gap[1:]) <= 0):
            share = gap[left] / (gap[left] - gap[left + 1]) if gap[left] else 0.0
            x, y = (float(v[left] + share * (v[left + 1] - v[left])) for v in (self.x, self.profit))
            return x, y
        return None


def curves_along(results: xr.Dataset, key: str) -> tuple[Axis, list[Curve]]:
    """Expected profit against a numeric key, for each series of `tidy` results."""
    along = axis_for(results, key)
    if along is None or not along.numeric:
        raise CannotDraw(f"this figure needs a sweep over two or more numbers for {key} ({KEYS[key].unit}).")
    marks.require_values(results, "expected_profit")
    x = along.values.astype(float)
    lines = marks.series_of(results, along)
    return along, [Curve(series, x, finished(series.cases, "expected_profit").values) for series in lines]


def against(results: xr.Dataset, reference: str) -> tuple[Axis, list[Curve], Curve]:
    """The curves along the offtake price, and apart from them that of the reference setting."""
    along, curves = curves_along(results, "offtake.price")
    rivals = [curve for curve in curves if settings_of(curve.series.cases)[0] == reference]
    if len(rivals) != 1 or len(curves) == 1:
        raise CannotDraw(f"this figure needs setting={reference} and at least one other setting.")
    return along, [curve for curve in curves if curve is not rivals[0]], rivals[0]


def plot_offtake_price(results: xr.Dataset, reference: str = "D_B") -> Figure:
    """Profit against `offtake.price`, with the price at which each setting meets the `reference` setting."""
    results = tidy(results)
    along, curves, rival = against(results, reference)
    crossings = [curve.crossing(rival) for curve in curves]
    found = np.array([point for point in crossings if point]).reshape(-1, 2)
    figure = style.new_figure()
    panels = style.new_panels(figure, 2 if len(found) > 1 else 1, 2 if len(found) > 1 else 1)
    entries: dict[str, Artist] = {}
    for panel in panels:
        for curve, point in zip(curves, crossings, strict=True):
            label = f"{curve.series.label} at {number(point[0], 2)}" if point else curve.series.label
            entries[label] = marks.draw_line(panel, curve.x, curve.profit, curve.series)
            if point:
                _mark(panel, *point, curve.series.colour, "o", 8)
        level = Series("", results, rival.series.colour, "" if rival.complete else ".", "--")
        entries[rival.series.label] = marks.draw_line(panel, rival.x, rival.profit, level)
        marks.scale_x(panel, along)
        name_axis(panel.xaxis, along.title)
    name_axis(panels[0].yaxis, _PROFIT)
    if len(panels) > 1:
        _zoom(panels[1], found, curves)
        marks.set_title(panels[0], "The whole sweep")
        marks.set_title(panels[1], "Around the crossings")
    style.add_legend(figure, entries, "Setting")
    name = paper_spelling(reference)
    note = (
        f"Large dots mark where a setting earns as much as {name}: in {along.unit}, by linear interpolation."
    )
    lacking = f"A setting without a dot does not meet {name} between the cases shown."
    return marks.finish(figure, results, note * bool(len(found)), lacking * (None in crossings))


def _zoom(panel: Axes, points: Floats, curves: list[Curve]) -> None:
    margin = max(0.3 * float(np.ptp(points[:, 0])), 0.005 * float(np.ptp(curves[0].x)))
    ends = points[:, 0].min() - margin, points[:, 0].max() + margin
    profits = [*points[:, 1], *(y for curve in curves for y in np.interp(ends, curve.x, curve.profit))]
    reach = float(np.nanmedian(np.abs(np.array(profits)[len(points) :] - points[:, 1].mean()))) or 1.0
    style.plain_numbers(panel.xaxis)
    panel.set(xlim=ends, ylim=(points[:, 1].min() - reach, points[:, 1].max() + reach))


def _mark(panel: Axes, x: float, y: float, colour: str, marker: str, size: float) -> None:
    panel.plot(x, y, marker, markerfacecolor=colour, markeredgecolor=style.INK, markersize=size, zorder=3)


def plot_hydrogen_price(results: xr.Dataset) -> Figure:
    """Profit, and hydrogen sold, against `hydrogen.mean`."""
    results = tidy(results)
    along, _ = curves_along(results, "hydrogen.mean")
    marks.require_values(results, "hydrogen_sold")
    variables = ("expected_profit", "hydrogen_sold")
    figure = lines_side_by_side(results, along, variables)
    for panel, variable in zip(figure.axes, variables, strict=True):
        panel.set_ylim(bottom=min(0, float(finished(results, variable).min())))
        if along.key != "hydrogen.mean":
            continue
        top = panel.secondary_xaxis(
            "top", (lambda x: np.divide(x, KG_PER_MWH), lambda x: np.multiply(x, KG_PER_MWH))
        )
        style.plain_numbers(top.xaxis)
        top.tick_params(labelsize=style.SMALL)
        name_axis(top.xaxis, "EUR/kg")
    return marks.finish(figure, results)


def plot_ppa_size(results: xr.Dataset) -> Figure:
    """Profit against `ppa.volume_mwh` or `ppa.baseload_mw`, with each setting's best volume marked."""
    results = tidy(results)
    key = "ppa.baseload_mw" if axis_for(results, "ppa.baseload_mw") else "ppa.volume_mwh"
    along, curves = curves_along(results, key)
    figure = style.new_figure(5.6)
    (panel,) = style.new_panels(figure)
    entries: dict[str, Artist] = {}
    for curve in curves:
        best, label = curve.best(), curve.series.label
        if best is not None:
            _mark(panel, curve.x[best], curve.profit[best], curve.series.colour, "*", 14)
            edge = " (edge)" if best in (0, along.size - 1) else ""
            label = f"{label}{': ' * bool(label)}{along.labels[best]} {along.unit}{edge}"
        entries[label] = marks.draw_line(panel, curve.x, curve.profit, curve.series)
    marks.scale_x(panel, along)
    marks.name_axes(panel, along.title, _PROFIT)
    if any(curve.complete for curve in curves):
        entries["Best volume"] = Line2D([], [], color=style.INK, marker="*", markersize=10, linewidth=0)
    style.add_legend(figure, entries, marks.series_title(results, along))
    at_edge = any(label.endswith("(edge)") for label in entries)
    beyond = "Where the best volume is at the edge of the sweep, a better one may lie beyond." * at_edge
    lacking = "A line that lacks a case has no star." * (not all(curve.complete for curve in curves))
    return marks.finish(figure, results, beyond, lacking)
