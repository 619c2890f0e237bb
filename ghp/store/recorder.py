"""The store's one writer: a thread that saves finished cases every two seconds."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, Self

import numpy as np

from ghp.models.interface import Figures, Outcome
from ghp.store.arrays import Cells, Store, values_per_case
from ghp.store.cases import UNCHECKED, ScenarioCodec
from ghp.store.disk.chunks import fitted

_SECONDS_BETWEEN_WRITES = 2.0
_MOST_WAITING_VALUES = 8_000_000


class _Finished(NamedTuple):
    cell: int
    outcome: Outcome
    scenario: str | None  # None if the store has it, with the warnings
    warnings: Sequence[str]


class Recorder:
    """Ctrl-C reaches only the main thread, so it cannot cut a write short. Leaving saves what is waiting."""

    def __init__(self, store: Store, codec: ScenarioCodec) -> None:
        self._store, self._codec = store, codec
        self._most_cases = max(1, _MOST_WAITING_VALUES // values_per_case(store.variables, store.sizes))
        self._waiting: list[_Finished] = []
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._closing = False
        self._error: Exception | None = None
        self._stopped = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep_writing, name="ghp-recorder", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing = True
        self._wake.set()
        while not self._stopped.is_set():
            # A second Ctrl-C must not free the store's lock under the last write.
            with suppress(KeyboardInterrupt):
                self._stopped.wait()
        self.check()

    def add(
        self,
        cells: Cells,
        outcome: Outcome,
        scenarios: Sequence[str] | None = None,
        warnings: Sequence[Sequence[str]] | None = None,
    ) -> None:
        """The last two are by cell, for cases that were checked late. An invalid case's scenario is empty."""
        cases = [
            _Finished(cell, outcome, scenarios[at] if scenarios else None, warnings[at] if warnings else ())
            for at, cell in enumerate(cells.tolist())
        ]
        with self._lock:
            self._waiting += cases
        while len(self._waiting) > self._most_cases:
            self.check()
            self._wake.set()
            time.sleep(0.01)

    def check(self) -> None:
        """Raise what stopped the writing, such as a full disk."""
        if self._error:
            raise self._error

    def _keep_writing(self) -> None:
        try:
            while not self._closing or self._waiting:
                if not self._closing and len(self._waiting) <= self._most_cases:
                    self._wake.wait(_SECONDS_BETWEEN_WRITES)
                    self._wake.clear()
                with self._lock:
                    taken, self._waiting = (
                        self._waiting[: self._most_cases],
                        self._waiting[self._most_cases :],
                    )
                self._write(taken)
        except Exception as error:
            self._error = error
        finally:
            self._stopped.set()

    def _write(self, cases: Sequence[_Finished]) -> None:
        if late := [case for case in cases if case.scenario is not None]:
            texts = [self._store.codec.recoded(case.scenario or UNCHECKED, self._codec) for case in late]
            cells = np.array([case.cell for case in late])
            self._store.record_cases(cells, texts, (case.warnings for case in late))
        outcomes = [(case.cell, case.outcome) for case in cases]
        if done := {cell: outcome for cell, outcome in outcomes if not isinstance(outcome, str)}:
            figures = {name: self._column(name, list(done.values())) for name in self._store.variables}
            self._store.record_done(np.array(list(done)), figures)
        if failed := {cell: outcome for cell, outcome in outcomes if isinstance(outcome, str)}:
            self._store.record_failed(np.array(list(failed)), list(failed.values()))

    def _column(self, name: str, cases: Sequence[Figures]) -> np.ndarray:
        if not (shape := self._store.arrays[name].trailing):
            return np.array([figures.get(name, np.nan) for figures in cases], dtype=float)
        missing = np.full(shape, np.nan)
        return np.stack([fitted(np.asarray(figures.get(name, missing)), shape) for figures in cases])
