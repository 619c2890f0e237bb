"""Choose and start what runs the cases. Dask is imported only if it is needed."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import psutil

from ghp.errors import InputError, warn
from ghp.models.interface import PROCESS_BYTES
from ghp.models.machine import usable_cores, usable_memory
from ghp.models.solving import assess
from ghp.sweep.plan.run_keys import Cluster
from ghp.sweep.run.progress import say
from ghp.sweep.run.workload import Runner, Work, run_here
from ghp.wording import counted

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 5
# A task is given up after its worker has died twice under it.
SCHEDULER_OPTIONS = {"allowed_failures": 1}


@dataclass(frozen=True)
class LocalSize:
    workers: int
    threads: int


def local_size(work: Work, cluster: Cluster) -> LocalSize:
    """As many workers as the cores, the memory and the work allow. Spare cores go to the solver's threads."""
    cores, count = usable_cores(), len(work.problems)
    largest = max(problem.memory_bytes for problem in work.problems)
    fitting = max(1, (usable_memory() - PROCESS_BYTES) // largest)
    if cluster.workers is None:
        workers = min(cores, count, fitting)
        return LocalSize(workers, cores // workers)
    workers = min(cluster.workers, count)
    if workers > fitting:
        warn(
            f"cluster.workers is {cluster.workers}, but the memory holds only {fitting} of the largest case."
        )
    return LocalSize(workers, max(1, cores // count))


def check_memory(work: Work, available_bytes: int, where: str = "") -> None:
    case = max(work.problems, key=lambda problem: problem.memory_bytes).cases[0]
    try:
        assess(work.plan.codec.decode(work.plan.scenarios[case])).require_memory(available_bytes)
    except InputError as error:
        named = f" (In the case {work.plan.describe(case)}.)" if work.plan.definition.axes else ""
        raise InputError(f"{error}{where}{named}") from None


def check_cluster(work: Work, cluster: Cluster) -> None:
    """Refuse what is known to fail before anything is started."""
    if cluster.kind in ("local", "serial"):
        check_memory(work, usable_memory())
    elif cluster.kind == "remote":
        if not cluster.address:
            raise InputError("cluster=remote needs cluster.address, such as tcp://127.0.0.1:8786.")
    else:
        from ghp.sweep.run.jobqueue import job_memory

        check_memory(work, job_memory(cluster), " Or raise cluster.memory.")


@contextmanager
def open_runner(work: Work, cluster: Cluster, client: "Client | None", has_failed: bool) -> Iterator[Runner]:
    """`has_failed` says that a case failed before. It may have killed its process, so it gets a worker."""
    if client is None:
        check_cluster(work, cluster)
        lone = (
            len(work.plan.problems) == 1 and not has_failed and not cluster.workers and not cluster.dashboard
        )
        if cluster.kind == "serial" or (cluster.kind == "local" and lone):
            yield partial(run_here, threads=1 if cluster.kind == "serial" else usable_cores())
            return
    from ghp.sweep.run.dispatch import run_on

    with ExitStack() as stack:
        threads, most_slots, given = 1, 0, client is not None
        if client is not None:
            _check_existing(client, work)
        elif cluster.kind == "local":
            size = local_size(work, cluster)
            client, threads = _local_client(stack, cluster, size), size.threads
        elif cluster.kind == "remote":
            client = _remote_client(stack, str(cluster.address))
            _check_existing(client, work)
        else:
            from ghp.sweep.run.jobqueue import batch_cluster

            jobs = stack.enter_context(batch_cluster(cluster, dashboard_options(cluster) | SCHEDULER_OPTIONS))
            client, most_slots = _connect(stack, jobs), cluster.max_jobs * cluster.cores
        if cluster.dashboard and not given:
            say(f"Dashboard: http://127.0.0.1:{client.scheduler_info()['services']['dashboard']}/status")
        yield partial(run_on, client, threads, most_slots)


def dashboard_options(cluster: Cluster) -> dict[str, Any]:
    """Dask's HTTP server always runs, and by default on every interface."""
    if cluster.dashboard and find_spec("bokeh") is None:
        raise InputError("cluster.dashboard=true needs bokeh. Install it with pip install bokeh.")
    return {"dashboard": cluster.dashboard, "dashboard_address": "127.0.0.1:0"}


def _connect(stack: ExitStack, scheduler: object, **options: Any) -> "Client":
    from distributed import Client

    client = Client(scheduler, set_as_default=False, **options)
    stack.callback(client.close)
    return client


def _local_client(stack: ExitStack, cluster: Cluster, size: LocalSize) -> "Client":
    import dask
    from distributed import LocalCluster

    _silence_dask(stack)
    stack.enter_context(_main_module_hidden())
    quiet = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.limit": "1h"}
    stack.enter_context(dask.config.set(quiet))
    with _interrupts_held():
        local = LocalCluster(
            n_workers=size.workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address=None,
            scheduler_kwargs=dashboard_options(cluster) | SCHEDULER_OPTIONS,
            # The workers are counted to fit. An equal share each would stop a large case beside small ones.
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        stack.callback(_close_at_once, local)
        client = _connect(stack, local)
    say(f"Started {counted(size.workers, 'worker')}.")
    return client


def _close_at_once(local: Any) -> None:
    """The workers hold nothing of value, and a polite stop would wait for the cases that they are running."""
    for nanny in local.workers.values():
        nanny.close_gracefully()  # Or it would start another worker.
        with suppress(psutil.Error):
            if nanny.pid:
                psutil.Process(nanny.pid).kill()
    local.close()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Keep workers from running the user's script again, as they would without an `if __name__` guard."""
    main = sys.modules["__main__"]
    spec = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C goes to all of a terminal's processes. Those started in here miss it; the driver ends them."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, frame: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def _silence_dask(stack: ExitStack) -> None:
    """It logs a traceback for each connection that ends, even after a cluster's own silence is over."""
    from distributed.utils import silence_logging_cmgr

    stack.enter_context(silence_logging_cmgr(logging.CRITICAL))


def _remote_client(stack: ExitStack, address: str) -> "Client":
    _silence_dask(stack)
    try:
        client = _connect(stack, address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = error.__cause__ or error
        raise InputError(
            f"no Dask scheduler answers at cluster.address={address} ({str(cause).rpartition('>: ')[2]}). "
            "Check that it runs, its address such as tcp://HOST:8786, and for tls:// Dask's certificates."
        ) from None
    with suppress(Exception):
        if client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.http_application.applications != []):
            say(f"Dashboard: {client.dashboard_link}")
    return client


def _check_existing(client: "Client", work: Work) -> None:
    from ghp.sweep.run.dispatch import check_workers

    if getattr(client, "status", None) != "running" or client.asynchronous:
        raise InputError(f"client is {client!r}, but must be a running distributed.Client, not asynchronous.")
    check_workers(client)
    limits = [worker["memory_limit"] for worker in client.scheduler_info(n_workers=-1)["workers"].values()]
    if limits and all(limits):
        check_memory(work, max(limits), " Or give the workers a larger --memory-limit.")
