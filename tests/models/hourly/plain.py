"""The hourly model as docs/hourly.md states it, one number at a time. It shares no code with the solver."""

import datetime
import math
from dataclasses import dataclass

import numpy as np
from scipy.stats import norm

from ghp.models.price_chain import price_chain

EPS = 1e-9


@dataclass
class Move:
    e: float
    g: float
    net: float
    cash: float
    stock: float


class Plant:
    def __init__(self, scenario):
        self.s, plant, hydrogen, offtake = scenario, scenario.plant, scenario.hydrogen, scenario.offtake
        self.hours, self.rating, self.tank = scenario.grid.slot_hours, plant.electrolyser_mw, plant.tank_mwh
        self.levels = np.linspace(0, self.tank, scenario.grid.tank_steps + 1 if self.tank else 1)
        self.inputs = np.array([0, *(plant.curve_load or [1])]) * self.rating
        self.outputs = self.inputs * plant.electrolyser_efficiency * [0, *(plant.curve_efficiency or [1])]
        volume = offtake.volume_mwh if hydrogen.sales in ("offtake", "both") else 0
        self.draw = volume / 24 / hydrogen.every_days if offtake.steady else 0
        self.due = 0 if offtake.steady else volume
        self.cap = hydrogen.sale_cap_mwh if hydrogen.sales in ("market", "both") else 0
        self.premium = 0 if hydrogen.sales == "none" else scenario.rfnbo.premium

    def at(self, values, stock):
        return np.interp(stock, self.levels, values)

    def imports(self, price):
        barred = self.s.rfnbo.only and price > self.s.rfnbo.cheap_price + EPS
        return 0 if barred else self.s.plant.most_import_mw

    def meter_cash(self, price, net):
        ppa, buy_price = self.s.ppa, price + self.s.electricity.buy_premium
        served = min(max(net, 0), ppa.baseload_mw)
        lacking = max(-ppa.penalty, ppa.price - buy_price) if ppa.buy_in else -ppa.penalty
        traded = (net - served) * (price if net > 0 else buy_price)
        return served * ppa.price + traded + (ppa.baseload_mw - served) * lacking

    def move(self, price, own, stock, was_on, e, g):
        """None if it is not allowed."""
        s, plant = self.s, self.s.plant
        low, high = max(g - e, -self.imports(price)), min(own + g - e, plant.cable_mw)
        if low > high + EPS or e > self.rating + EPS or g > plant.fuel_cell_mw + EPS:
            return None
        made, used = np.interp(e, self.inputs, self.outputs), g / plant.fuel_cell_efficiency
        after = stock + (made - used - self.draw) * self.hours
        if 0 < e < plant.min_load * self.rating - EPS or after > self.tank + EPS or (g and after < -EPS):
            return None
        nets = [min(max(net, low), high) for net in (low, 0, s.ppa.baseload_mw, high)]
        most = max(self.meter_cash(price, net) for net in nets)
        net = max(net for net in nets if self.meter_cash(price, net) >= most - EPS)
        green = 1 if price <= s.rfnbo.cheap_price + EPS or not e else 1 + min(net, 0) / e
        hourly = most + made * (green * self.premium - plant.variable_cost) - used * self.premium
        short = max(-after, 0)
        cash = (
            hourly * self.hours
            + (self.draw * self.hours - short) * s.offtake.price
            - short * s.offtake.penalty
        )
        start = plant.start_cost * self.rating if e and not was_on else 0
        return Move(e, g, net, cash - start, min(max(after, 0), self.tank))

    def moves(self, price, own, stock, was_on):
        plant, baseload, imports = self.s.plant, self.s.ppa.baseload_mw, self.imports(price)
        cable = plant.cable_mw
        loads = [*self.inputs, plant.min_load * self.rating, min(self.rating, own + imports)]
        loads += [own, own - baseload, own - cable, imports]
        outputs = [min(plant.fuel_cell_mw, cable), baseload, baseload - own, cable - own]
        for rate in (self.levels - stock) / self.hours + self.draw:
            if rate < 0:
                outputs.append(-rate * plant.fuel_cell_efficiency)
            elif rate <= self.outputs[-1] + EPS:
                loads.append(np.interp(rate, self.outputs, self.inputs))
        pairs = {(0, 0), *((e, 0) for e in loads if e > EPS), *((0, g) for g in outputs if g > EPS)}
        return [move for e, g in pairs if (move := self.move(price, own, stock, was_on, e, g))]

    def worth(self, move, after):
        return move.cash + self.at(after[int(move.e > 0)], move.stock)

    def sales(self, tonight, price, stock):
        """Each amount that the market might take, with its worth."""
        amounts = {0, min(stock, self.cap), *(sold for sold in stock - self.levels if 0 <= sold <= self.cap)}
        return {sold: sold * price + self.at(tonight, stock - sold) for sold in amounts}

    def offtake(self, stock):
        taken = min(stock, self.due)
        return taken, taken * self.s.offtake.price - (self.due - taken) * self.s.offtake.penalty

    def before_sales(self, tonight, price):
        market = [max(self.sales(tonight, price, stock).values()) for stock in self.levels]
        offtakes = [self.offtake(stock) for stock in self.levels]
        return [
            cash + self.at(market, stock - taken)
            for stock, (taken, cash) in zip(self.levels, offtakes, strict=True)
        ]

    def values(self, prices, powers, tonight, sale):
        """[slot, off or on, level]"""
        values = [tonight if sale is None else [self.before_sales(row, sale) for row in tonight]]
        for price, own in zip(prices[::-1], powers[::-1], strict=True):
            rows = [
                [
                    max(self.worth(move, values[0]) for move in self.moves(price, own, stock, on))
                    for stock in self.levels
                ]
                for on in range(2 if self.s.plant.start_cost else 1)
            ]
            values.insert(0, [rows[0], rows[-1]])
        return np.array(values)

    def follow(self, prices, powers, values, tonight, sale, stock, on):
        """The moves, the day's cash, and the stock that it ends with."""
        made = []
        for price, own, after in zip(prices, powers, values[1:], strict=True):
            moves = self.moves(price, own, stock, on)
            best = max(self.worth(move, after) for move in moves)
            made.append(
                min((m for m in moves if self.worth(m, after) >= best - 1e-7), key=lambda m: m.e + m.g)
            )
            stock, on = made[-1].stock, made[-1].e > 0
        cash = sum(move.cash for move in made)
        if sale is not None:
            taken, earned = self.offtake(stock)
            sales = self.sales(tonight[int(on)], sale, stock - taken)
            sold = min(sold for sold, worth in sales.items() if worth >= max(sales.values()) - 1e-7)
            stock, cash = stock - taken - sold, cash + earned + sold * sale
        return made, cash, stock


