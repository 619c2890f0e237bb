"""The prices and costs behind a figure, in words that stay with it when it is pasted elsewhere."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import xarray as xr

from ghp.analysis.investment.appraisal import costs_of
from ghp.analysis.investment.costs import COST_KEYS, PARTS, cost_title, values_taken
from ghp.errors import InputError
from ghp.report.axes import spelled
from ghp.report.scenarios import some_scenarios
from ghp.scenario.records import record_of
from ghp.scenario.relevance import unused_keys
from ghp.scenario.schema import Scenario, value_of
from ghp.scenario.twins import TWIN_OF, TWINS
from ghp.units import KG_PER_MWH, KWH_PER_KG

# Each with whether it is named when it is 0.
_PRICES = {
    "electricity.buy_premium": ("buy premium", False),
    "ppa.price": ("PPA", True),
    "offtake.price": ("offtake", True),
    "hydrogen.mean": ("hydrogen market", True),
    "rfnbo.premium": ("green premium", False),
}
_SIZES = {
    "electrolyser": "plant.electrolyser_mw",
    "tank": "plant.tank_mwh",
    "fuel_cell": "plant.fuel_cell_mw",
    "wind_farm": "turbine.rated_mw",
    "solar": "solar.mw",
}
_EXTRAS = (
    "stack.investment",
    "grant",
    "support_per_kg",
    "fixed_yearly",
    "wind_farm.variable_om",
    "build_years",
)


def prices_and_costs(results: xr.Dataset) -> str:
    """Costs are named for the Dataset of `invest` alone. What differs between cases is given as a range."""
    if not (scenarios := some_scenarios(results)):
        return ""
    in_kg = any(scenario.in_kg for scenario in scenarios)
    text = f"Prices: {', '.join(_prices(results, scenarios, in_kg))}."
    return text + (
        f" Costs: {', '.join(_costs(results, scenarios, in_kg))}." if "storage_npv" in results else ""
    )


def span(values: Iterable[float], scale: float = 1) -> str:
    """'40', or '30 to 60'."""
    ends = [value * scale for value in values]
    digits = 4 if max(map(abs, ends)) < 1000 else 0
    rounded = (float(f"{end:.{digits}g}") if digits else round(end) for end in (min(ends), max(ends)))
    return " to ".join(dict.fromkeys(map(spelled, rounded)))


def _prices(results: xr.Dataset, scenarios: Sequence[Scenario], in_kg: bool) -> Iterator[str]:
    unused = list(map(unused_keys, scenarios))
    # The scenarios may be a sample, which can miss an axis's ends.
    swept = {
        coord.attrs.get("key"): coord.values for coord in results.coords.values() if coord.dtype.kind in "fiu"
    }

    def taken(key: str) -> list[float]:
        values = [value_of(one, key) for one, idle in zip(scenarios, unused, strict=True) if key not in idle]
        ends = [*np.ravel(swept.get(key, []))]
        if (twin := TWIN_OF.get(key, "")) in swept:
            ends += map(TWINS[twin].convert, np.ravel(swept[twin]))
        return [float(value) for value in values + ends if np.isfinite(value)] if values else []

    try:
        records = [_real_prices(one) for one in scenarios if one.record.digest]
        power = taken("electricity.mean") + [mean for mean, _ in records]
        years = sorted({year for _, years in records for year in years})
        period = " to ".join(dict.fromkeys(map(str, years[:1] + years[-1:])))
        yield f"power {span(power)} EUR/MWh on average" + f" (days of {period})" * bool(years)
    except InputError:
        yield "power as in the record"
    for key, (name, even_if_zero) in _PRICES.items():
        if (values := taken(key)) and (even_if_zero or any(values)):
            per_kg = in_kg and key in TWIN_OF
            yield (
                f"{name} {span(round(value / KG_PER_MWH, 2) for value in values)} EUR/kg"
                if per_kg
                else f"{name} {span(values)} EUR/MWh"
            )


def _real_prices(scenario: Scenario) -> tuple[float, set[int]]:
    """The mean price of the chosen days of the record, and their years."""
    record = record_of(scenario)
    years = record.dates.astype("datetime64[Y]").astype(int) + 1970
    chosen = np.isin(years, scenario.record.years or years)
    return scenario.record.mean_price or float(record.price[chosen].mean()), set(years[chosen].tolist())


def parts_of(scenarios: Sequence[Scenario]) -> list[str]:
    """The parts that some of these plants have, by the names of their costs."""
    return [part for part, size in _SIZES.items() if any(value_of(one, size) for one in scenarios)]


def _costs(investment: xr.Dataset, scenarios: Sequence[Scenario], in_kg: bool) -> Iterator[str]:
    taken = values_taken(costs_of(investment))
    for part in parts_of(scenarios):
        key = f"costs.{part}.investment"
        scale, unit = (KWH_PER_KG, "EUR/kg") if in_kg and part == "tank" else (1, COST_KEYS[key].unit)
        yield f"{PARTS[part].lower()} {span(taken[key], scale)} {unit}"
    for key in (f"costs.{name}" for name in _EXTRAS):
        if any(taken[key]):
            title = cost_title(key)
            yield f"{title[0].lower()}{title[1:]} {span(taken[key])} {COST_KEYS[key].unit}"
    if any(wear := taken["costs.stack.degradation"]):
        yield f"wear {span(wear, 100)}% per 1,000 hours"
    if not any(taken["costs.salvage"]):
        yield "no salvage"
    yield f"{span(taken['costs.discount_rate'], 100)}% real over {span(taken['costs.project_years'])} years"
