"""Backward induction over a calendar, within a bounded memory. Days count from 0."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from threading import RLock
from typing import Any

import numpy as np

from ghp.models.arrays import Floats, Ints
from ghp.models.checkpoints import days_to_keep
from ghp.models.compiled.padding import WIDTH, aligned
from ghp.models.compiled.threads import Portion, claim_pages, paced_team
from ghp.models.hourly.kernels.backward import Evenings, go_back
from ghp.models.hourly.kernels.chance import add_mean, expect
from ghp.models.hourly.known_days import KnownDays
from ghp.models.hourly.record.chain import Ranking, chain_of
from ghp.models.hourly.record.days import chosen_days, in_slots, production_mw, seasons_of, solar_mw
from ghp.models.hourly.record.seasons import MONTH_OF_PLACE, Calendar
from ghp.models.price_chain import price_chain
from ghp.scenario.schema import Scenario

# With fewer moves to weigh in a day than this, a thread would mostly wait for the others.
_MOVES_PER_THREAD = 2_000_000


class Induction:
    """The values of each morning: [day of its pool, hydrogen level, state, width].

    The horizon is cut into segments, and one segment's days are held at a time. The others are computed
    again from the morning after their last day, which is kept as a checkpoint.
    """

    def __init__(self, scenario: Scenario, calendar: Calendar, threads: int, tank_steps: int | None) -> None:
        self.calendar, self.days, self.threads = calendar, len(calendar.places), threads
        self._goes_on = scenario.horizon.end == "ongoing"
        self._places: list[int] = [*calendar.places.tolist(), calendar.place_after]
        needed = np.unique(self._places if self._goes_on else calendar.places)
        seasons, record = seasons_of(scenario), chosen_days(scenario)
        seasons.require_pools(needed)
        production = production_mw(scenario, record)
        self.ranking = Ranking(record.price, production)
        self.chain = chain_of(seasons, self.ranking, record.dates)

        is_used = np.zeros(len(record.dates), bool)
        is_used[np.concatenate([seasons.pools[place] for place in needed])] = True
        self.dates, self.solar = (
            record.dates[is_used],
            in_slots(scenario, solar_mw(scenario, record)[is_used]),
        )
        prices, powers = (in_slots(scenario, values[is_used]) for values in (record.price, production))
        self.known = KnownDays(scenario, prices, powers, tank_steps)
        among_used = is_used.cumsum() - 1
        self._pools: dict[int, Ints] = {place: among_used[seasons.pools[place]] for place in needed.tolist()}

        self.layout = layout = self.known.layout
        gas = scenario.hydrogen
        law = (gas.mean, gas.persistence, gas.volatility) if gas.on_market else (scenario.offtake.price, 0, 0)
        self.hydrogen = price_chain(*law, layout.hydrogen_levels)
        # Copies, since Numba would compile once more for read-only arrays.
        self._hydrogen_prices, self._transition = self.hydrogen.levels.copy(), self.hydrogen.transition.copy()

        self.shape = (int(seasons.sizes[needed].max()), *layout.day_shape)
        self._kept = days_to_keep(self.days, 8 * math.prod(self.shape), scenario.simulation.replications > 0)
        self.segments = [
            range(day, min(day + self._kept, self.days)) for day in range(0, self.days, self._kept)
        ]
        self._tomorrows = aligned(self._kept, *self.shape)
        claim_pages(self._tomorrows, self.count_threads())
        self._checkpoints = aligned(len(self.segments) + 1, *self.shape)
        self._by_pool, self._evenings = aligned(2, *self.shape)
        # [month, hydrogen level, state, width]: the sum of its next mornings' mean values.
        self.monthly_values = np.zeros((12, *layout.day_shape))
        self._held: int | None = None
        self._lock = RLock()

    def pool(self, day: int) -> Ints:
        """Among the known days."""
        return self._pools[self._places[day]]

    def run(self, final: Floats) -> Floats:
        """The first morning's values from those of the morning after the last day, both without padding."""
        levels = self.layout.top + 1
        self._checkpoints[-1, : len(final), ..., :levels] = final
        self.monthly_values.fill(0)
        for segment in reversed(range(len(self.segments))):
            self._compute(segment, by_month=True)
        return self._checkpoints[0, : len(self.pool(0)), ..., :levels].copy()

    @contextmanager
    def holding(self, day: int) -> Iterator[None]:
        """Within the block, the evenings of this day's segment can be had."""
        with self._lock:
            if self._held != day // self._kept:
                self._compute(day // self._kept)
            yield

    def chances(self, day: int, scores: Floats | None = None) -> Floats:
        """Of tomorrow's pool: after each day of this day's pool, or after days with these scores."""
        if day == self.days - 1 and not self._goes_on:
            return np.ones((len(self.pool(day) if scores is None else scores), 1))
        places = self._places[day : day + 2]
        return self.chain.chances(*places) if scores is None else self.chain.chances_after(scores, *places)

    def evenings(self, day: int, chances: Floats, part: slice) -> Evenings:
        """For a part of the pool. Its values last until that part is next asked for."""
        values = self._evenings[part]
        self.expect(day, chances[part], self._by_pool[part], values)
        return Evenings(
            self.pool(day)[part], values, self._hydrogen_prices, bool(self.calendar.sale_days[day])
        )

    def expect(self, day: int, chances: Floats, spare: Floats, out: Floats) -> None:
        """Tonight's values after each row of chances, which takes `holding(day)`."""
        count, levels = len(chances), self.layout.hydrogen_levels
        tomorrow = self._tomorrow(day)
        by_pool = spare if levels > 1 else out
        expect(chances, tomorrow.reshape(1, len(tomorrow), -1), by_pool.reshape(1, count, -1))
        if levels > 1:
            expect(self._transition, by_pool.reshape(count, levels, -1), out.reshape(count, levels, -1))

    def count_threads(self, more_moves: int = 0) -> int:
        """As many as pay, for a day of the solver and so many moves more."""
        moves = math.prod(self.shape) * self.known.slots * self.layout.typical_passes
        return max(1, min(self.threads, (moves + more_moves) // _MOVES_PER_THREAD, self.shape[0]))

    def _tomorrow(self, day: int) -> Floats:
        count = len(self.pool(day + 1)) if day < self.days - 1 or self._goes_on else 1
        return self._tomorrows[day % self._kept, :count]

    def _compute(self, segment: int, by_month: bool = False) -> None:
        days, known, parts = self.segments[segment], self.known, self.count_threads()
        rows = [known.rows() for _ in range(parts)]

        def work(day: int, chances: Floats, mornings: Floats, portion: Portion) -> None:
            if by_month:
                self._add_to_month(day, portion)
            part = portion.of(len(chances))
            if part.start < part.stop:
                evenings = self.evenings(day, chances, part)
                go_back(known.terms, known.moves, evenings, rows[portion.thread], mornings[part])

        self._held = None
        self._tomorrows[len(days) - 1] = self._checkpoints[segment + 1]
        with paced_team(parts, self.shape[0]) as run_all:
            for day in reversed(days):
                mornings = (
                    self._tomorrows[day - 1 - days.start] if day > days.start else self._checkpoints[segment]
                )
                run_all(partial(work, day, self.chances(day), mornings))
        self._held = segment

    def _add_to_month(self, day: int, portion: Portion) -> None:
        """All days of a pool are equally likely, so an evening's mean value is that of the next morning."""
        sums = self.monthly_values[MONTH_OF_PLACE[self._places[day]]]
        part = portion.of(sums.size // WIDTH)
        add_mean(self._tomorrow(day), sums, part.start, part.stop)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=RLock())
