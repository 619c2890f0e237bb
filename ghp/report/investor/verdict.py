"""The answer on one screen: build or not, which size, and what that rests on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ghp.analysis.investment.appraisal import costs_of
from ghp.analysis.investment.audit import SWING, Swing, average_figures, swings_of
from ghp.analysis.investment.cases import Cases
from ghp.report.assumed import prices_and_costs, span
from ghp.report.axes import IN_KG, Axis, axes_of, axis_for, columns_of, combinations, finished, spelled
from ghp.report.figures import style
from ghp.report.investor.investment import has_storage
from ghp.report.investor.sizing import SIZE_KEYS, edges, rounding_doubt, size_axes
from ghp.report.sections import CannotDraw, KeyFigure, Section, Table
from ghp.store.cases import DONE
from ghp.units import KG_PER_MWH, KWH_PER_KG

_MOST_ROWS = 12
_LEAST_SHORTFALL = 0.001
_NPV = "storage_npv"


@dataclass(frozen=True, eq=False)
class Choice:
    """The best size, for each combination of the axes that are neither sizes nor real years."""

    investment: xr.Dataset
    sizes: list[Axis]
    conditions: list[Axis]
    years: Axis | None
    best: np.typing.NDArray[np.intp]  # [combination], counted along the product of `sizes`
    npv: np.typing.NDArray[np.float64]  # [combination], as a mean over the years. NaN without storage

    @property
    def middle(self) -> int:
        """The combination with the median NPV, which stands for all."""
        known = np.flatnonzero(np.isfinite(self.npv))
        return int(known[np.argsort(self.npv[known], kind="stable")[(len(known) - 1) // 2]])

    def places(self, combination: int) -> dict[str, int]:
        counted = ((self.conditions, combination), (self.sizes, self.best[combination]))
        return {
            axis.dim: int(place)
            for axes, count in counted
            for axis, place in zip(axes, np.unravel_index(count, [axis.size for axis in axes]), strict=True)
        }

    def named(self, combination: int) -> str:
        return "; ".join(axis.says(self.places(combination)[axis.dim]) for axis in self.conditions)

    def case(self, combination: int) -> xr.Dataset:
        """With all its years."""
        return self.investment.isel(self.places(combination))


def choose(investment: xr.Dataset) -> Choice:
    """For `tidy` results of `invest`."""
    years, columns, sizes = (
        axis_for(investment, "record.years"),
        columns_of(investment),
        size_axes(investment),
    )
    for axis in axes_of(investment):
        # The rows of a file of cases are sizes to choose from if nothing else tells them apart.
        keys = {one.key for one in columns if one.dim == axis.dim and len(set(one.labels)) > 1} - {"case"}
        if axis.dim == "case" and keys and keys <= set(SIZE_KEYS):
            sizes.append(axis)
    taken = {axis.dim for axis in (*sizes, years) if axis}
    conditions = [axis for axis in axes_of(investment) if axis.dim not in taken]

    def table(values: xr.DataArray) -> np.typing.NDArray[np.float64]:
        mean = values.mean(years.dim, skipna=False) if years else values
        ordered = mean.transpose(*(axis.dim for axis in conditions + sizes))
        return ordered.values.reshape(combinations(conditions), combinations(sizes))

    npv = table(finished(investment, _NPV).where(has_storage(investment)))
    if np.isnan(npv).all():
        raise CannotDraw("no finished case has storage.")
    # Where none pays, the size that comes nearest is one that does something, not the cheapest idle one.
    useful = (npv > 0) | (table(finished(investment, "storage_operating_profit")) > 0)
    ranked = np.where(np.isfinite(npv) & (useful | ~useful.any(axis=1, keepdims=True)), npv, -np.inf)
    best = ranked.argmax(axis=1)
    return Choice(investment, sizes, conditions, years, best, npv[np.arange(len(best)), best])


def verdict_section(choice: Choice) -> Section:
    case = choice.case(choice.middle)
    figures = average_figures(case)
    labels = {
        dim: case[dim].values.item() for dim in choice.places(choice.middle) if not dim.startswith("costs")
    }
    return Section(
        "Verdict",
        headline=_headline(choice),
        key_figures=list(_key_figures(choice, case, figures)),
        text=[
            *filter(None, [" ".join(_remarks(choice, figures))]),
            f"{prices_and_costs(case)} {left_out(case)}",
            f"The assumptions that matter most, each {SWING:.0%} lower or higher:",
        ],
        points=[_swing_text(swing, case, choice.npv[choice.middle] > 0) for swing in swings_of(case)[:3]],
        tables=[_conditions_table(choice)] if 1 < len(choice.npv) <= _MOST_ROWS else [],
        opens_report=True,
        case=labels,
    )


def left_out(investment: xr.Dataset) -> str:
    stacks = [costs.stack for costs in costs_of(investment)]
    items = [
        *["new stacks (costs.stack.life_hours)"] * (not any(stack.life_hours for stack in stacks)),
        *["wear (costs.stack.degradation)"] * (not any(stack.degradation for stack in stacks)),
        "the farm's wake and other losses unless its data have them",
        "tax, debt, price trends, the grid connection, transport and the cost of forecast errors",
    ]
    return (
        f"Left out: {', '.join(items)}. Support or wear that is given as a cost changes the cash, "
        "but not how the plant is run."
    )


def money(amount: float, sign: str = "") -> str:
    if abs(amount) < 999_500:
        return f"{style.number(round(amount, -3 * (abs(amount) > 10_000)), 0, sign)} EUR"
    return f"{style.number(amount / 1e6, 1 + (abs(amount) < 1e7), sign)} million EUR"


def _in_a_sentence(title: str) -> str:
    """'PPA price' keeps its capitals."""
    return title if title[:2].isupper() else title[0].lower() + title[1:]


def _size(case: xr.Dataset) -> list[str]:
    plant = Cases(case).scenarios[0].plant
    tank = (
        f"{style.number(plant.tank_mwh * KG_PER_MWH)} kg"
        if case.attrs[IN_KG]
        else f"{spelled(plant.tank_mwh, 5)} MWh"
    )
    return [
        f"{spelled(plant.electrolyser_mw)} MW electrolyser" if plant.electrolyser_mw else "no electrolyser",
        f"{tank} tank" if plant.tank_mwh else "no tank",
        *([f"{spelled(plant.fuel_cell_mw)} MW fuel cell"] if plant.fuel_cell_mw else []),
    ]


def _headline(choice: Choice) -> str:
    known = np.isfinite(choice.npv)
    paying, count = int((choice.npv > 0).sum()), int(known.sum())
    # These axes can change the plant itself.
    plants_differ = any(axis.dim in ("case", "sample", "setting") for axis in choice.conditions)
    if not paying:
        tried = "sizes" if choice.sizes else "cases" if count > 1 else ""
        what = f"none of the {tried} tried earns" if tried else "the storage does not earn"
        answer = f"Do not build: {what} its cost."
    elif paying < count:
        names = (_in_a_sentence(axis.name) for axis in choice.conditions)
        about = "the case" if plants_differ else " and ".join(names)
        answer = f"It depends on {about}: the storage pays in {paying:,} of the {count:,} tried."
    elif len(set(choice.best[known])) > 1:
        answer = f"Build: the storage pays in all {count:,} cases tried, but its best size differs."
    elif plants_differ:
        answer = f"Build: the storage pays in all {count:,} cases tried."
    else:
        answer = f"Build: {', '.join(_size(choice.case(choice.middle)))}."
    is_finished = (choice.investment["status"] == DONE).all()
    return answer if is_finished else f"So far, {_in_a_sentence(answer)}"


def _key_figures(choice: Choice, case: xr.Dataset, figures: dict[str, float]) -> Iterator[KeyFigure]:
    npv, irr, payback = choice.npv[choice.middle], figures["storage_irr"], figures["storage_payback"]
    electrolyser, *rest = _size(case)
    label = "Size" if not choice.sizes else "Best size" if npv > 0 else "Size that comes nearest"
    yield KeyFigure(label, electrolyser, f"{', '.join(rest)}; costs {money(figures['storage_investment'])}")
    returns = [
        "no IRR" if math.isnan(irr) else f"IRR {style.number(100 * irr, 1)}%",
        "no payback" if math.isnan(payback) else f"payback in {style.number(payback, 1)} years",
    ]
    yield KeyFigure("NPV against the farm alone", money(npv, "+"), ", ".join(returns))
    if math.isfinite(figures["lcoh"]):
        sold = f"{style.number(figures['hydrogen_sold_yearly'] / 1000)} t a year"
        price = style.number(figures["sale_price"], 2)
        yield KeyFigure(
            "Cost of hydrogen",
            f"{style.number(figures['lcoh'], 2)} EUR/kg",
            f"{sold}, sold at {price} EUR/kg",
        )

    solved = "breakeven_hydrogen_price_per_kg" in case and not choice.years
    price_kg = float(case["breakeven_hydrogen_price_per_kg"]) if solved else figures["breakeven_price_as_run"]
    per_kw = figures["breakeven_electrolyser_investment"]
    cost = (
        "no electrolyser is cheap enough"
        if math.isnan(per_kw)
        else f"or an electrolyser at {style.number(per_kw)} EUR/kW"
    )
    # Without support, grant or premium, the price as run is the cost of hydrogen over again.
    if math.isfinite(price_kg) and not abs(price_kg - figures["lcoh"]) < 0.005:
        remark = ("" if solved else "if run the same; ") + cost
        yield KeyFigure("Just pays at", f"{style.number(price_kg, 2)} EUR/kg", remark)
    elif math.isfinite(per_kw):
        remark = "for the electrolyser" + f", or {style.number(price_kg, 2)} EUR/kg" * math.isfinite(price_kg)
        yield KeyFigure("Just pays at", f"{style.number(per_kw)} EUR/kW", remark)
    elif math.isfinite(price_kg):
        yield KeyFigure("Just pays at", f"{style.number(price_kg, 2)} EUR/kg", cost)

    if choice.years:
        profit = case["plant_operating_profit"].values
        label = f"Plant's worst year, {choice.years.labels[profit.argmin()]}"
        yield KeyFigure(label, money(profit.min()), f"operating profit; mean {money(profit.mean())}")
    elif math.isfinite(bad := float(case["bad_year_profit"])):
        remark = f"operating profit; mean {money(figures['expected_profit'])}"
        yield KeyFigure("Plant, one year in ten", f"under {money(bad)}", remark)


def _remarks(choice: Choice, figures: dict[str, float]) -> Iterator[str]:
    places, pays = choice.places(choice.middle), choice.npv[choice.middle] > 0
    if choice.conditions:
        low, high = (money(end(choice.npv), "+") for end in (np.nanmin, np.nanmax))
        yield (
            f"The NPV runs from {low} to a best of {high} ({choice.named(int(np.nanargmax(choice.npv)))}). "
            f"The figures here are for the middle case ({choice.named(choice.middle)})."
        )
    if beyond := edges(places, [axis for axis in choice.sizes if axis.numeric]):
        yield (
            f"The {'best' if pays else 'nearest'} size lies at the edge of those tried: {beyond} may do "
            "better, so widen the sweep."
        )
    elif not choice.sizes and not choice.conditions:
        yield "No other size was tried."
    if size_axes(choice.investment) and not choice.years:
        yield from rounding_doubt(
            choice.investment.isel({axis.dim: places[axis.dim] for axis in choice.conditions})
        )
    if choice.years:
        npv = choice.case(choice.middle)[_NPV]
        yield (
            f"Figures are for the mean of {npv.size} choices of real years. If every year were like one of "
            f"them, the NPV would be {money(float(npv.min()), '+')} to {money(float(npv.max()), '+')}."
        )
    cases = Cases(choice.case(choice.middle))
    short = cases.stored("offtake_shortfall").sum()
    offtake = cases.stored("hydrogen_delivered" if "hydrogen_delivered" in cases.results else "hydrogen_sold")
    if short > _LEAST_SHORTFALL * (due := short + offtake.sum()):
        yield f"It leaves {short / due:.1%} of the offtake undelivered."
    yield (
        f"With the cost of the farm, the whole plant has an NPV of {money(figures['plant_npv'], '+')}, "
        f"and the farm alone {money(figures['farm_npv'], '+')}."
    )
    if pays and 0 < (salvage := figures["salvage_now"]) > choice.npv[choice.middle]:
        yield f"It pays only through its salvage value, which adds {money(salvage)} to the NPV."
    if not choice.years and cases.scenarios[0].record.digest and cases.results["bad_year_profit"].notnull():
        yield "A real bad year can be worse than the simulated one in ten: sweep record.years to see each."


def swing_label(swing: Swing, case: xr.Dataset) -> str:
    """With the value that is assumed, in the user's units."""
    if swing.value is None:
        return swing.title
    in_kg = case.attrs[IN_KG]
    scale, unit = {
        "": (100, "%"),
        "EUR/kWh": (KWH_PER_KG, " EUR/kg") if in_kg else (1, " EUR/kWh"),
        "EUR/MWh": (1 / KG_PER_MWH, " EUR/kg") if in_kg else (1, " EUR/MWh"),
    }.get(swing.unit, (1, f" {swing.unit}"))
    return f"{swing.title} ({span([swing.value], scale)}{unit})"


def _swing_text(swing: Swing, case: xr.Dataset, pays: bool) -> str:
    flips = any((npv > 0) != pays for npv in (swing.npv_if_lower, swing.npv_if_higher))
    return (
        f"{swing_label(swing, case)}: the NPV becomes {money(swing.npv_if_lower, '+')} or "
        f"{money(swing.npv_if_higher, '+')}" + (", which can turn the verdict." if flips else ".")
    )


def _conditions_table(choice: Choice) -> Table:
    known = np.flatnonzero(np.isfinite(choice.npv)).tolist()
    columns = {
        axis.title: [axis.labels[choice.places(n)[axis.dim]] for n in known] for axis in choice.conditions
    }
    columns["Verdict"] = ["Build" if choice.npv[n] > 0 else "Do not build" for n in known]
    columns["Best or nearest size"] = [", ".join(_size(choice.case(n))) for n in known]
    npv = {"NPV against the farm alone (EUR)": [style.number(choice.npv[n]) for n in known]}
    return Table.of(columns | npv, "The verdict for each of the values that were swept.", len(columns))
