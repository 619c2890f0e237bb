"""What runs on a worker.

A Dask task costs the driver too much to spend one on each case, or even on each thread. So one task at a time
visits each worker: it brings cases for all its threads, and takes home those that have finished.
"""

import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ghp.errors import InputError
from ghp.files.record import Record
from ghp.models.interface import Figures, Outcome
from ghp.scenario.layers import Draft
from ghp.scenario.records import remember
from ghp.scenario.schema import Scenario
from ghp.store.cases import ScenarioCodec
from ghp.sweep.plan.checking import Room, check_draft

Task = Callable[[Scenario, int], Figures]  # from a scenario and a number of threads

_MOST_ERROR_CHARACTERS = 1000
_VISITS_BEFORE_HANDING_BACK = 4
_IDLE_SECONDS = 10
_SECONDS_TO_FORGET_A_RUN = 3600


class Setup(NamedTuple):
    task: Task
    codec: ScenarioCodec
    room: Room


class Result(NamedTuple):
    outcome: Outcome | None  # None for a draft that the driver must look at
    scenario: str = ""  # of a draft, encoded
    warnings: tuple[str, ...] = ()


class Delivery(NamedTuple):
    session: str  # one run on one worker
    worker: str
    threads: int
    visit: int  # counted from 0
    setup: Setup | None  # with the first visit
    records: list[bytes]  # those that this worker has not had yet
    cases: list[tuple[int, str | Draft]]  # each with a number
    at_once: int
    solver_threads: int
    seconds: float  # the longest that the visit may last


class Report(NamedTuple):
    finished: list[tuple[int, Result, float]]  # with the seconds that each took
    running: set[int]
    handed_back: list[int]  # these waited too long, and may start sooner elsewhere


def run_case(setup: Setup, scenario: str | Draft, threads: int) -> Result:
    text, warnings = "", tuple[str, ...]()
    try:
        if isinstance(scenario, str):
            return Result(setup.task(setup.codec.decode(scenario), threads))
        try:
            checked = check_draft(scenario)
        except InputError:
            return Result(None)
        if checked.assessment.memory_bytes > setup.room.memory_bytes or not setup.room.can_store(checked):
            return Result(None)
        text, warnings = setup.codec.encode(checked.scenario), checked.warnings
        return Result(setup.task(checked.scenario, threads), text, warnings)
    except (Exception, SystemExit) as error:
        return Result(describe_error(error), text, warnings)


def describe_error(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    where = f" (in {frames[-1].name}, {Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    text = f"{type(error).__name__}: {error}"[:_MOST_ERROR_CHARACTERS] + where
    return text.encode(errors="backslashreplace").decode()


def visit(delivery: Delivery) -> Report | None:
    """None if this process has missed a visit or seen it before, as after a restart at the same address."""
    if delivery.setup:
        for name, old in list(_SESSIONS.items()):
            if time.monotonic() - old.last_visit > _SECONDS_TO_FORGET_A_RUN:
                _SESSIONS.pop(name, None)
        cores = _CORES.setdefault(delivery.worker, threading.Semaphore(delivery.threads))
        _SESSIONS.setdefault(delivery.session, _Session(delivery.setup, cores))
    session = _SESSIONS.get(delivery.session)
    if session is None or session.visits != delivery.visit:
        return None
    for content in delivery.records:
        remember(Record.from_bytes(content))
    return session.receive(delivery)


class _Session:
    """Its threads go on between visits, and end when they find nothing to do."""

    def __init__(self, setup: Setup, cores: threading.Semaphore) -> None:
        self.visits, self.last_visit = 0, time.monotonic()
        self._setup, self._cores = setup, cores
        self._lock = threading.Lock()
        self._case_ready, self._thread_free = threading.Condition(self._lock), threading.Condition(self._lock)
        self._waiting: deque[tuple[int, str | Draft, float]] = deque()
        self._running: set[int] = set()
        self._finished: list[tuple[int, Result, float]] = []
        self._threads: list[threading.Thread] = []
        self._at_once = self._solver_threads = 0

    def receive(self, delivery: Delivery) -> Report:
        """Returns early if a thread has run out of cases."""
        self.visits, self.last_visit = self.visits + 1, time.monotonic()
        # Before the cases arrive, since a thread starts slowly among busy ones.
        self._hire(min(delivery.at_once, len(self._running) + len(self._waiting) + len(delivery.cases)))
        with self._lock:
            self._at_once, self._solver_threads = delivery.at_once, delivery.solver_threads
            self._waiting.extend((*case, self.last_visit) for case in delivery.cases)
            self._case_ready.notify(len(self._waiting))
            self._thread_free.wait_for(
                lambda: self._finished and not self._waiting and len(self._running) < self._at_once,
                delivery.seconds,
            )
            stale = self.last_visit - _VISITS_BEFORE_HANDING_BACK * delivery.seconds
            handed_back = []
            while self._waiting and self._waiting[0][2] < stale:
                handed_back.append(self._waiting.popleft()[0])
            finished, self._finished = self._finished, []
            return Report(finished, set(self._running), handed_back)

    def _hire(self, count: int) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        while len(self._threads) < count:
            self._threads.append(threading.Thread(target=self._keep_solving, name="ghp-case", daemon=True))
            self._threads[-1].start()

    def _keep_solving(self) -> None:
        while case := self._next_case():
            number, scenario = case
            with self._cores:
                start = time.monotonic()
                try:
                    result = run_case(self._setup, scenario, self._solver_threads)
                except BaseException as error:  # Nobody else would hear of it.
                    result = Result(describe_error(error))
            with self._lock:
                self._running.remove(number)
                self._finished.append((number, result, time.monotonic() - start))

    def _next_case(self) -> tuple[int, str | Draft] | None:
        with self._lock:
            if not self._waiting:
                self._thread_free.notify()
            if not self._case_ready.wait_for(
                lambda: self._waiting and len(self._running) < self._at_once, _IDLE_SECONDS
            ):
                return None
            number, scenario, _ = self._waiting.popleft()
            self._running.add(number)
            return number, scenario


_SESSIONS: dict[str, _Session] = {}
_CORES: dict[str, threading.Semaphore] = {}  # by worker, so that two sweeps on one cluster take turns
