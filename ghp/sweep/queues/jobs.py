"""Keep as many jobs in the queue as the work needs.

Dask's own scaling counts a job as alive from the moment that it asks for one, also if the queue refuses it or
it ends before it connects. So dask-jobqueue gives the scheduler and the script, and ghp tends the jobs.
"""

import itertools
import logging
import math
import shutil
import socket
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from distributed.comm.addressing import get_address_host_port

from ghp.errors import InputError, SweepStoppedError, warn
from ghp.sweep.plan.run_keys import Cluster
from ghp.sweep.queues.commands import QUEUES, RefusedError
from ghp.sweep.queues.job_script import cluster_class, job_arguments, job_size, log_folder
from ghp.sweep.run.workers import Worker

FIRST_PAUSE_SECONDS = 1.0
LASTING_SECONDS = 60.0  # of refusals, with no job left
START_SECONDS = 20.0  # before the queue is asked about a job that has not connected
_TRIES_OF_A_FIRST_JOB = 3
_MOST_PAUSE_SECONDS = 30.0
_SILENT_SECONDS = 45.0  # after which a job that nobody can tell us about is given up
_SURPLUS_SECONDS = 20.0
_MOST_STILLBORN = 3
_TICK_SECONDS = 0.25


@dataclass
class _Job:
    number: str | None  # None if the queue took it, but failed to say so
    last_seen: float = field(default_factory=time.monotonic)  # or when it was submitted
    last_asked: float = field(default_factory=time.monotonic)
    has_connected: bool = False
    nanny: str | None = None


class Jobs:
    """Works in a thread of its own, as a busy controller can take a minute to answer."""

    def __init__(self, cluster: Cluster, script: str, cases_each: int) -> None:
        self.limit_seconds = job_size(cluster).limit_seconds
        self._queue, self._script = QUEUES[cluster.kind], script
        self._most_jobs, self._cases_each = cluster.max_jobs, cases_each
        self._jobs: dict[str, _Job] = {}  # by the name of their workers
        self._names = (f"job{count}" for count in itertools.count())
        self._retired: set[str] = set()
        self._reported: tuple[Sequence[Worker], int] = (), 1
        self._refusals, self._first_refusal, self._next_try = 0, 0.0, 0.0
        self._stillborn, self._last_needed = 0, time.monotonic()
        self._warnings: dict[str, bool] = {}  # with whether each has been given
        self._error: Exception | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_tending, name="ghp-jobs", daemon=True)

    def start(self) -> None:
        """Returns once the queue has taken a first job."""
        while refusal := self._submit():
            if self._is_lasting() or (self._refusals >= _TRIES_OF_A_FIRST_JOB and not refusal.is_passing):
                raise InputError(
                    f"{self._queue.submit_command} refused the job: {refusal}. dry_run=true shows its script."
                )
            time.sleep(max(0.0, self._next_try - time.monotonic()))
        self._thread.start()

    def report(self, workers: Sequence[Worker], waiting: int) -> None:
        """Tell it who is there and how many cases wait. Raises what has stopped it."""
        self._reported = workers, waiting
        for message in [message for message, given in list(self._warnings.items()) if not given]:
            self._warnings[message] = True
            warn(message)
        if self._error:
            raise self._error

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        self._retire(list(self._jobs))

    def _keep_tending(self) -> None:
        try:
            while not self._closing.wait(_TICK_SECONDS):
                self._tend()
        except Exception as error:
            self._error = error

    def _tend(self) -> None:
        workers, waiting = self._reported
        present, busy = set(), set()
        for worker in workers:
            if (name := worker.name.partition("-")[0]) not in self._retired:
                job = self._jobs.setdefault(name, _Job(None))
                job.last_seen, job.has_connected, job.nanny = time.monotonic(), True, worker.nanny
                present.add(name)
                busy |= {name} if worker.held else set()
        ended = [name for name, job in self._jobs.items() if name not in present and self._has_ended(job)]
        stillborn = [self._jobs[name].number for name in ended if not self._jobs[name].has_connected]
        self._stillborn = 0 if workers else self._stillborn + bool(stillborn)
        self._retire(ended)
        if self._stillborn >= _MOST_STILLBORN:
            raise SweepStoppedError(
                f"Jobs keep ending before their worker connects. The log of job {stillborn[-1]} says why: "
                "check its Python, cluster.interface and cluster.walltime."
            )
        self._resize(min(self._most_jobs, max(1, len(busy) + math.ceil(waiting / self._cases_each))), busy)

    def _resize(self, wanted: int, busy: set[str]) -> None:
        if len(self._jobs) <= wanted:
            self._last_needed = time.monotonic()
        elif time.monotonic() - self._last_needed > _SURPLUS_SECONDS:
            idle = sorted(self._jobs.keys() - busy, key=lambda name: self._jobs[name].has_connected)
            self._retire(idle[: len(self._jobs) - wanted])
        while len(self._jobs) < wanted and time.monotonic() >= self._next_try and not self._closing.is_set():
            if (refusal := self._submit()) and self._is_lasting() and not self._jobs:
                raise SweepStoppedError(f"{self._queue.submit_command} keeps refusing jobs: {refusal}.")

    def _submit(self) -> RefusedError | None:
        name = next(self._names)
        try:
            self._jobs[name] = _Job(self._queue.submit(self._script.replace("dummy-name", name)))
        except RefusedError as refusal:
            if not self._refusals:
                self._first_refusal = time.monotonic()
            pause = min(FIRST_PAUSE_SECONDS * 2 ** min(self._refusals, 20), _MOST_PAUSE_SECONDS)
            self._refusals, self._next_try = self._refusals + 1, time.monotonic() + pause
            message = f"{self._queue.submit_command} refused a job: {refusal}. It is tried again."
            self._warnings.setdefault(message, False)
            return refusal
        self._refusals = 0
        return None

    def _is_lasting(self) -> bool:
        return time.monotonic() - self._first_refusal > LASTING_SECONDS

    def _has_ended(self, job: _Job) -> bool:
        """Of a job that has no worker at the scheduler."""
        silent = time.monotonic() - job.last_seen
        if job.has_connected:
            # A nanny that still listens is bringing back a worker that has crashed.
            return not job.nanny or not _listens(job.nanny) or silent > _SILENT_SECONDS
        # Ever more rarely, as a job may wait for hours and the controller serves everybody.
        if not job.number or time.monotonic() - job.last_asked < max(START_SECONDS, min(silent / 4, 300)):
            return False
        job.last_asked = time.monotonic()
        ended = self._queue.has_ended(job.number)
        return silent > _SILENT_SECONDS if ended is None else ended

    def _retire(self, names: Sequence[str]) -> None:
        self._retired.update(names)
        self._queue.cancel([number for name in names if (number := self._jobs.pop(name).number)])


