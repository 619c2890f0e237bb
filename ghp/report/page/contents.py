"""Which sections a report has.

A section is a function from `tidy` results to a Section. It returns None where it has nothing to say,
and raises CannotDraw where the results lack what it needs.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import xarray as xr

from ghp.analysis.investment.appraisal import without_costs
from ghp.report.figures.general import plot_results
from ghp.report.figures.profit import plot_profit_parts, plot_profit_spread
from ghp.report.investor.sections import investor_sections
from ghp.report.page.assumptions import assumptions_table
from ghp.report.page.operation import operation_section
from ghp.report.page.tables import failures_table, result_tables
from ghp.report.scenarios import some_scenarios
from ghp.report.sections import CannotDraw, Chart, Section
from ghp.report.studies import sections as studies
from ghp.report.studies.resolution import resolution_section
from ghp.report.units import HEATING_VALUE
from ghp.scenario.relevance import unused_keys
from ghp.store.cases import FAILED
from ghp.wording import counted

Builder = Callable[[xr.Dataset], Section | None]

# By the name of the experiment. A study's own section stands in for the general figures.
STUDIES: dict[str, Builder] = {
    "settings": studies.settings,
    "inventory": studies.inventory,
    "offtake_price": studies.offtake_price,
    "hydrogen_price": studies.hydrogen_price,
    "ppa_size": studies.ppa_size,
    "efficiency": studies.efficiency,
    "resolution": resolution_section,
}


def sections_of(results: xr.Dataset) -> list[Section]:
    investor = investor_sections(results)
    results = without_costs(results)
    chosen = next((section.case for section in investor if section.case), None)
    on_profit = _built(results, _figures)
    drawn = [chart.name for section in on_profit for chart in section.charts]
    # An owner asks first whether it pays, and a researcher what was earned.
    opening = (
        [*investor, *on_profit]
        if any(section.opens_report for section in investor)
        else [*on_profit, *investor]
    )
    return [
        *_built(results, _failures),
        *opening,
        *_built(results, partial(operation_section, chosen=chosen, drawn=drawn)),
        *_built(results, _spread, _results, _assumptions, _origin),
    ]


def _built(results: xr.Dataset, *builders: Builder) -> list[Section]:
    sections = []
    for build in builders:
        with suppress(CannotDraw):
            sections.append(build(results))
    return [section for section in sections if section]


def _failures(results: xr.Dataset) -> Section | None:
    if "error" not in results or not (results["status"] == FAILED).any():
        return None
    return Section("Failed cases", ["The same command again retries them."], tables=[failures_table(results)])


def _figures(results: xr.Dataset) -> Section | None:
    study = STUDIES.get(results.attrs.get("experiment", ""))
    try:
        return (study and study(results)) or _general(results)
    except CannotDraw as reason:
        return replace(_general(results), text=[f"The study's own figure is left out: {reason}"])


def _general(results: xr.Dataset) -> Section:
    charts = []
    with suppress(CannotDraw):
        charts.append(Chart("profit_parts", plot_profit_parts(results), studies.PARTS_CAPTION))
    if results["status"].size > 1 or not charts:
        charts.insert(0, Chart("expected_profit", plot_results(results), "Expected profit, from the solver."))
    return Section("Profit", charts=charts)


def _spread(results: xr.Dataset) -> Section:
    caption = "How the profit of one horizon varies with wind and prices, over the simulated histories."
    shuffled = (
        "Simulated years shuffle the days of the record, so they differ less than real years do. "
        "A sweep of record.years shows the spread between real years."
    )
    on_record = any("record.years" not in unused_keys(scenario) for scenario in some_scenarios(results))
    chart = Chart("profit_spread", plot_profit_spread(results), caption)
    return Section("Spread of profit", [shuffled] * on_record, [chart])


def _results(results: xr.Dataset) -> Section:
    days = {scenario.horizon.days for scenario in some_scenarios(results)}
    horizon = f"one horizon of {counted(days.pop(), 'day')}" if len(days) == 1 else "one horizon"
    text = (
        f"Figures are for {horizon}, whereas the investment counts years of 365 days. Profit is before the "
        "cost of any equipment. Expected profit comes from the solver; the other figures are simulated. "
        f"{HEATING_VALUE}"
    )
    return Section("Results", [text], tables=result_tables(results))


def _assumptions(results: xr.Dataset) -> Section | None:
    table = assumptions_table(results)
    caution = (
        "Production is rounded up in some or all cases, which adds about half a unit of wind a day. "
        "That serves to compare with the paper, and overstates what a real plant earns."
    )
    rounding = next((row[2] for row in table.rows if row[1] == "grid.production_rounding"), "")
    text = [caution] if re.search(r"\bup\b", rounding) else []
    return Section("Assumptions", text, tables=[table]) if table.rows else None


def _origin(results: xr.Dataset) -> Section | None:
    if "command" not in results.attrs:
        return None
    commands = str(results.attrs.get("history") or results.attrs["command"])
    which = "this command" if commands == results.attrs["command"] else "these commands, in turn"
    text = f"ghp {results.attrs.get('ghp_version', '')} made the store with {which}."
    return Section("Command", [text], code=commands)
