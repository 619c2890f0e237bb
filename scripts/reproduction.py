"""Write docs/reproduction.md and its figure from the stores of the studies.

Stored cases are reused, so after `ghp studies` only the second site is solved.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd
import xarray as xr

import ghp
from ghp.cli.console import DONE, Parser, run_command
from ghp.report import plot_profit_parts
from ghp.report.axes import tidy
from ghp.report.figures.style import number
from ghp.report.studies.curves import against, curves_along
from ghp.scenario.labels import PAPER_SETTINGS, paper_spelling
from ghp.store.cases import scenarios_of

HERE = Path(__file__).resolve().parent
SITES = ("paper_fitted", "paper_stated")
STUDIES = ("settings", "inventory", "offtake_price", "ppa_size", "efficiency")
FREE, OFFTAKE = list(PAPER_SETTINGS[:3]), list(PAPER_SETTINGS[3:7])
EVENTS = ["p_hydrogen_sale", "p_buy", "p_sell", "p_ppa"]
UNIT_MWH = 5.7
SUMMER, WINTER = range(152, 244), [*range(1, 60), *range(335, 365)]

# Veenstra et al. (2021), arXiv:2108.00530: its key performance indicators and its break-even prices.
PAPER = pd.DataFrame(
    [
        (370_009, 858, 1284, 0.13, 0.24, 0.41, 0.40, math.nan),
        (316_339, 392, 777, 0.04, 0.16, 0.50, 0.38, math.nan),
        (300_929, 243, 699, 0.02, 0.13, 0.54, 0.38, math.nan),
        (205_796, 1092, 1556, 1.00, 0.34, 0.28, 0.43, 51.195),
        (151_903, 1456, 2063, 1.00, 0.45, 0.20, 0.43, 51.738),
        (211_275, 1040, 1484, 0.14, 0.31, 0.30, 0.43, 51.351),
        (240_150, 780, 1143, 0.07, 0.23, 0.37, 0.41, 52.209),
        (278_523, 0, 630, 0.00, 0.07, 0.60, 0.38, math.nan),
        (348_352, 0, 1911, 0.00, 0.15, 0.55, 0.37, math.nan),
        (243_495, 0, 0, 0.00, 0.00, 0.70, 0.40, math.nan),
    ],
    index=PAPER_SETTINGS,
    columns=["expected_profit", "sold", "lost", *EVENTS, "break_even"],
)


@dataclass(frozen=True)
class Site:
    """What the studies give on one site."""

    settings: xr.Dataset
    table: pd.DataFrame  # by setting
    stock: xr.DataArray  # mean of setting A in units, by end of horizon and day
    mean_price: float

    def season(self, end: str, days: Sequence[int]) -> float:
        return float(self.stock.sel(horizon_end=end).reindex(day=list(days)).mean(skipna=False))

    def hump(self, end: str) -> float:
        return self.season(end, SUMMER) - self.season(end, WINTER)


def study_site(site: str, overrides: Sequence[str]) -> Site:
    # Named as `ghp studies` names it, so that its stores are found.
    chosen = [] if site == "paper_fitted" else [f"site={site}"]
    runs = {name: tidy(ghp.run_sweep(f"experiment={name}", *chosen, *overrides)) for name in STUDIES}
    for name, results in runs.items():
        if (results["status"] != "done").any():
            raise ghp.InputError(f"experiment={name} has failed cases on {site}, so the page is not written.")

    settings = runs["settings"]
    table = settings.drop_dims("day").to_dataframe()
    hydrogen_unit = table.tank_step * table.tank_steps_per_unit
    table["sold"] = table.hydrogen_sold / hydrogen_unit
    efficiencies = [case.plant.electrolyser_efficiency for case in scenarios_of(settings).values]
    table["made"] = table.energy_electrolysed * efficiencies / UNIT_MWH
    table["ppa_missed"] = table.ppa_shortfall / (table.ppa_shortfall + table.energy_delivered)

    _, curves, rival = against(runs["offtake_price"], "D_B")
    crossings = [(curve.crossing(rival) or [math.nan])[0] for curve in curves]
    table["break_even"] = pd.Series(crossings, index=OFFTAKE)
    _, curves = curves_along(runs["ppa_size"], "ppa.volume_mwh")
    table["best_ppa"] = [round(curve.x[curve.best()] / UNIT_MWH) for curve in curves]

    ends = runs["efficiency"].sel(plant_round_trip_efficiency=[0.5, 0.9])
    for column, variable in (("efficiency_gain", "expected_profit"), ("market_gain", "profit_market")):
        table[column] = ends[variable].diff("plant_round_trip_efficiency").squeeze().to_series()

    inventory = runs["inventory"]
    stock = inventory["mean_stock"] / (inventory["tank_step"] * inventory["tank_steps_per_unit"])
    return Site(settings, table, stock.compute(), ghp.load_scenario(f"site={site}").electricity.mean)


def graded(miss: float) -> str:
    """`miss` is a share of the figure claimed."""
    return "holds" if abs(miss) <= 0.01 else "nearly" if abs(miss) <= 0.05 else "fails"


def judged(truths: Sequence[bool] | pd.Series) -> str:
    return "holds" if all(truths) else "in part" if any(truths) else "fails"


def span(values: Sequence[float] | pd.Series, decimals: int = 0, sign: str = "") -> str:
    ends = [number(end(np.asarray(values, dtype=float)), decimals, sign) for end in (np.min, np.max)]
    return " to ".join(dict.fromkeys(ends))


Finding = tuple[str, str]  # the verdict, and the figures behind it


def gain(better: str, worse: str, published: float) -> Callable[[Site], Finding]:
    def check(site: Site) -> Finding:
        found = site.table.expected_profit[better] / site.table.expected_profit[worse] - 1
        return graded(found / published - 1), f"{number(100 * found, 1, '+')}%"

    return check


def gain_in_eur(site: Site) -> Finding:
    found = site.table.expected_profit["A"] - site.table.expected_profit["E"]
    return graded(found / 126_000 - 1), f"{number(found)} EUR"


def hydrogen_price(site: Site) -> Finding:
    price = site.table.price_hydrogen_sold["A"]
    return graded(price / 53.0 - 1), f"{number(price, 1)} EUR/MWh"


def break_even_margin(site: Site) -> Finding:
    margins = site.table.break_even[OFFTAKE] - site.mean_price
    if margins.isna().any():
        return "fails", f"{margins.isna().sum()} of 4 not by 55 EUR/MWh"
    return judged(margins.round().between(11, 13)), f"{span(margins, 1)} above"


def tipping_point(site: Site) -> Finding:
    best = site.table.best_ppa
    verdict = judged([best[fixed] < best[free] for fixed in OFFTAKE for free in FREE])
    return (
        verdict,
        f"the best size in units is {span(best[OFFTAKE])} under C, {span(best[FREE])} under A and B",
    )


def efficiency_gains(site: Site) -> Finding:
    gains = site.table.efficiency_gain.dropna()
    others = gains.drop(OFFTAKE)
    verdict = judged(gains[OFFTAKE] > others.max())
    return verdict, f"C gains {span(gains[OFFTAKE] / 1000)} thousand EUR, the others {span(others / 1000)}"


def relative_efficiency_gains(site: Site) -> Finding:
    gains = 100 * (site.table.efficiency_gain / site.table.expected_profit).dropna()
    others = gains.drop(OFFTAKE)
    return judged(
        gains[OFFTAKE] > others.max()
    ), f"C gains {span(gains[OFFTAKE])}%, the others {span(others)}%"


def market_with_efficiency(site: Site) -> Finding:
    gains = site.table.market_gain
    verdict = judged([gains["A"] <= 0, *(gains[FREE[1:]] > 0)])
    return (
        verdict,
        f"A {span([gains['A'] / 1000], 0, '+')}, B {span(gains[FREE[1:]] / 1000, 0, '+')} thousand EUR",
    )


def summer_stock(site: Site) -> Finding:
    summer, winter = (site.season("stop", days) for days in (SUMMER, WINTER))
    return judged([summer > winter]), f"{number(summer)} against {number(winter)} units"


def summer_wind(site: Site) -> Finding:
    stopping, ongoing = site.hump("stop"), site.hump("ongoing")
    return judged([ongoing > stopping / 2]), f"{number(ongoing, 1)} of those {number(stopping)} units remain"


def offtake_beats_no_storage(site: Site) -> Finding:
    gains = site.table.expected_profit[OFFTAKE] - site.table.expected_profit["E"]
    return judged(gains > 0), f"{span(gains / 1000, 0, '+')} thousand EUR"


def battery_losses(site: Site) -> Finding:
    rank = int(site.table.energy_lost.rank(ascending=False, method="min")["D_B"])
    return judged([rank == 2]), f"number {rank} of 10"


def ppa_is_met(site: Site) -> Finding:
    missed = site.table.ppa_missed
    return graded(missed.max()), f"{span(100 * missed, 1)}% of the volume is missed"


CLAIMS: dict[str, Callable[[Site], Finding]] = {
    "A earns 52% more than E": gain("A", "E", 0.52),
    "That is 126,000 EUR a year": gain_in_eur,
    "D(H2) earns 14.4% more than E": gain("D_H2", "E", 0.144),
    "A earns 6.2% more than D(B)": gain("A", "D_B", 0.062),
    "A sells its hydrogen at 53.0 EUR/MWh on average": hydrogen_price,
    "An offtake matches D(B) at 11 to 13 EUR/MWh above the mean electricity price": break_even_margin,
    "A larger PPA stops paying earlier under offtake than under A and B": tipping_point,
    "From a round trip of 0.5 to 0.9, the offtake settings gain most": efficiency_gains,
    "The same, with each gain as a share of the setting's profit": relative_efficiency_gains,
    "Over that range, market profit rises under B but not under A": market_with_efficiency,
    "A holds more stock in summer (June to August) than in winter (December to February)": summer_stock,
    "The wind causes that: most of it must then remain when the horizon is `ongoing`": summer_wind,
    "The offtake settings earn more than E": offtake_beats_no_storage,
    "D(B) loses the second most energy": battery_losses,
    "Every setting meets its PPA": ppa_is_met,
}


def page(sites: dict[str, Site], overrides: Sequence[str]) -> str:
    fitted, stated = (sites[name] for name in SITES)
    events = (fitted.table[EVENTS] - PAPER[EVENTS]).abs()
    lost_profit = PAPER.expected_profit["D_B"] - PAPER.expected_profit[OFFTAKE]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(number=number, span=span, spelled=paper_spelling)
    return environment.get_template("reproduction.md.jinja").render(
        paper=PAPER,
        fitted=fitted,
        stated=stated,
        offtake=OFFTAKE,
        events=EVENTS,
        misses={
            name: 100 * (site.table.expected_profit / PAPER.expected_profit - 1)
            for name, site in sites.items()
        },
        other_events_miss=events.drop("D_B").to_numpy().max(),
        implied_unit=lost_profit / ((PAPER.break_even[OFFTAKE] - 35) * PAPER.sold[OFFTAKE]),
        claims={claim: [check(sites[name]) for name in SITES] for claim, check in CLAIMS.items()},
        simulation=scenarios_of(fitted.settings).values[0].simulation,
        overrides=overrides,
    )


def main(argv: Sequence[str]) -> int:
    parser = Parser("python scripts/reproduction.py", str(__doc__))
    parser.add_argument("overrides", nargs="*", metavar="OVERRIDE", help="applied to every study")
    parser.add_argument("--docs", type=Path, default=HERE.parent / "docs", help="folder to write to")
    args = parser.parse(argv)
    sites = {site: study_site(site, args.overrides) for site in SITES}
    text = page(sites, args.overrides)
    (args.docs / "figures").mkdir(parents=True, exist_ok=True)
    plot_profit_parts(sites["paper_fitted"].settings).savefig(args.docs / "figures" / "settings.png", dpi=110)
    (args.docs / "reproduction.md").write_text(text, "utf-8")
    print(args.docs / "reproduction.md")
    return DONE


if __name__ == "__main__":
    sys.exit(run_command(main, sys.argv[1:]))
