"""The figures that a case yields: their names, units and dimensions."""

from dataclasses import dataclass

from ghp.scenario.schema import Scenario

# Raise this whenever the same scenario would get other figures, so that stores do not mix the two.
MODEL_VERSION = 1

PROFIT_QUANTILES = {f"profit_p{percent:02}": percent / 100 for percent in (5, 10, 50, 90, 95)}


@dataclass(frozen=True)
class Variable:
    units: str
    long_name: str
    dims: tuple[str, ...] = ()

    @property
    def attrs(self) -> dict[str, str]:
        return {"units": self.units, "long_name": self.long_name}


@dataclass(frozen=True)
class Dimension(Variable):
    first: int = 1  # it counts up in whole numbers from here


DIMENSIONS = {
    "day": Dimension("1", "Day of the horizon"),
    "stock_level": Dimension("1", "Stock in tank steps", first=0),
    "week_hour": Dimension("h", "Hour of the week", first=0),
    "month": Dimension("1", "Month"),
    "tank_tenth": Dimension("1", "Tenth of the tank, from the bottom"),
    "price_group": Dimension("1", "Group of hours, from the cheapest"),
}

VARIABLES = {
    "expected_profit": Variable("EUR", "Expected profit"),
    "profit_mean": Variable("EUR", "Simulated mean profit"),
    "profit_standard_error": Variable("EUR", "Standard error of the mean profit"),
    "profit_std": Variable("EUR", "Standard deviation of profit"),
    **{name: Variable("EUR", f"{share:.0%} quantile of profit") for name, share in PROFIT_QUANTILES.items()},
    "profit_worst_5_percent": Variable("EUR", "Mean profit of the worst 5%"),
    "profit_hydrogen": Variable("EUR", "Hydrogen revenue"),
    "profit_ppa": Variable("EUR", "PPA revenue"),
    "profit_market": Variable("EUR", "Electricity market profit"),
    "profit_penalties": Variable("EUR", "Contract penalties"),
    "energy_produced": Variable("MWh", "Electricity produced, before curtailment"),
    "energy_sold": Variable("MWh", "Electricity sold on the market"),
    "energy_bought": Variable("MWh", "Electricity bought"),
    "energy_delivered": Variable("MWh", "Electricity delivered to the PPA"),
    "energy_curtailed": Variable("MWh", "Electricity curtailed"),
    "energy_electrolysed": Variable("MWh", "Electricity into the electrolyser"),
    "energy_generated": Variable("MWh", "Electricity out of the fuel cell"),
    "energy_lost": Variable("MWh", "Energy lost in conversion"),
    "hydrogen_sold": Variable("MWh", "Hydrogen sold"),
    "hydrogen_sold_tonnes": Variable("t", "Hydrogen sold, by mass"),
    "ppa_shortfall": Variable("MWh", "PPA shortfall"),
    "offtake_shortfall": Variable("MWh", "Offtake shortfall"),
    "final_stock": Variable("MWh", "Final stock"),
    "price_hydrogen_sold": Variable("EUR/MWh", "Mean price of hydrogen sold"),
    "price_electricity_sold": Variable("EUR/MWh", "Mean price of electricity sold"),
    "price_electricity_bought": Variable("EUR/MWh", "Mean price of electricity bought"),
    "p_hydrogen_sale": Variable("1", "Share of days with a hydrogen sale"),
    "p_buy": Variable("1", "Share of days with electricity bought"),
    "p_sell": Variable("1", "Share of days with electricity sold"),
    "p_ppa": Variable("1", "Share of days with a PPA delivery"),
    "usable_tank": Variable("MWh", "Tank that the lattice can use"),
    "usable_electrolyser": Variable("MW", "Electrolyser rating that the lattice can use"),
    "usable_fuel_cell": Variable("MW", "Fuel cell rating that the lattice can use"),
    "usable_max_sale": Variable("MWh", "Sale cap that the lattice can use"),
    "tank_steps_per_unit": Variable("1", "Tank steps per unit that were used"),
    "tank_step": Variable("MWh", "Hydrogen in one tank step"),
    "mean_stock": Variable("MWh", "Mean stock at the end of the day", ("day",)),
    "stock_distribution": Variable(
        "1", "Probability of the stock at the end of the day", ("day", "stock_level")
    ),
}


def variables_of(scenario: Scenario) -> dict[str, Variable]:
    """The variables that this scenario yields; NaN stands for those that it leaves uncomputed."""
    wanted = scenario.simulation.stock_distribution
    return {name: about for name, about in VARIABLES.items() if wanted or name != "stock_distribution"}
