"""The figures that `invest` gives: their names and units. A year is 365 days."""

from ghp.models.variables import Variable

_RETURNS = {
    "investment": Variable("EUR", "Investment"),
    "operating_profit": Variable("EUR/year", "Operating profit"),
    "annualised_cost": Variable("EUR/year", "Annualised cost"),
    "net_profit": Variable("EUR/year", "Net profit"),
    "npv": Variable("EUR", "NPV"),
    "irr": Variable("1", "IRR"),
    "payback": Variable("years", "Payback"),
    "discounted_payback": Variable("years", "Discounted payback"),
}

INVESTMENT_VARIABLES = {
    **{
        f"{scope}_{name}": Variable(about.units, f"{about.long_name} of the {scope}")
        for scope in ("plant", "storage")
        for name, about in _RETURNS.items()
    },
    "baseline_profit": Variable("EUR/year", "Operating profit without storage or offtake"),
    "hydrogen_sold_yearly": Variable("kg/year", "Hydrogen sold"),
    "income_given_up": Variable("EUR/year", "Electricity income given up"),
    "lcoh": Variable("EUR/kg", "Levelised cost of hydrogen"),
    "breakeven_cost_fall": Variable("1", "Break-even fall in storage cost"),
    "breakeven_hydrogen_price": Variable("EUR/MWh", "Break-even hydrogen price"),
    "breakeven_hydrogen_price_per_kg": Variable("EUR/kg", "Break-even hydrogen price"),
}
