"""The store's one writer: a thread that saves finished cases every two seconds."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

import numpy as np

from ghp.models.interface import Figures, Outcome
from ghp.store.arrays import Cells, Store, fitted, values_per_case

_SECONDS_BETWEEN_WRITES = 2.0
_MOST_WAITING_VALUES = 8_000_000


class Recorder:
    """Ctrl-C reaches only the main thread, so it cannot cut a write short. Leaving saves what is waiting."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._most_cases = max(1, _MOST_WAITING_VALUES // values_per_case(store.sizes))
        self._waiting: list[tuple[int, Outcome]] = []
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

    def add(self, cells: Cells, outcome: Outcome) -> None:
        with self._lock:
            self._waiting += [(cell, outcome) for cell in cells.tolist()]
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

    def _write(self, outcomes: Sequence[tuple[int, Outcome]]) -> None:
        if done := {cell: outcome for cell, outcome in outcomes if not isinstance(outcome, str)}:
            figures = {name: self._column(name, list(done.values())) for name in self._store.variables}
            self._store.record_done(np.array(list(done)), figures)
        if failed := {cell: outcome for cell, outcome in outcomes if isinstance(outcome, str)}:
            self._store.record_failed(np.array(list(failed)), list(failed.values()))

    def _column(self, name: str, cases: Sequence[Figures]) -> np.ndarray:
        if not (shape := self._store.shape_of(name)):
            return np.array([figures.get(name, np.nan) for figures in cases], dtype=float)
        missing = np.full(shape, np.nan)
        return np.stack([fitted(np.asarray(figures.get(name, missing)), shape) for figures in cases])
