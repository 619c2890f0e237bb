"""The sections for an investor: does it pay, at what size, on which contracts, and what matters most."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ghp.analysis.investment.appraisal import appraise, without_costs
from ghp.analysis.investment.cost_choices import load_costs
from ghp.analysis.sensitivity import is_saltelli, sobol_indices
from ghp.errors import InputError
from ghp.report.assumed import prices_and_costs
from ghp.report.axes import axis_for
from ghp.report.investor.contracts import contract_axes, efficient_table, plot_contract_risk
from ghp.report.investor.drivers import drivers_table, plot_drivers
from ghp.report.investor.grounds import grounds_section
from ghp.report.investor.investment import investment_verdict, plot_investment
from ghp.report.investor.sizing import plot_sizing, size_axes, sizing_verdicts
from ghp.report.investor.tables import costs_tables, investment_tables
from ghp.report.investor.verdict import choose, verdict_section
from ghp.report.scenarios import some_scenarios
from ghp.report.sections import CannotDraw, Chart, Section
from ghp.scenario.derived import PAPER_TURBINE_MW
from ghp.scenario.labels import PAPER_SETTINGS

# Each case may need a solve of its farm without storage.
_MOST_CASES_UNASKED = 5_000
_NET = "storage_net_profit"
_PAPER_STUDIES = (
    "settings",
    "inventory",
    "offtake_price",
    "hydrogen_price",
    "ppa_size",
    "efficiency",
    "resolution",
)


def investor_sections(results: xr.Dataset) -> list[Section]:
    """For `tidy` results, at the default costs unless they come from `invest`."""
    compares_lattices = results.attrs.get("experiment") == "resolution" and _NET not in results
    if "scenario" not in results.variables or compares_lattices:
        return []
    try:
        investment = _with_costs(results)
    except InputError as reason:
        return [*study_sections(results), Section("Investment", [f"Left out: {reason}"])]
    section = replace(investment_section(investment), warnings=investment.attrs["caveats"].splitlines())
    return [*verdict_sections(investment), *study_sections(investment), section]


def verdict_sections(investment: xr.Dataset) -> list[Section]:
    """None for the paper's own studies and table, and where nothing has storage."""
    if investment.attrs.get("experiment") in _PAPER_STUDIES or _is_papers_table(investment):
        return []
    try:
        choice = choose(investment)
    except CannotDraw:
        return []
    return [verdict_section(choice), grounds_section(choice)]


def _is_papers_table(results: xr.Dataset) -> bool:
    """Whether these are the paper's settings side by side, for its own turbine and site."""
    settings, sites = axis_for(results, "setting"), np.ravel(results.get("site", "paper_stated"))
    return (
        settings is not None
        and set(settings.values) <= set(PAPER_SETTINGS)
        and all(str(site).startswith("paper_") for site in sites)
        and all(one.turbine.farm_mw == PAPER_TURBINE_MW for one in some_scenarios(results))
    )


def study_sections(results: xr.Dataset) -> list[Section]:
    """Those of sizing, contract risk and drivers that the axes call for. One that cannot be made says why."""
    costed, sampled, operated = _NET in results, is_saltelli(results), without_costs(results)
    has_storage = costed and results[_NET].fillna(0).any()
    studies: list[tuple[object, str, Callable[[], Section]]] = [
        (costed and size_axes(results), "Sizing", partial(_sizing, results)),
        (contract_axes(operated), "Contract risk", partial(_contracts, operated)),
        (sampled, "Drivers of expected profit", partial(_drivers, operated, "expected_profit")),
        (sampled and has_storage, "Drivers of the storage's net profit", partial(_drivers, results, _NET)),
    ]
    sections = []
    for title, build in ((title, build) for wanted, title, build in studies if wanted):
        try:
            sections.append(replace(build(), title=title))
        except InputError as reason:
            sections.append(Section(title, [f"Left out: {reason}"]))
    return sections


def investment_section(investment: xr.Dataset) -> Section:
    caption = "What each case earns and what its equipment costs, over a year of 365 days."
    return Section(
        "Investment",
        [investment_verdict(investment)],
        [Chart("investment", plot_investment(investment), caption)],
        [*investment_tables(investment), *costs_tables(investment)],
    )


def _with_costs(results: xr.Dataset) -> xr.Dataset:
    if _NET in results:
        return results
    if results["status"].size > _MOST_CASES_UNASKED:
        raise CannotDraw("it takes a while for so many cases. Add costs=default to ask for it.")
    return appraise(results, load_costs())


def _sizing(investment: xr.Dataset) -> Section:
    caption = "Profit over the same farm without storage or offtake, less the storage's annualised cost."
    charts = []
    # The verdict stands without the map, which has room for fewer panels.
    with suppress(CannotDraw):
        charts = [Chart("sizing", plot_sizing(investment), caption)]
    return Section("", sizing_verdicts(investment), charts)


def _contracts(results: xr.Dataset) -> Section:
    text = "A contract is efficient if no other earns more on average without earning less in its worst 5%."
    caption = "Operating profit over one horizon. Up and to the right is better."
    charts = [Chart("contract_risk", plot_contract_risk(results), caption)]
    return Section("", [text], charts, [efficient_table(results)])


def _drivers(results: xr.Dataset, variable: str) -> Section:
    indices = sobol_indices(results, variable)
    indices.attrs["notes"] += f" {prices_and_costs(results)}"
    caption = (
        "The first-order index is the share of the variance that a key causes alone. The total index adds "
        "what it causes together with others. Both hold for these ranges only."
    )
    charts = [Chart(f"drivers_{variable}", plot_drivers(indices), caption)]
    return Section("", [], charts, [drivers_table(indices)])
