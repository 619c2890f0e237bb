"""Keep each thread of a Dask cluster supplied with cases, in batches sized by their measured cost."""

import itertools
import math
import queue
import time
from collections.abc import Generator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from distributed import Client

from ghp.errors import SweepStoppedError
from ghp.sweep.plan.problems import Problem
from ghp.sweep.run.backlog import Backlog
from ghp.sweep.run.capacity import cases_at_once
from ghp.sweep.run.losses import CRASHED, OUTLASTED_JOB, OUTLASTED_LIMIT, Losses
from ghp.sweep.run.on_worker import Delivery, Report, Result, Setup, Task
from ghp.sweep.run.progress import say
from ghp.sweep.run.workers import Worker

if TYPE_CHECKING:
    from ghp.sweep.queues.jobs import Jobs

_SHORTEST_VISIT_SECONDS = 0.5
_VISITS_PER_SECOND = 50  # a large cluster's visits last longer, so that the driver keeps up
_VISITS_IN_STOCK = 2
_MOST_HELD_BYTES = 200_000_000  # of results, on all workers together
_CENSUS_SECONDS = 0.25
_FRESH_SECONDS = 5.0
_PATIENCE_SECONDS = 5.0


class Dispatcher:
    def __init__(
        self,
        client: Client,
        backlog: Backlog,
        task: Task,
        solver_threads: int = 1,
        jobs: "Jobs | None" = None,
    ) -> None:
        self._client, self._backlog, self._jobs = client, backlog, jobs
        self._setup = Setup(task, backlog.plan.codec, backlog.room)
        backlog.has_workers = True
        self._solver_threads = solver_threads
        self._workers: dict[str, Worker] = {}
        self._free: dict[Worker, None] = {}  # not being visited, in the order in which they came back
        self._answered: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        self._losses = Losses()
        self._vanished: dict[str, tuple[dict[Problem, int], bool]] = {}  # by nanny: points given, if alone
        self._numbers = itertools.count()
        self._record_bytes = cache(lambda digest: backlog.plan.records[digest].to_bytes())
        self._measured = self._estimated = 0.0  # seconds of recent cases
        self._width = 1
        self._call: object = None
        self._last_census, self._last_seen = -math.inf, time.monotonic()

    def steps(self) -> Generator[None, None, None]:
        """Runs the backlog. It yields often, so that the driver can store and show."""
        try:
            while self._backlog:
                if time.monotonic() - self._last_census > _CENSUS_SECONDS:
                    self._take_census()
                for worker in list(self._free):
                    self._visit(worker)
                yield
                self._collect(wait=bool(self._backlog) and not (self._free and self._backlog.waiting_count))
                yield
        finally:
            for worker in self._workers.values():
                worker.release()

    def _collect(self, wait: bool) -> None:
        try:
            answered = [self._answered.get(wait, _CENSUS_SECONDS)]
        except queue.Empty:
            return
        answered += [self._answered.get() for _ in range(self._answered.qsize())]
        for worker in answered:
            if self._workers.get(worker.address) is not worker:
                continue
            if (report := worker.report()) is None:
                self._lose(worker)
            else:
                self._take_in(worker, report)

    def _take_in(self, worker: Worker, report: Report) -> None:
        for number, result, seconds in report.finished:
            problem, _ = worker.held.pop(number)
            self._backlog.finish(problem, result)
            if isinstance(result.outcome, dict):
                fading = 1 - 1 / (4 * self._width)
                self._measured = fading * self._measured + seconds
                self._estimated = fading * self._estimated + problem.seconds
        for number in reversed(report.handed_back):
            self._backlog.put_back(worker.held.pop(number)[0])
        worker.running = report.running
        worker.is_reserved &= bool(worker.held)
        self._free[worker] = None

    def _visit(self, worker: Worker) -> None:
        seconds = max(_SHORTEST_VISIT_SECONDS, len(self._workers) / _VISITS_PER_SECOND)
        problems, at_once = self._batch_for(worker, _VISITS_IN_STOCK * seconds)
        if not problems and not worker.held:
            return
        now = time.monotonic()
        numbered = {next(self._numbers): problem for problem in problems}
        worker.held |= {number: (problem, now) for number, problem in numbered.items()}
        if not worker.visits and now - worker.joined < _FRESH_SECONDS:
            worker.first_cases = set(list(numbered)[:at_once])
        records = {problem.record for problem in problems if problem.record} - worker.records
        worker.records |= records
        delivery = Delivery(
            worker.session,
            worker.address,
            worker.threads,
            worker.visits,
            None if worker.visits else self._setup,
            [self._record_bytes(digest) for digest in records],
            [(number, problem.scenario) for number, problem in numbered.items()],
            at_once,
            self._solver_threads * (worker.threads // at_once),
            seconds,
        )
        del self._free[worker]
        worker.send(self._client, delivery, self._answered.put)

    def _batch_for(self, worker: Worker, stock_seconds: float) -> tuple[list[Problem], int]:
        """A case for each free thread and a stock behind those, and how many the memory holds at once."""
        losses, backlog = self._losses, self._backlog
        if losses.suspects and not worker.held:
            worker.is_reserved = True
            return [losses.suspects.popleft()], 1
        if worker.is_reserved:
            return [], 1

        def fitting(problem: Problem) -> int:
            return cases_at_once(worker.threads, worker.memory_bytes, problem.memory_bytes)

        held = [problem for problem, _ in worker.held.values()]
        at_once = fitting(max(held, key=lambda each: each.memory_bytes)) if held else worker.threads
        batch: list[Problem] = []
        while losses.waiting and len(held) + len(batch) < min(at_once, fitting(losses.waiting[0])):
            batch.append(losses.waiting.popleft())
            at_once = min(at_once, fitting(batch[-1]))
        # No stock waits behind a case that was lost before, so that another loss hits few.
        room = (
            0.0 if any(each in losses for each in [*held, *batch]) else self._stock(stock_seconds) * at_once
        )
        room -= sum(each.seconds for number, (each, _) in worker.held.items() if number not in worker.running)
        most = max(2 * at_once, _MOST_HELD_BYTES // (backlog.outcome_bytes * len(self._workers)))
        while len(held) + len(batch) < most and (problem := backlog.peek()):
            if len(held) + len(batch) >= min(at_once, fits := fitting(problem)):
                room -= problem.seconds
                if room < 0:
                    break
            batch.append(backlog.take())
            at_once = min(at_once, fits)
        return batch, at_once

    def _stock(self, seconds: float) -> float:
        """The work to keep waiting for a thread, in estimated seconds. It shrinks towards the end."""
        if self._measured:
            stock = seconds * self._estimated / self._measured
        else:
            stock = min(seconds, 1.5 * first.seconds) if (first := self._backlog.peek()) else 0.0
        return min(stock, self._backlog.seconds_waiting / (2 * self._width))

    def _take_census(self) -> None:
        try:
            if self._client.status != "running":
                raise ConnectionError(self._client.status)
            present = self._client.nthreads()
            new = present.keys() - self._workers.keys()
            infos = self._client.scheduler_info(n_workers=-1)["workers"] if new else {}
        except OSError:
            raise SweepStoppedError("The connection to the scheduler was lost.") from None
        for address in self._workers.keys() - present.keys():
            self._lose(self._workers[address])
        for address in sorted(new & infos.keys()):
            self._welcome(Worker.of(address, infos[address]))
        self._width = max(1, sum(present.values()))
        self._last_census = time.monotonic()
        if present:
            self._last_seen = self._last_census
        elif self._last_census - self._last_seen > _PATIENCE_SECONDS:
            say("Waiting for a worker. If none comes, look at the queue and the workers' logs.")
            self._last_seen = math.inf
            # A cluster that scales on demand starts a worker once it sees a task.
            self._call = self._client.submit(int, pure=False)
        if self._jobs:
            waiting = self._backlog.waiting_count + len(self._losses)
            self._jobs.report(
                [replace(each, held=dict(each.held)) for each in self._workers.values()], waiting
            )

    def _welcome(self, worker: Worker) -> None:
        self._workers[worker.address], self._free[worker] = worker, None
        points, was_alone = self._vanished.pop(worker.nanny or "", ({}, False))
        for problem, given in points.items():
            self._losses.suspect(problem, max(0, CRASHED - given), was_alone)
        self._fail_the_guilty()

    def _lose(self, worker: Worker) -> None:
        """Whether it crashed or its job ended shows only later, when its nanny brings it back or not."""
        del self._workers[worker.address]
        self._free.pop(worker, None)
        worker.release()
        limit = self._jobs.limit_seconds if self._jobs else math.inf
        points = {}
        for number, (problem, sent) in worker.held.items():
            if time.monotonic() - sent > 0.75 * limit:
                points[problem] = OUTLASTED_LIMIT
            elif not worker.nanny and not self._jobs:
                points[problem] = CRASHED
            else:
                points[problem] = OUTLASTED_JOB * (number in worker.first_cases)
            self._losses.suspect(problem, points[problem], worker.is_reserved)
            self._losses.waiting.append(problem)
        if worker.nanny and points:
            self._vanished[worker.nanny] = points, worker.is_reserved
        self._fail_the_guilty()

    def _fail_the_guilty(self) -> None:
        for problem, reason in self._losses.sort_out():
            self._backlog.finish(problem, Result(reason))
