"""The ranking of sampled keys by their Sobol indices."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ghp.analysis.sensitivity import CONFIDENCE
from ghp.report.axes import Axis, axes_of, slices, spelled
from ghp.report.figures import marks, style
from ghp.report.figures.general import facet_grid, facet_panels
from ghp.report.sections import CannotDraw, Table
from ghp.scenario.composing.overrides import scenario_key
from ghp.scenario.schema import KEYS

_ORDERS = {"total_order": "Total", "first_order": "First-order"}


def plot_drivers(indices: xr.Dataset) -> Figure:
    """Keys by total Sobol index, with first-order indices and intervals. Takes `ghp.sobol_indices`."""
    facets = _crossed_axes(indices)
    indices = _ranked(indices)
    labels = [f"{name}\n{span}" for name, span in _names(indices)]
    rows, columns = facet_grid(facets)
    figure = style.new_figure(rows * (0.42 * len(labels) + 0.3 * len(facets)) + 1.4)
    entries: dict[str, Artist] = {}
    for panel, part in facet_panels(figure, indices, facets, "Share of the variance", ""):
        for (order, title), shift, colour in zip(
            _ORDERS.items(), (-0.19, 0.19), style.OTHER_COLOURS, strict=False
        ):
            at = np.arange(len(labels)) + shift
            entries[title] = panel.barh(at, part[order].values, 0.38, color=colour)[0]
            panel.hlines(
                at, part[f"{order}_low"].values, part[f"{order}_high"].values, style.INK, linewidth=1
            )
        panel.axvline(0, color=style.INK, linewidth=0.8)
        panel.use_sticky_edges = False
        marks.label_rows(panel, labels)
        above = panel.get_title("left").replace(r"\$", "$").splitlines()
        marks.set_title(panel, *above, _spread(part), width=72 // columns)
    figure.suptitle(style.escape(indices.attrs["long_name"]), fontsize=10)
    style.add_legend(figure, entries, "Sobol index")
    style.add_note(figure, f"Lines are {_confidence(indices)}", indices.attrs.get("notes", ""))
    return figure


def drivers_table(indices: xr.Dataset) -> Table:
    facets = _crossed_axes(indices)
    rows = []
    for names, unranked in slices(indices, facets):
        part = _ranked(unranked)
        cells = [_with_interval(part, order) for order in _ORDERS]
        case = [" · ".join(names)] if facets else []
        rows += [[*case, *about, *found] for about, *found in zip(_names(part), *cells, strict=True)]
    spread = "" if facets else f"{_spread(indices)}. "
    return Table(
        [*(["For"] if facets else []), "Key", "Range", *(f"{title} index" for title in _ORDERS.values())],
        rows,
        f"{indices.attrs['long_name']}. {spread}In brackets are {_confidence(indices)}",
        2 + bool(facets),
    )


def _crossed_axes(indices: xr.Dataset) -> list[Axis]:
    if not isinstance(indices, xr.Dataset) or "total_order" not in indices or "driver" not in indices.dims:
        raise CannotDraw("this figure takes the Dataset that ghp.sobol_indices gives.")
    # Each combination of the crossed axes stands for one case.
    return axes_of(indices.assign(status=indices["average"]))


def _ranked(indices: xr.Dataset) -> xr.Dataset:
    total = indices["total_order"].fillna(0)
    return indices.sortby(-total.sum([dim for dim in total.dims if dim != "driver"]))


def _names(indices: xr.Dataset) -> Iterator[tuple[str, str]]:
    """Each key's label, and the range that was sampled."""
    for key, *ends in zip(
        *(indices[name].values.tolist() for name in ("driver", "lowest", "highest")), strict=True
    ):
        about = KEYS[scenario_key(key)]
        label = about.label if key in KEYS else f"{about.label}, item {key.rpartition('.')[2]}"
        yield label, f"{' to '.join(map(spelled, ends))} {about.unit}".rstrip()


def _with_interval(part: xr.Dataset, order: str) -> list[str]:
    columns = (part[order + suffix].values for suffix in ("", "_low", "_high"))
    return [
        "none"
        if math.isnan(found[0])
        else "{} ({} to {})".format(*(style.number(value, 3) for value in found))
        for found in zip(*columns, strict=True)
    ]


def _spread(part: xr.Dataset) -> str:
    if part["total_order"].isnull().all():
        return "It does not vary"
    values = [float(part["average"]), float(part["spread"])]
    mean, deviation = (style.number(value, style.decimals_for(values)) for value in values)
    unit = part["spread"].attrs["units"]
    return f"Mean {mean}, standard deviation {deviation}{'' if unit == '1' else f' {unit}'}"


def _confidence(indices: xr.Dataset) -> str:
    return f"{CONFIDENCE:.0%} confidence intervals from {indices.attrs['samples']:,} base samples."
