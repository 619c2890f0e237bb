"""The stock of hydrogen by day."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ghp.report.axes import axes_of, case_colours, finished, shown, tidy
from ghp.report.figures import marks, style
from ghp.report.figures.general import MOST_FACETS, facet_figure, facet_panels
from ghp.report.sections import CannotDraw
from ghp.store.cases import DONE

_DAY = "Day of the horizon"
_GREYS = "Greys"


def plot_stock(results: xr.Dataset) -> Figure:
    """Mean stock by day; over a heatmap of its distribution, if `simulation.stock_distribution` kept that."""
    results = tidy(results)
    if results["status"].size > MOST_FACETS:
        raise CannotDraw(f"the stock by day takes {MOST_FACETS} cases at most. Select fewer first.")
    marks.require_values(results, "mean_stock")
    if "day" not in results.dims:
        raise CannotDraw("the stock by day needs the axis day, but one day was selected.")
    if not (finished(results, "mean_stock") > 0).any():
        raise CannotDraw("no case keeps any hydrogen overnight.")
    if "stock_distribution" in results and finished(results, "stock_distribution").notnull().any():
        return _heatmaps(results)
    return _means(results)


def _stock(results: xr.Dataset) -> str:
    return f"in stock at the end of the day ({shown(results, 'mean_stock').attrs['units']})"


def _means(results: xr.Dataset) -> Figure:
    axes = sorted(axes_of(results), key=lambda axis: (axis.key != "setting", -axis.size))
    lined = [axis for axis in axes if axis.size <= marks.MOST_LINES][:1]
    facets = [axis for axis in axes if axis not in lined]
    figure = facet_figure(facets)
    entries: dict[str, Artist] = {}
    for panel, cases in facet_panels(figure, results, facets, _DAY, f"Mean hydrogen {_stock(results)}"):
        for series in marks.series_of(cases, None):
            mean = shown(series.cases, "mean_stock").values
            entries[series.label] = marks.draw_line(panel, results["day"].values, mean, series)
        style.plain_numbers(panel.xaxis, whole=True)
    style.add_legend(figure, entries, "".join(axis.title for axis in lined))
    return marks.finish(figure, results)


def _heatmaps(results: xr.Dataset) -> Figure:
    facets = axes_of(results)
    figure = facet_figure(facets)
    days = results["day"].values
    # An empty or a full tank is far likelier than any one level between, which a linear scale would hide.
    norm = LogNorm(1e-3, 1, clip=True)
    for panel, case in facet_panels(figure, results, facets, _DAY, f"Hydrogen {_stock(results)}"):
        panel.grid(visible=False)
        style.plain_numbers(panel.xaxis, whole=True)
        mean = shown(case, "mean_stock").values
        if np.isnan(mean).all():
            word = "not simulated" if case["status"] == DONE else str(case["status"].item())
            panel.text(0.5, 0.5, word, transform=panel.transAxes, ha="center", color=style.GREY)
            continue
        chances = finished(case, "stock_distribution").dropna("stock_level", how="all")
        if chances.size:
            levels = chances["stock_level"].values
            stocks = np.append(levels - 0.5, levels[-1] + 0.5) * float(shown(case, "tank_step"))
            cells = np.maximum(chances.transpose("stock_level", "day").values, norm.vmin or 0)
            panel.pcolormesh(
                np.append(days - 0.5, days[-1] + 0.5), stocks, cells, cmap=_GREYS, norm=norm, rasterized=True
            )
        halo = withStroke(linewidth=3.6, foreground="white")
        panel.plot(days, mean, color=case_colours(case)[0], linewidth=2, path_effects=[halo])
    marks.add_colour_bar(figure, figure.axes, ScalarMappable(norm, _GREYS), "Probability of the stock level")
    scale = figure.axes[-1].yaxis
    scale.set_ticks([0.001, 0.01, 0.1, 1], ["≤ 0.1%", "1%", "10%", "100%"])
    return marks.finish(figure, results, "The line is the mean stock.")
