"""What the lattice would make of a scenario that its owner does not expect."""

import math
from collections.abc import Iterator

from ghp.errors import InputError
from ghp.models.daily.lattice.steps import Steps, count_steps, fewest_steps_per_unit, rounding_losses
from ghp.scenario.derived import PAPER_SALE_CAP_ELECTRIC_MWH
from ghp.scenario.schema import Scenario, value_of
from ghp.units import HOURS_PER_DAY

WARN_ABOVE_LOSS = 0.10
_MOST_ADVISED_STEPS = 1000
_MOST_OFFTAKE_STEPS = 1e9
_OFFTAKE, _TURNOVER = "the offtake, at its penalty", "what the plant can turn over"
_MOST_BINDING_LOSS = {_OFFTAKE: 0.001, _TURNOVER: 0.01}
_PAPER_ELECTROLYSER_MW, _PAPER_SALE_DAYS = 5, 14
_CAP_MARGIN = 1.05


def check_lattice(scenario: Scenario, steps: Steps) -> tuple[str, ...]:
    """Refuse a lattice that cannot stand for the plant, and return warnings for one that does so badly."""
    losses = rounding_losses(scenario, steps.per_unit)
    for name in ("plant.tank_mwh", "plant.electrolyser_mw"):
        if losses.get(name) == 1:
            raise InputError(
                f"{name} is {value_of(scenario, name):g}, which rounds to nothing in tank steps of "
                f"{steps.hydrogen_mwh:.3g} MWh. {_remedy(scenario)} Use 0 for none."
            )
    volume_mwh = scenario.offtake.volume_mwh or 0
    if scenario.hydrogen.sales == "offtake" and volume_mwh > _MOST_OFFTAKE_STEPS * steps.hydrogen_mwh:
        raise InputError(f"offtake.volume_mwh is {volume_mwh:g}, but must be under a billion tank steps.")

    warnings = [
        f"rounding to whole tank steps costs {loss:.0%} of {name}={value_of(scenario, name):g}. "
        f"{_remedy(scenario)}"
        for name, loss in losses.items()
        if loss > WARN_ABOVE_LOSS
    ]
    if steps.most_owed_units and not steps.cable_units:
        warnings.append(
            f"the cable carries less than grid.unit_mwh={steps.unit_mwh:g} a day, so the PPA gets nothing. "
            "Lower grid.unit_mwh, or set ppa.volume_mwh=0."
        )
    if scenario.ppa.volume_mwh and scenario.ppa.every_days > scenario.horizon.days:
        warnings.append(
            f"ppa.every_days={scenario.ppa.every_days} is longer than horizon.days={scenario.horizon.days}, "
            "so the window never closes and no shortfall is penalised."
        )
    if scenario.ppa.volume_mwh and not steps.tank and steps.electrolyser and steps.fuel_cell:
        warnings.append(
            "plant.tank_mwh=0 does not remove the storage: bought power still passes through the "
            "electrolyser and the fuel cell to the PPA on the same day, and any gain comes from that. For "
            "the farm alone, also give plant.electrolyser_mw=0 plant.fuel_cell_mw=0."
        )
    return (*warnings, *_costly_rounding(scenario, steps), *_papers_sale_cap(scenario))


def _costly_rounding(scenario: Scenario, steps: Steps) -> Iterator[str]:
    """A few per cent of a part matter where that part limits what is delivered or sold each time."""
    lost, name, effect = _binding_loss(scenario, steps)
    if lost <= _MOST_BINDING_LOSS[effect]:
        return
    enough = _MOST_BINDING_LOSS[effect] / 5
    finer = (
        k
        for k in range(1, _MOST_ADVISED_STEPS + 1)
        if _binding_loss(scenario, count_steps(scenario, k))[0] <= enough
    )
    yield (
        f"rounding {name}={value_of(scenario, name):g} to whole tank steps loses {lost:.1%} of {effect}, so "
        f"the profit is too low. {_advice(next(finer, None))}"
    )


def _binding_loss(scenario: Scenario, steps: Steps) -> tuple[float, str, str]:
    """The share that whole steps lose, the key of the part at fault, and what it is a share of."""
    plant, hydrogen = scenario.plant, scenario.hydrogen
    days = 1 if hydrogen.sales == "none" else hydrogen.every_days
    made_mwh = HOURS_PER_DAY * days * plant.electrolyser_mw * plant.electrolyser_efficiency
    parts = {"plant.tank_mwh": (plant.tank_mwh, steps.tank)}
    if hydrogen.sales == "offtake":
        parts["plant.electrolyser_mw"] = (made_mwh, days * steps.electrolyser)
        wanted, effect = scenario.offtake.volume_mwh or 0, _OFFTAKE
    else:
        parts |= (
            {"hydrogen.max_sale_mwh": (hydrogen.sale_cap_mwh, steps.sale_cap)} if hydrogen.on_market else {}
        )
        wanted, effect = made_mwh, _TURNOVER
    possible = min(wanted, *(mwh for mwh, _ in parts.values()))
    name = min(parts, key=lambda name: parts[name][1])
    return 1 - parts[name][1] * steps.hydrogen_mwh / possible if possible else 0, name, effect


def _papers_sale_cap(scenario: Scenario) -> Iterator[str]:
    """The cap suits the paper's plant at the paper's prices, at which little hydrogen is worth making."""
    plant, hydrogen = scenario.plant, scenario.hydrogen
    cap = hydrogen.sale_cap_mwh
    if not (hydrogen.on_market and cap == PAPER_SALE_CAP_ELECTRIC_MWH / plant.fuel_cell_efficiency):
        return
    input_mw = min(plant.electrolyser_mw, scenario.turbine.farm_mw + plant.cable_mw)
    daily_mwh = HOURS_PER_DAY * input_mw * plant.electrolyser_efficiency
    most = min(plant.tank_mwh, daily_mwh * hydrogen.every_days)
    pays = hydrogen.mean * plant.electrolyser_efficiency > scenario.electricity.mean
    if most > _CAP_MARGIN * cap and (
        pays or input_mw > _PAPER_ELECTROLYSER_MW or hydrogen.every_days > _PAPER_SALE_DAYS
    ):
        yield (
            f"hydrogen.max_sale_mwh is the paper's {cap:,.0f} MWh a sale, which holds this plant back: it "
            f"could sell up to {most:,.0f}. Give your own cap, or "
            f"hydrogen.max_sale_mwh={math.ceil(plant.tank_mwh)} for none."
        )


def _remedy(scenario: Scenario) -> str:
    return _advice(fewest_steps_per_unit(scenario, _MOST_ADVISED_STEPS))


def _advice(per_unit: int | None) -> str:
    if per_unit:
        return f"grid.tank_steps_per_unit={per_unit} would mend it."
    return f"It takes a grid.tank_steps_per_unit above {_MOST_ADVISED_STEPS}, or a smaller grid.unit_mwh."
