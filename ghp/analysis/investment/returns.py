"""The figures that `invest` gives, and how each is read from the cash flows. A year is 365 days."""

import numpy as np

from ghp.analysis.investment import finance
from ghp.analysis.investment.cases import Operation, ratio
from ghp.analysis.investment.cash_flows import OPERATING_ITEMS, CashFlows, scopes_of, storage_flows
from ghp.analysis.investment.costs import STORAGE_PARTS, Costs, with_costs
from ghp.models.arrays import Floats
from ghp.models.variables import Variable

Figures = dict[str, Floats]

# Each part of the levelised cost, with its items.
LCOH_PARTS = {
    "investment": ("Investment", ("investment", "replacements", "salvage")),
    "om": ("O&M", ("fixed_om", "fixed_yearly", "running_costs")),
    "stacks": ("Stacks", ("stacks",)),
    "power_bought": ("Power bought", ("power_bought",)),
    "power_not_sold": ("Power not sold", ("power_sold",)),
    "penalties": ("Offtake penalties", ("offtake_penalties",)),
}
_RETURNS = {
    "investment": Variable("EUR", "Investment"),
    "operating_profit": Variable("EUR/year", "Operating profit"),
    "annualised_cost": Variable("EUR/year", "Annualised cost"),
    "net_profit": Variable("EUR/year", "Net profit"),
    "npv": Variable("EUR", "NPV"),
    "irr": Variable("1", "IRR"),
    "payback": Variable("years", "Payback"),
    "discounted_payback": Variable("years", "Discounted payback"),
    "salvage": Variable("EUR", "Salvage value"),
}
INVESTMENT_VARIABLES = {
    **{
        f"{scope}_{name}": Variable(about.units, f"{about.long_name} of the {title}")
        for scope, title in (("plant", "plant"), ("storage", "storage"), ("farm", "farm alone"))
        for name, about in _RETURNS.items()
    },
    "baseline_profit": Variable("EUR/year", "Operating profit without storage or offtake"),
    "bad_year_profit": Variable("EUR/year", "Operating profit of the plant in one year in ten"),
    "hydrogen_sold_yearly": Variable("kg/year", "Hydrogen sold"),
    "income_given_up": Variable("EUR/year", "Electricity income given up"),
    "lcoh": Variable("EUR/kg", "Levelised cost of hydrogen"),
    **{f"lcoh_{name}": Variable("EUR/kg", f"Levelised cost: {part[0]}") for name, part in LCOH_PARTS.items()},
    "breakeven_cost_fall": Variable("1", "Break-even fall in storage cost"),
    "breakeven_electrolyser_investment": Variable("EUR/kW", "Break-even electrolyser cost"),
    "breakeven_price_as_run": Variable("EUR/kg", "Break-even hydrogen price, if run the same"),
    "breakeven_hydrogen_price": Variable("EUR/MWh", "Break-even hydrogen price"),
    "breakeven_hydrogen_price_per_kg": Variable("EUR/kg", "Break-even hydrogen price"),
}


def figures_of(operation: Operation, costs: Costs) -> Figures:
    scopes = scopes_of(operation, costs)
    figures = {
        f"{scope}_{name}": values
        for scope, flows in scopes.items()
        for name, values in _returns(flows, costs).items()
    }
    npv = figures["storage_npv"]
    return figures | _hydrogen(scopes["storage"], npv, costs) | _breakeven_costs(operation, npv, costs)


def storage_npv(operation: Operation, costs: Costs) -> Floats:
    return finance.present_value(storage_flows(operation, costs).net, costs.discount_rate)


def per_year(present_value: Floats, costs: Costs) -> Floats:
    """The even amount in each year of operation that has this present value."""
    rate = costs.discount_rate
    return present_value * (1 + rate) ** costs.build_years / finance.annuity_factor(rate, costs.project_years)


def _returns(flows: CashFlows, costs: Costs) -> Figures:
    rate, net = costs.discount_rate, flows.net
    npv = finance.present_value(net, rate)
    profit = per_year(finance.present_value(flows.total(*OPERATING_ITEMS), rate), costs)
    outlays = flows.total("investment", "grant", "stacks", "replacements")
    income = flows.total(*OPERATING_ITEMS, "fixed_om", "variable_om", "fixed_yearly")
    return {
        "investment": 0 - flows.items["investment"][:, 0],
        "operating_profit": profit,
        "annualised_cost": profit - per_year(npv, costs),
        "net_profit": per_year(npv, costs),
        "npv": npv,
        # What loses money in every year has no return, whatever its parts are worth at the end.
        "irr": np.where((income > 0).any(axis=1), finance.internal_rate(net, rate), np.nan),
        "payback": finance.payback_years(income, outlays),
        "discounted_payback": finance.payback_years(
            finance.discounted(income, rate), finance.discounted(outlays, rate)
        ),
        "salvage": flows.items["salvage"][:, -1],
    }


def _hydrogen(storage: CashFlows, npv: Floats, costs: Costs) -> Figures:
    def value(*items: str) -> Floats:
        return finance.present_value(storage.total(*items), costs.discount_rate)

    kilograms = finance.present_value(storage.hydrogen_kg, costs.discount_rate)
    parts = {f"lcoh_{name}": ratio(0 - value(*items), kilograms) for name, (_, items) in LCOH_PARTS.items()}
    given_up = 0 - value("power_sold", "power_bought", "offtake_penalties", "unsplit_gain")
    # The wear of the green premium is in `wear` too, but does not move with the price.
    sales, premium = value("hydrogen_sales"), value("green_premium")
    worn_sales = sales + value("wear") * sales / np.where(sales + premium == 0, 1, sales + premium)
    return parts | {
        "income_given_up": np.where(np.isnan(kilograms), np.nan, per_year(given_up, costs)),
        "lcoh": np.sum(list(parts.values()), axis=0),
        "breakeven_price_as_run": np.maximum(ratio(worn_sales - npv, kilograms), 0),
    }


def _breakeven_costs(operation: Operation, npv: Floats, costs: Costs) -> Figures:
    """The NPV is linear in each price, so two of its values give the root."""

    def npv_at(price: float, *parts: str) -> Floats:
        return storage_npv(
            operation, with_costs(costs, {f"costs.{part}.investment": price for part in parts})
        )

    all_free, free, dear = npv_at(0, *STORAGE_PARTS), npv_at(0, "electrolyser"), npv_at(1000, "electrolyser")
    return {
        "breakeven_cost_fall": np.where(all_free >= 0, ratio(-npv, all_free - npv), np.nan),
        "breakeven_electrolyser_investment": np.where(free >= 0, 1000 * ratio(free, free - dear), np.nan),
    }
