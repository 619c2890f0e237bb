"""How many cases the cores and the memory can hold."""

from typing import NamedTuple

from ghp.errors import InputError, warn
from ghp.models.interface import PROCESS_BYTES
from ghp.models.machine import usable_cores, usable_memory
from ghp.models.solving import assess
from ghp.sweep.plan.run_keys import Cluster
from ghp.sweep.run.backlog import Backlog

# Dask pauses a worker at this share of its memory limit.
_USABLE_SHARE = 0.8


class LocalSize(NamedTuple):
    workers: int
    threads: int  # of the solver, in each


def local_size(backlog: Backlog, cluster: Cluster) -> LocalSize:
    """As many workers as the cores, the memory and the work allow. Spare cores go to the solver's threads."""
    cores = usable_cores()
    fitting = max(1, (usable_memory() - PROCESS_BYTES) // backlog.largest.memory_bytes)
    workers = min(cluster.workers or min(cores, fitting), backlog.waiting_count)
    if workers > fitting:
        warn(
            f"cluster.workers is {cluster.workers}, but the memory holds only {fitting} of the largest case."
        )
    return LocalSize(workers, max(1, cores // (backlog.waiting_count if cluster.workers else workers)))


def cases_at_once(threads: int, worker_bytes: float, case_bytes: int) -> int:
    """In one process, whose own memory `case_bytes` includes."""
    fitting = (_USABLE_SHARE * worker_bytes - PROCESS_BYTES) / max(1, case_bytes - PROCESS_BYTES)
    return max(1, int(min(threads, fitting)))


def check_memory(backlog: Backlog, available_bytes: int, remedy: str = "") -> None:
    """Refuse the sweep if its largest known case does not fit. One that is checked later fails alone."""
    plan, largest = backlog.plan, backlog.largest
    backlog.available_bytes = available_bytes
    try:
        assess(plan.codec.decode(plan.scenarios[largest.cases[0]])).require_memory(available_bytes)
    except InputError as error:
        named = f" (In the case {plan.describe(largest.cases[0])}.)" if plan.definition.axes else ""
        raise InputError(f"{error}{remedy}{named}") from None


def check_threads(backlog: Backlog, threads: int, worker_bytes: int, remedy: str) -> int:
    """How many of the largest case a worker runs at once, with a warning if its memory sets that."""
    at_once = cases_at_once(threads, worker_bytes, backlog.largest.memory_bytes)
    if at_once < min(threads, backlog.waiting_count):
        warn(
            f"the largest case needs about {backlog.largest.memory_bytes / 1e9:,.1f} GB, so a worker with "
            f"{worker_bytes / 1e9:,.1f} GB runs only {at_once} such at a time, not {threads}. {remedy}"
        )
    return at_once
