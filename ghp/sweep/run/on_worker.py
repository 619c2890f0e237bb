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

from ghp.files.record import Record
from ghp.models.interface import Figures, Outcome
from ghp.scenario.composing.layers import Draft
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


def prepared(setup: Setup, given: str | Draft) -> tuple[Scenario | None, Result]:
    """The scenario to solve, and its result but for the outcome. Without a scenario the result is final."""
    try:
        if isinstance(given, str):
            return setup.codec.decode(given), Result(None)
        checked = check_draft(given)
    except Exception as error:
        return None, Result(describe_error(error) if isinstance(given, str) else None)
    if checked.assessment.memory_bytes > setup.room.memory_bytes or not setup.room.can_store(checked):
        return None, Result(None)
    return checked.scenario, Result(None, setup.codec.encode(checked.scenario), checked.warnings)


def outcome_of(task: Task, scenario: Scenario, threads: int) -> Outcome:
    try:
        return task(scenario, threads)
    except (Exception, SystemExit) as error:
        return describe_error(error)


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


class _Waiting(NamedTuple):
    number: int
    scenario: Scenario
    result: Result
    since: float
    seconds: float  # that it took to prepare


class _Session:
    """Its threads go on between visits, and end when they find nothing to do."""

    def __init__(self, setup: Setup, cores: threading.Semaphore) -> None:
        self.visits, self.last_visit = 0, time.monotonic()
        self._setup, self._cores = setup, cores
        self._lock = threading.Lock()
        self._case_ready, self._thread_free = threading.Condition(self._lock), threading.Condition(self._lock)
        self._waiting: deque[_Waiting] = deque()
        self._running: set[int] = set()
        self._finished: list[tuple[int, Result, float]] = []
        self._threads: list[threading.Thread] = []
        self._at_once = self._solver_threads = 0

    def receive(self, delivery: Delivery) -> Report:
        """Returns early if a thread has run out of cases."""
        self.visits, self.last_visit = self.visits + 1, time.monotonic()
        # Before the cases arrive, since a thread starts slowly among busy ones.
        self._hire(min(delivery.at_once, len(self._running) + len(self._waiting) + len(delivery.cases)))
        self._at_once, self._solver_threads = delivery.at_once, delivery.solver_threads
        self._wake(len(self._waiting))
        # Here, in one go: spread over the threads, this would have them all contend for the GIL.
        for number, given in delivery.cases:
            start = time.monotonic()
            scenario, result = prepared(self._setup, given)
            if scenario is None:
                self._finished.append((number, result, 0.0))
            else:
                self._waiting.append(
                    _Waiting(number, scenario, result, self.last_visit, time.monotonic() - start)
                )
                self._wake(1)
        with self._lock:
            self._thread_free.wait_for(
                lambda: self._finished and not self._waiting and len(self._running) < self._at_once,
                self.last_visit + delivery.seconds - time.monotonic(),
            )
            stale = self.last_visit - _VISITS_BEFORE_HANDING_BACK * delivery.seconds
            handed_back = []
            while self._waiting and self._waiting[0].since < stale:
                handed_back.append(self._waiting.popleft().number)
            finished, self._finished = self._finished, []
            return Report(finished, set(self._running), handed_back)

    def _hire(self, count: int) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        while len(self._threads) < count:
            self._threads.append(threading.Thread(target=self._keep_solving, name="ghp-case", daemon=True))
            self._threads[-1].start()

    def _wake(self, count: int) -> None:
        with self._lock:
            self._case_ready.notify(count)

    def _keep_solving(self) -> None:
        while case := self._next_case():
            with self._cores:
                start = time.monotonic() - case.seconds
                try:
                    outcome = outcome_of(self._setup.task, case.scenario, self._solver_threads)
                except BaseException as error:  # Nobody else would hear of it.
                    outcome = describe_error(error)
            with self._lock:
                self._running.remove(case.number)
                self._finished.append(
                    (case.number, case.result._replace(outcome=outcome), time.monotonic() - start)
                )

    def _next_case(self) -> _Waiting | None:
        with self._lock:
            if not self._waiting:
                self._thread_free.notify()
            if not self._case_ready.wait_for(
                lambda: self._waiting and len(self._running) < self._at_once, _IDLE_SECONDS
            ):
                return None
            self._running.add(self._waiting[0].number)
            return self._waiting.popleft()


_SESSIONS: dict[str, _Session] = {}
_CORES: dict[str, threading.Semaphore] = {}  # by worker, so that two sweeps on one cluster take turns