@contextmanager
def queue_cluster(
    cluster: Cluster, scheduler_options: Mapping[str, Any], cases_each: int
) -> Iterator[tuple[Any, Jobs]]:
    """A scheduler in this process, and its jobs."""
    command = QUEUES[cluster.kind].submit_command
    if shutil.which(command) is None:
        raise InputError(
            f"cluster={cluster.kind} needs {command}, which is not on the PATH. Run on a login node."
        )
    # It has no default, since whoever reaches a scheduler can run code on its workers.
    if cluster.interface not in (names := psutil.net_if_addrs()):
        raise InputError(
            f"cluster.interface is {cluster.interface or 'null'}, but must name the network on which the "
            f"jobs reach this machine: one of {', '.join(names)}. Scheduler and workers will listen there."
        )
    if folder := log_folder(cluster):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cluster.options.log_directory={folder}: {error.strerror}.") from None
    arguments = job_arguments(cluster)
    own = arguments.get("scheduler_options", {})
    where = {} if "host" in own else {"interface": cluster.interface}
    arguments["scheduler_options"] = {**where, **scheduler_options, **own}
    if arguments.get("security") is True:
        arguments.setdefault("shared_temp_directory", str(Path.cwd()))
    with cluster_class(cluster)(silence_logs=logging.CRITICAL, **arguments) as scheduler:
        jobs = Jobs(cluster, scheduler.job_script(), cases_each)
        try:
            jobs.start()
            yield scheduler, jobs
        finally:
            jobs.close()
            # dask-jobqueue would leave the run's own certificates on the disk.
            for name in vars(scheduler).keys() & {"_job_ca_file", "_job_cert", "_job_key"}:
                getattr(scheduler, name).close()


def _listens(address: str) -> bool:
    try:
        socket.create_connection(get_address_host_port(address), timeout=2).close()
    except OSError:
        return False
    return True