def place_of(date):
    day = 28 if (date.month, date.day) == (2, 29) else date.day
    return (datetime.date(2001, date.month, day) - datetime.date(2001, 1, 1)).days


class Weather:
    """The chain of a record that needs no rescaling."""

    def __init__(self, scenario, record):
        self.dates, self.price, self.reach = record.dates.tolist(), record.price, scenario.record.season_days
        self.own = record.capacity_factor * scenario.turbine.count * scenario.turbine.rated_mw
        if scenario.solar.mw:
            self.own = self.own + scenario.solar.mw * record.solar_capacity_factor
        self.known = self.features(self.price, self.own)
        self.u = self.scores(self.price, self.own)
        first = [
            day for day in range(len(self.dates) - 1) if (self.dates[day + 1] - self.dates[day]).days == 1
        ]
        x, z = self.u[first], self.u[[day + 1 for day in first], :2]
        a = np.linalg.inv(x.T @ x + np.eye(4)) @ x.T @ z
        rest = z - x @ a
        self.b = a @ np.linalg.inv(rest.T @ rest / len(x) + 0.05 * np.eye(2)) if first else np.zeros((4, 2))

    def features(self, price, own):
        by_minute = [values.repeat(1440 // values.shape[1], axis=1) for values in (price, own)]
        return np.round([values[:, start:].mean(axis=1) for start in (0, 1200) for values in by_minute], 9).T

    def scores(self, price, own):
        found = self.features(price, own)[:, None]
        ranks = ((self.known < found).sum(axis=1) + (self.known <= found).sum(axis=1) + 1) / 2
        return norm.ppf(ranks / (len(self.known) + 1))

    def pool(self, place):
        gaps = [abs(place_of(date) - place) for date in self.dates]
        return [day for day, gap in enumerate(gaps) if min(gap, 365 - gap) <= self.reach]

    def chances(self, today, tomorrow, scores=None):
        own, v = self.u[self.pool(today)], self.u[self.pool(tomorrow), :2]

        def rows(scores, beta):
            weights = beta * np.exp(scores @ self.b @ v.T)
            return weights / weights.sum(axis=1, keepdims=True)

        beta, change = np.ones(len(v)), math.inf
        while change > 1e-13:
            excess = rows(own, beta).mean(axis=0) * len(v)
            beta, change = beta / excess, abs(excess - 1).max()
        return rows(own if scores is None else scores, beta)


def solve(scenario, record):
    """The expected profit under horizon.end=stop, and each evening's values."""
    plant, weather, gas = Plant(scenario), Weather(scenario, record), scenario.hydrogen
    levels = scenario.grid.hydrogen_levels if gas.on_market and gas.volatility else 1
    chain = price_chain(gas.mean, gas.persistence, gas.volatility, levels)
    slots = round(24 / plant.hours)
    price, own = (
        values.reshape(len(values), slots, -1).mean(axis=2) for values in (weather.price, weather.own)
    )
    morning, evenings = None, []
    for day in reversed(range(scenario.horizon.days)):
        pool = weather.pool(day)
        evening = np.zeros((len(pool), levels, 2, len(plant.levels)))
        if morning is not None:
            evening = np.einsum("ij,ab,jbsk->iask", weather.chances(day, day + 1), chain.transition, morning)
        sales = [level if (day + 1) % gas.every_days == 0 else None for level in chain.levels]
        morning = np.array(
            [
                [plant.values(price[j], own[j], row, sale)[0] for row, sale in zip(rows, sales, strict=True)]
                for j, rows in zip(pool, evening, strict=True)
            ]
        )
        evenings.insert(0, evening)
    return plant.at(
        chain.stationary @ morning[:, :, 0].mean(axis=0), scenario.plant.initial_stock_mwh
    ), evenings
