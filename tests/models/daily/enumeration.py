"""The decision process by brute force, in plain Python. It shares only the random laws with ghp."""

import math
from functools import cache
from itertools import product

from ghp.models.daily.lattice.building import build_lattice


class Enumeration:
    def __init__(self, scenario):
        self.scenario, self.lattice = scenario, build_lattice(scenario)
        self.unit = scenario.grid.unit_mwh
        self.step = self.unit / self.lattice.steps.per_unit
        self.held = self.step / scenario.plant.fuel_cell_efficiency
        self.top = self.whole_steps(scenario.plant.tank_mwh)
        self.trade = cache(self.trade)

    def whole_steps(self, hydrogen_mwh):
        return math.floor(hydrogen_mwh / self.held + 1e-9)

    @staticmethod
    def due(volume, period):
        return math.floor(period * volume + 0.5 + 1e-9) - math.floor((period - 1) * volume + 0.5 + 1e-9)

    def trade(self, price, y, x, d):
        """The best cash from power, or None if the action breaks a limit."""
        plant, premium, dust = self.scenario.plant, self.scenario.electricity.buy_premium, 1e-9 * self.unit
        made, given, cable = y * self.unit, x * self.unit, 24 * plant.cable_mw
        out = max(0, given - made, -d * self.step)
        taken = (d * self.step + out) / (plant.electrolyser_efficiency * plant.fuel_cell_efficiency)
        if out > 24 * plant.fuel_cell_mw + dust or taken > 24 * plant.electrolyser_mw + dust:
            return None
        net = made - given + out - taken
        most_curtailed = made - given if out == 0 else 0
        # Cash is piecewise linear in the curtailment, so the best lies on a kink or a bound.
        corners = (0, most_curtailed, net, net + cable, net - (cable - given))
        nets = [net - curtailed for curtailed in corners if 0 <= curtailed <= most_curtailed]
        cash = [
            n * (price if n > 0 else price + premium)
            for n in nets
            if given + max(n, 0) <= cable + dust and -n <= cable + dust
        ]
        return max(cash) + given * self.scenario.ppa.price if cash else None

    def sales(self, day, price, stock):
        """Each possible (steps sold, cash)."""
        hydrogen, offtake = self.scenario.hydrogen, self.scenario.offtake
        if hydrogen.sales == "none" or day % hydrogen.every_days:
            return [(0, 0)]
        if hydrogen.sales == "market":
            return [
                (h, h * self.held * price)
                for h in range(min(stock, self.whole_steps(hydrogen.max_sale_mwh)) + 1)
            ]
        due = self.due(offtake.volume_mwh / self.held, day // hydrogen.every_days)
        sold = min(due, stock)
        return [(sold, self.held * (sold * offtake.price - (due - sold) * offtake.penalty))]

    def expected_profit(self):
        lattice, ppa = self.lattice, self.scenario.ppa
        power, gas = lattice.electricity, lattice.hydrogen
        pairs = list(product(range(len(power.levels)), range(len(gas.levels))))

        @cache
        def morning(day, i, j, owed, stock):
            if day > self.scenario.horizon.days:
                return 0
            total = 0
            for y, chance in enumerate(lattice.production[0]):
                options = (
                    cash + before_sale(day, i, j, owed - x, end)
                    for x, end in product(range(owed + 1), range(self.top + 1))
                    if (cash := self.trade(float(power.levels[i]), y, x, end - stock)) is not None
                )
                total += chance * max(options)
            return float(total)

        @cache
        def before_sale(day, i, j, owed, stock):
            return max(
                cash + evening(day, i, j, owed, stock - h)
                for h, cash in self.sales(day, gas.levels[j], stock)
            )

        @cache
        def evening(day, i, j, owed, stock):
            penalty = 0
            if day % ppa.every_days == 0:
                penalty = owed * self.unit * ppa.penalty
                owed = self.due(ppa.volume_mwh / self.unit, day // ppa.every_days + 1)
            later = (
                power.transition[i, m] * gas.transition[j, n] * morning(day + 1, m, n, owed, stock)
                for m, n in pairs
            )
            return sum(later) - penalty

        owed, stock = (
            self.due(ppa.volume_mwh / self.unit, 1),
            self.whole_steps(self.scenario.plant.initial_stock_mwh),
        )
        return sum(power.stationary[i] * gas.stationary[j] * morning(1, i, j, owed, stock) for i, j in pairs)
