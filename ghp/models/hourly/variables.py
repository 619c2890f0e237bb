"""The figures that an hourly case yields. One that means the same as in the daily model has the same name."""

from ghp.models.hourly.ledger import COLUMNS
from ghp.models.variables import VARIABLES, Variable

SIZES = {"week_hour": 168, "month": 12, "tank_tenth": 10, "price_group": 20}
WEEK_COLUMNS = ("price", "production", "electrolyser", "fuel_cell", "stock")
_FIRST_OF_APRIL = 90

_WITH_DISTRIBUTION = {
    name: about
    for name, about in VARIABLES.items()
    if not name.startswith(("usable_", "tank_steps_per_unit"))
} | {
    "profit_green_premium": COLUMNS["profit_green_premium"],
    "profit_running_costs": COLUMNS["profit_running_costs"],
    "energy_solar": Variable("MWh", "Solar part of the electricity produced"),
    "energy_bought_in": Variable("MWh", "Electricity bought for the PPA, away from the meter"),
    "hydrogen_made": COLUMNS["hydrogen_made"],
    "hydrogen_delivered": COLUMNS["hydrogen_delivered"],
    "running_hours": Variable("h", "Electrolyser's running hours"),
    "full_load_hours": Variable("h", "Electrolyser's full-load hours"),
    "starts": Variable("1", "Electrolyser's starts"),
    "green_share": Variable("1", "Share of the hydrogen made that counts as green"),
    "price_electrolyser": Variable("EUR/MWh", "Mean price of the electrolyser's power"),
    "tank_steps": Variable("1", "Tank steps that were used"),
    **{
        f"week_{name}": Variable(
            COLUMNS[name].units, f"{COLUMNS[name].long_name}, in one week", ("week_hour",)
        )
        for name in WEEK_COLUMNS
    },
    "stock_value": Variable("EUR/MWh", "Value of one more MWh in stock", ("month", "tank_tenth")),
    "group_price": Variable("EUR/MWh", "Mean electricity price of the group", ("price_group",)),
    "group_load": Variable("1", "Electrolyser's mean load in the group", ("price_group",)),
}
_WITHOUT = {name: about for name, about in _WITH_DISTRIBUTION.items() if name != "stock_distribution"}


def hourly_variables(stock_distribution: bool) -> dict[str, Variable]:
    return _WITH_DISTRIBUTION if stock_distribution else _WITHOUT


def shown_week(days: int) -> range:
    """The first of April, when the opening stock has worn off, or else the horizon's last."""
    first = max(min(_FIRST_OF_APRIL, days - 7), 0)
    return range(first, min(first + 7, days))
