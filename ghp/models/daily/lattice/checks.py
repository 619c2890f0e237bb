"""What the lattice would make of a scenario that its owner does not expect."""

from ghp.errors import InputError
from ghp.models.daily.lattice.steps import Steps, fewest_steps_per_unit, rounding_losses
from ghp.scenario.schema import Scenario, value_of
from ghp.units import KG_PER_MWH

WARN_ABOVE_LOSS = 0.10
# Under this, a price per MWh is under 0.5 EUR/kg, and more likely a price per kg.
_LEAST_LIKELY_HYDROGEN_PRICE = 15
_MOST_ADVISED_STEPS = 1000
_MOST_OFFTAKE_STEPS = 1e9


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
    cable_mw, farm_mw = scenario.plant.cable_mw, scenario.turbine.farm_mw
    if cable_mw < farm_mw / 2:
        warnings.append(
            f"plant.cable_mw={cable_mw:g} is under half the farm's {farm_mw:g} MW, so much of its power "
            "cannot be sold. Raise plant.cable_mw if that is not meant."
        )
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
    if price_key := {"market": "hydrogen.mean", "offtake": "offtake.price"}.get(scenario.hydrogen.sales):
        warnings += check_hydrogen_price(price_key, value_of(scenario, price_key))
    return tuple(warnings)


def check_hydrogen_price(name: str, price: float) -> list[str]:
    """A warning if a price per MWh looks like one per kg."""
    if not 0 < price < _LEAST_LIKELY_HYDROGEN_PRICE:
        return []
    return [
        f"{name} is taken as {price:g} EUR/MWh. If you mean EUR/kg, that is {price * KG_PER_MWH:.0f} EUR/MWh."
    ]


def _remedy(scenario: Scenario) -> str:
    if per_unit := fewest_steps_per_unit(scenario, _MOST_ADVISED_STEPS):
        return f"grid.tank_steps_per_unit={per_unit} would mend it."
    return f"It takes a grid.tank_steps_per_unit above {_MOST_ADVISED_STEPS}, or a smaller grid.unit_mwh."
