"""The size of storage that pays best: a map, and the answer in words."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.cm import ScalarMappable
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ghp.analysis.investment.cases import USABLE, Cases
from ghp.report.axes import Axis, axes_of, finished, slices
from ghp.report.figures import marks, style
from ghp.report.figures.general import MOST_FACETS, plot_results
from ghp.report.investor.investment import tidy_investment
from ghp.report.sections import CannotDraw
from ghp.scenario.twins import TWIN_OF
from ghp.store.cases import DONE

_NET = "storage_net_profit"
SIZE_KEYS = [name for key in USABLE for name in (key, TWIN_OF.get(key)) if name]


def size_axes(results: xr.Dataset) -> list[Axis]:
    by_key = {axis.key: axis for axis in axes_of(results) if axis.numeric and axis.size > 1}
    return [by_key[key] for key in SIZE_KEYS if key in by_key]


def plot_sizing(investment: xr.Dataset) -> Figure:
    """The storage's net profit by its swept sizes, with the best size framed. Takes `ghp.invest`."""
    investment = tidy_investment(investment)
    sizes, others = _split(investment)
    if len(sizes) == 1:
        return plot_results(investment, _NET)
    x, y, *third = sizes
    count = math.prod(axis.size for axis in others + third)
    if count > MOST_FACETS:
        raise CannotDraw(
            f"the map would take {count} panels, but has room for {MOST_FACETS}. Select fewer values."
        )
    columns = min(count, 2)
    figure = style.new_figure(math.ceil(count / columns) * (2.9 + 0.2 * len(others)) + 1.2)
    panels = iter(enumerate(style.new_panels(figure, count, columns)))
    colours = _colours(finished(investment, _NET) / 1000)
    for names, cases in slices(investment, others):
        best = _best_places(cases)
        for place, (size_names, part) in enumerate(slices(cases, third)):
            index, panel = next(panels)
            marks.draw_map(panel, finished(part, _NET) / 1000, x, y, colours, 8.6 / columns)
            if best and all(best[axis.dim] == place for axis in third):
                corner = best[x.dim] - 0.5, best[y.dim] - 0.5
                panel.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2.5, clip_on=False, zorder=5))
            marks.set_title(panel, *names, *size_names)
            marks.name_axis(panel.xaxis, x.title if index + columns >= count else "")
            marks.name_axis(panel.yaxis, "" if index % columns else y.title)
    title = "Storage's net profit (1,000 EUR/year)"
    marks.add_colour_bar(figure, figure.axes, colours, title)
    if isinstance(colours.norm, TwoSlopeNorm):
        low, high = colours.get_clim()
        ticks = {part * float(f"{0.9 * end:.1g}") for end in (low, high) for part in (0, 0.5, 1)}
        figure.axes[-1].set_yticks(sorted(tick for tick in ticks if low <= tick <= high))
        figure.axes[-1].minorticks_off()
    answer = () if others else _verdict(investment, sizes)
    return marks.finish(
        figure, investment, "Blue pays, and a frame marks the best size if any does.", *answer
    )


def sizing_verdicts(investment: xr.Dataset) -> list[str]:
    """The best size, for each value of the other axes."""
    investment = tidy_investment(investment)
    sizes, others = _split(investment)
    if (count := math.prod(axis.size for axis in others)) > MOST_FACETS:
        raise CannotDraw(
            f"the other axes have {count} combinations, each with a best size. Select fewer values."
        )
    return [
        (f"{' · '.join(names)}. " if names else "") + " ".join(_verdict(cases, sizes))
        for names, cases in slices(investment, others)
    ]


def _split(investment: xr.Dataset) -> tuple[list[Axis], list[Axis]]:
    if not (sizes := size_axes(investment)):
        raise CannotDraw(f"these results sweep none of {', '.join(USABLE)} over numbers.")
    return sizes, [axis for axis in axes_of(investment) if axis.dim not in {size.dim for size in sizes}]


def _best_places(cases: xr.Dataset) -> dict[str, int]:
    """Empty if no size pays."""
    net = finished(cases, _NET)
    if not (net > 0).any():
        return {}
    places = np.unravel_index(np.nanargmax(net.values), net.shape)
    return {str(dim): int(place) for dim, place in zip(net.dims, places, strict=True)}


def _verdict(cases: xr.Dataset, sizes: list[Axis]) -> Iterator[str]:
    net, done = finished(cases, _NET), cases["status"] == DONE
    if not done.any():
        yield "No size is done yet."
        return
    if not done.all():
        yield f"So far, with {int((~done).sum()):,} of {done.size:,} sizes pending or failed:"
    best = _best_places(cases)
    if not best:
        yield "Build nothing: none of the sizes tried earns its cost."
    else:
        chosen = ", ".join(f"{axis.name.lower()} {axis.labels[best[axis.dim]]} {axis.unit}" for axis in sizes)
        yield f"The best size is {chosen}, with a net profit of {style.number(float(net.max()))} EUR a year."
        if (whole := float(finished(cases, "plant_net_profit")[best])) < 0:
            yield f"With the cost of the farm, the whole plant still loses {style.number(-whole)} EUR a year."
        if beyond := edges(best, sizes):
            yield f"It lies on the edge of the range: {beyond} may pay more, so widen the sweep."
    yield from rounding_doubt(cases)


def edges(best: dict[str, int], sizes: list[Axis]) -> str:
    """What lies beyond the sizes tried, if the best is an outer one. There is nothing beyond 0."""
    return " or ".join(
        f"a {'larger' if best[axis.dim] else 'smaller'} {axis.name.lower()}"
        for axis in sizes
        if best[axis.dim] in (0, axis.size - 1) and axis.values[best[axis.dim]] > 0
    )


def rounding_doubt(cases: xr.Dataset) -> Iterator[str]:
    """A sentence if another size would win if its profit grew in step with the capacity that it lost."""
    net, gain = finished(cases, _NET), finished(cases, "storage_operating_profit")
    done = Cases(cases)
    lost = done.spread(done.capacity_lost().max(axis=1))
    hoped = net + np.abs(gain) * lost / np.maximum(1 - lost, 0.01)
    if best := _best_places(cases):
        hoped[best] = -math.inf
    if (hoped > max(float(net.max()), 0)).any():
        yield "Rounding on the lattice could change this answer. Raise grid.tank_steps_per_unit."


def _colours(net: xr.DataArray) -> ScalarMappable:
    """Gains are blue and losses red, each on its own scale: vast losses must not bleach the best cells."""
    low, high = float(net.min().fillna(0)), float(net.max().fillna(0))
    if low < 0 < high:
        return ScalarMappable(TwoSlopeNorm(0, low, high), "RdBu")
    return marks.colour_range(low, high, "Blues" if high > 0 else "Reds_r")
