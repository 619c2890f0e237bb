"""Random histories under a policy, all advancing together so that each day's values are worked out once."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.compiled.padding import WIDTH, round_up
from ghp.models.compiled.threads import Portion, paced_team
from ghp.models.hourly.kernels.chance import draw_next, group
from ghp.models.hourly.kernels.forward import Histories, go_forward
from ghp.models.hourly.kernels.tally import blank_tally
from ghp.models.hourly.ledger import COLUMNS, Ledger
from ghp.models.hourly.policy import HourlyPolicy
from ghp.scenario.remarks import notes_of
from ghp.units import HOURS_PER_DAY

if TYPE_CHECKING:
    import xarray as xr

# What a history's slot costs, counted in the solver's moves.
_MOVES_PER_SLOT = 100


class Simulation:
    """The draws depend on the seed, the history's number and the day alone, so cases share them.

    An ongoing plant forgets its first day in as many rounds as its gain took to settle. Those are over
    when a new simulation is returned.
    """

    def __init__(self, policy: HourlyPolicy, numbers: range) -> None:
        self._induction = induction = policy.induction
        self._random = np.random.default_rng(policy.scenario.simulation.seed)
        self._first, known, count = numbers.start, induction.known, len(numbers)
        self.position = np.full(count, known.position_of(policy.scenario.plant.initial_stock_mwh))
        self.running, self.profit = np.zeros((2, count))
        # Each history's day among its pool, and its hydrogen level.
        self.drawn, self.hydrogen_level, self._order = np.zeros((3, count), np.int64)
        self._has_begun = False
        levels, parts = (
            induction.layout.hydrogen_levels,
            induction.count_threads(count * known.slots * _MOVES_PER_SLOT),
        )
        self._room = [(known.rows(levels), known.scratch(levels)) for _ in range(parts)]
        self.tally = blank_tally(range(len(induction.dates)), known.slots)
        for _ in range(policy.rounds - 1):
            for _ in self.live_year():
                pass
        self.tally = blank_tally(range(len(induction.dates)), known.slots)

    def live_year(self, watched: range = range(0)) -> Iterator[tuple[int, Ledger | None]]:
        """Yield each day of the horizon when it is over, with the first history's ledger if watched."""
        induction = self._induction
        self.profit.fill(0)
        with paced_team(len(self._room), induction.shape[0]) as run_all:
            for day in range(induction.days):
                self._draw(day)
                chances, bounds = induction.chances(day), np.zeros(len(induction.pool(day)) + 2, np.int64)
                group(self.drawn, self._order, bounds)
                with induction.holding(day):
                    ledger = self._ledger(day, chances) if day in watched else None
                    run_all(partial(self._live_day, day, chances, bounds))
                yield day, ledger

    def _draw(self, day: int) -> None:
        induction, days = self._induction, len(self._induction.pool(day))
        if self._has_begun:
            places = induction.calendar.places
            of_days, of_levels = (
                induction.chain.chances(places[day - 1], places[day]),
                induction.hydrogen.transition,
            )
        else:
            of_days, of_levels = np.full((1, days), 1 / days), induction.hydrogen.stationary[None]
        self._has_begun = True
        for_days, for_levels = self._random.bit_generator.random_raw(2)
        self._move_on(self.drawn, of_days, days, for_days)
        if len(induction.hydrogen.levels) > 1:
            self._move_on(self.hydrogen_level, of_levels.copy(), of_levels.shape[1], for_levels)

    def _move_on(self, states: Ints, chances: Floats, outcomes: int, key: np.uint64) -> None:
        ends = np.full((len(chances), round_up(outcomes, WIDTH)), np.inf)
        draw_next(chances, outcomes, key, self._first, states, ends)

    def _live_day(self, day: int, chances: Floats, bounds: Ints, portion: Portion) -> None:
        """A thread takes whole days of the pool, so that no sum depends on the number of threads."""
        known, (rows, scratch) = self._induction.known, self._room[portion.thread]
        part = portion.of(len(chances))
        if len(self.drawn) == 1:
            part = slice(max(part.start, self.drawn[0]), min(part.stop, self.drawn[0] + 1))
        if part.start < part.stop:
            states = (self.position, self.running, self.profit, self.hydrogen_level)
            histories = Histories(*states, self._order, bounds[part.start :])
            evenings = self._induction.evenings(day, chances, part)
            go_forward(known.terms, known.moves, evenings, rows, histories, scratch, self.tally)

    def _ledger(self, day: int, chances: Floats) -> Ledger:
        induction, drawn, level = self._induction, self.drawn[0], self.hydrogen_level[0]
        evenings, layout = induction.evenings(day, chances, slice(drawn, drawn + 1)), induction.layout
        sale = float(evenings.hydrogen_prices[level]) if evenings.has_sales else None
        tonight, stock = evenings.values[0, level, :, : layout.top + 1], self.position[0] * layout.step_mwh
        return induction.known.forward(int(evenings.days[0]), tonight, sale, stock, bool(self.running[0]))


def one_year(policy: HourlyPolicy, history: int) -> "xr.Dataset":
    import xarray as xr

    induction, simulation = policy.induction, Simulation(policy, range(history, history + 1))
    ledgers, dates, hydrogen_prices = [], [], []
    for day, ledger in simulation.live_year(watched=range(induction.days)):
        ledgers.append(ledger or {})
        dates.append(induction.dates[induction.pool(day)[simulation.drawn[0]]])
        hydrogen_prices.append(induction.hydrogen.levels[simulation.hydrogen_level[0]])
    slots = induction.known.slots
    hours = np.arange(induction.days * slots) * HOURS_PER_DAY / slots
    year = xr.Dataset(
        {
            name: ("hour", np.concatenate([day[name] for day in ledgers]), about.attrs)
            for name, about in COLUMNS.items()
        },
        coords={
            "hour": ("hour", hours, {"units": "h", "long_name": "Start of the slot, from 1 January 00:00"}),
            "day": ("hour", np.arange(induction.days).repeat(slots) + 1, {"long_name": "Day of the horizon"}),
            "record_date": (
                "hour",
                np.repeat(dates, slots),
                {"long_name": "The record's day that was drawn"},
            ),
        },
        attrs={
            "history": history,
            "slot_hours": HOURS_PER_DAY / slots,
            "notes": "\n".join(notes_of(policy.scenario)),
        },
    )
    if policy.scenario.hydrogen.on_market:
        about = {"units": "EUR/MWh", "long_name": "Hydrogen market price"}
        year["hydrogen_price"] = ("hour", np.repeat(hydrogen_prices, slots), about)
    return year
