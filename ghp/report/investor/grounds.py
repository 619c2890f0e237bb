"""What the verdict rests on: the assumptions that move it, the parts of the cost per kg, and real years."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ghp.analysis.investment.audit import SWING, Swing, average_figures, swings_of
from ghp.analysis.investment.returns import LCOH_PARTS
from ghp.report.axes import Axis
from ghp.report.figures import marks, style
from ghp.report.investor.verdict import Choice, swing_label
from ghp.report.sections import Chart, Section, Table

_LOWER, _HIGHER = f"{SWING:.0%} lower", f"{SWING:.0%} higher"
_AS_RUN = "The plant is run the same at other prices. Adapting to them could only add to its NPV."


def grounds_section(choice: Choice) -> Section:
    case = choice.case(choice.middle)
    figures, swings = average_figures(case), swings_of(case)
    caption = "How far each assumption moves the NPV of the storage, with all others as they are."
    charts = (
        [Chart("tornado", _plot_tornado(case, swings, figures["storage_npv"]), caption)] if swings else []
    )
    if math.isfinite(figures["lcoh"]):
        caption = "The levelised cost of hydrogen in its parts, before grant and support."
        charts.append(Chart("levelised_cost", _plot_levelised_cost(case, figures), caption))
    columns = {
        "Assumption": [swing_label(swing, case) for swing in swings],
        f"NPV if {_LOWER} (EUR)": [style.number(swing.npv_if_lower) for swing in swings],
        f"NPV if {_HIGHER} (EUR)": [style.number(swing.npv_if_higher) for swing in swings],
    }
    tables = [
        Table.of(columns, f"The storage's NPV is {style.number(figures['storage_npv'])} EUR. {_AS_RUN}")
    ]
    if choice.years:
        tables.append(_years_table(case, choice.years))
    return Section("What the verdict rests on", charts=charts, tables=tables)


def _plot_tornado(case: xr.Dataset, swings: list[Swing], npv: float) -> Figure:
    ends = np.array([[swing.npv_if_lower, swing.npv_if_higher] for swing in swings])
    scale, unit = (1e6, "million") if np.abs(ends).max() >= 2e6 else (1e3, "thousand")
    ends, middle, rows = ends / scale, npv / scale, np.arange(len(swings))
    figure = style.new_figure(0.34 * len(swings) + 1.9)
    (panel,) = style.new_panels(figure)
    entries = {
        title: panel.barh(rows, values - middle, 0.62, left=middle, color=colour)[0]
        for title, values, colour in zip((_LOWER, _HIGHER), ends.T, style.OTHER_COLOURS, strict=False)
    }
    decimals = min(style.decimals_for(ends), 3)
    for row, (low, high) in enumerate(np.sort(ends)):
        for value, offset, side in ((low, -3, "right"), (high, 3, "left")):
            panel.annotate(
                style.number(value, decimals),
                (value, row),
                xytext=(offset, 0),
                textcoords="offset points",
                ha=side,
                va="center",
                fontsize=style.SMALL - 0.5,
            )
    low, high = min(ends.min(), middle), max(ends.max(), middle)
    panel.axvline(middle, color=style.INK, linewidth=0.9)
    panel.set_xlim(low - 0.12 * (high - low), high + 0.12 * (high - low))
    panel.axvspan(
        min(panel.get_xlim()[0], 0), 0, color=style.OTHER_COLOURS[3], alpha=0.07, linewidth=0, zorder=0
    )
    marks.label_rows(panel, [swing_label(swing, case) for swing in swings])
    title = f"NPV against the farm alone ({unit} EUR): {style.number(middle, decimals)} as assumed"
    marks.name_axis(panel.xaxis, title, 80)
    style.add_legend(figure, entries)
    return marks.finish(figure, case, "Shading marks a loss." * bool(panel.get_xlim()[0] < 0), _AS_RUN)


def _plot_levelised_cost(case: xr.Dataset, figures: dict[str, float]) -> Figure:
    parts = {title: figures[f"lcoh_{name}"] for name, (title, _) in LCOH_PARTS.items()}
    parts = {title: value for title, value in parts.items() if abs(value) >= 0.005}
    values = np.array([*parts.values(), figures["lcoh"]])
    starts = np.r_[np.cumsum(values[:-1]) - values[:-1], 0]
    figure = style.new_figure(0.34 * len(values) + 1.8)
    (panel,) = style.new_panels(figure)
    colours = [style.OTHER_COLOURS[5]] * len(parts) + [style.NEUTRAL]
    panel.barh(np.arange(len(values)), values, 0.62, left=starts, color=colours)
    for row, (start, value) in enumerate(zip(starts, values, strict=True)):
        marks.write_after(panel, max(start, start + value), row, style.number(value, 2))
    price = figures["sale_price"]
    line = panel.axvline(price, color=style.INK, linewidth=1, linestyle="--", zorder=0.9)
    reached = np.r_[starts + values, price, 0]
    panel.set_xlim(reached.min(), reached.max() + 0.1 * np.ptp(reached))
    marks.label_rows(panel, [*parts, "Levelised cost"])
    marks.name_axis(panel.xaxis, "EUR per kg sold")
    style.add_legend(figure, {f"Mean sale price,\n{style.number(price, 2)} EUR/kg": line})
    return marks.finish(figure, case)


def _years_table(case: xr.Dataset, years: Axis) -> Table:
    columns = {
        "Farm alone (EUR/year)": ("baseline_profit", 0),
        "Plant's operating profit (EUR/year)": ("plant_operating_profit", 0),
        "The same, 1 year in 10": ("bad_year_profit", 0),
        "Storage's net profit (EUR/year)": ("storage_net_profit", 0),
        "Storage's NPV (EUR)": ("storage_npv", 0),
        "Levelised cost (EUR/kg)": ("lcoh", 2),
    }
    cells = {
        title: [style.number(value, decimals) for value in case[name].values]
        for title, (name, decimals) in columns.items()
    }
    caption = "Each real year's result, with the NPV of a project in which every year is like it."
    return Table.of({"Years of the record": years.labels} | cells, caption)
