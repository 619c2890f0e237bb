"""Backward induction over the horizon, within a bounded memory."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from threading import RLock
from typing import Any

import numpy as np

from ghp.models.arrays import Floats
from ghp.models.compiled.padding import LANES, aligned
from ghp.models.compiled.threads import team_for
from ghp.models.daily.array_shapes import lay_out
from ghp.models.daily.kernels.backward import Problem, Share, run_half_days
from ghp.models.daily.kernels.lookups import list_lookups, working_rows
from ghp.models.daily.kernels.terms import terms_of
from ghp.models.daily.lattice.building import Lattice

# With less than this a day, a thread would mostly wait for the others.
_STATES_PER_THREAD = 1_000_000
# A kernel call cannot be interrupted, so none gets more than this.
_STATES_PER_CALL = 200_000_000


class Induction:
    """The values of each evening: after the sale, before any PPA penalty. Days count from 0.

    The horizon is cut into segments, and one segment's days are held at a time. The others are
    computed again from their last evening, which is kept as a checkpoint.
    """

    def __init__(self, lattice: Lattice, threads: int) -> None:
        self.layout = layout = lay_out(lattice.scenario, lattice.steps)
        self.terms = terms = terms_of(lattice)
        self._problem = Problem(
            terms=terms,
            calendar=lattice.calendar,
            lookups=list_lookups(terms, lattice.electricity.levels.copy()),
            # Copies, since Numba would compile once more for read-only arrays.
            production=lattice.production.copy(),
            electricity_prices=lattice.electricity.levels.copy(),
            hydrogen_prices=lattice.hydrogen.levels.copy(),
            electricity_transition=lattice.electricity.transition.copy(),
            hydrogen_transition=lattice.hydrogen.transition.copy(),
        )
        states_per_day = math.prod(layout.day_shape) * terms.production_levels
        parts = max(1, min(threads, states_per_day // _STATES_PER_THREAD))
        self._halves_per_call = 1 if parts > 1 else 1 + _STATES_PER_CALL // states_per_day
        rows, pairs = working_rows(terms) * terms.row_size, layout.day_shape[:2]
        self._shares = [
            Share(index, parts, aligned(rows, fill=-np.inf), aligned(*pairs, LANES)) for index in range(parts)
        ]
        self._morning = aligned(*layout.day_shape)
        self._evenings = aligned(layout.days_kept, *layout.day_shape)
        self._checkpoints = aligned(layout.segments, *layout.day_shape)
        self._held: int | None = None
        self._lock = RLock()

    def run(self, final: Floats) -> Floats:
        """Solve the horizon, and return the first morning's values as [electricity, hydrogen, stock].

        `final` has the same shape, and holds the values of the morning after the last day.
        """
        first_debt = self._problem.calendar.ppa_units[0]
        edge = self._morning[:, :, first_debt, : self.terms.tank_steps + 1]
        edge[...] = final
        for segment in reversed(range(self.layout.segments)):
            days = self.days_of(segment)
            self._run(self._checkpoints[segment : segment + 1], days[-1], 2 * days.stop, 1)
            self._compute(segment)
        return edge.copy()

    def days_of(self, segment: int) -> range:
        kept = self.layout.days_kept
        return range(segment * kept, min((segment + 1) * kept, self.layout.days))

    @contextmanager
    def evenings(self, segment: int) -> Iterator[Floats]:
        """[day in the segment, electricity, hydrogen, owed, padded stock], valid within the block."""
        with self._lock:
            if self._held != segment:
                self._compute(segment)
            yield self._evenings

    def _compute(self, segment: int) -> None:
        days = self.days_of(segment)
        self._held = None
        self._evenings[len(days) - 1] = self._checkpoints[segment]
        self._run(self._evenings, days.start, 2 * days.stop - 1, 2 * len(days) - 1)
        self._held = segment

    def _run(self, evenings: Floats, first_day: int, latest: int, halves: int) -> None:
        def work(done: int, share: Share) -> None:
            count = min(self._halves_per_call, halves - done)
            run_half_days(self._problem, share, evenings, first_day, self._morning, latest - done, count)

        with team_for(self._shares) as run_all:
            for done in range(0, halves, self._halves_per_call):
                run_all(partial(work, done))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=RLock())
