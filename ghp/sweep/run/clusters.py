"""Choose and start what runs the cases. Dask is imported only if it is needed."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from ghp.errors import InputError, warn
from ghp.models.machine import usable_cores, usable_memory
from ghp.sweep.plan.run_keys import Cluster
from ghp.sweep.run.backlog import Backlog
from ghp.sweep.run.capacity import check_memory, check_threads, local_size
from ghp.sweep.run.on_worker import Result, Task, outcome_of
from ghp.sweep.run.progress import say
from ghp.wording import counted

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 5


class Runner(NamedTuple):
    steps: Iterable[None]  # going through these empties the backlog
    width: int  # how many cases it should run at once


def check_cluster(backlog: Backlog, cluster: Cluster) -> int:
    """Refuse what is known to fail before anything starts. Returns how many cases a queue runs at once."""
    if cluster.kind == "remote":
        if not cluster.address:
            raise InputError("cluster=remote needs cluster.address, such as tcp://127.0.0.1:8786.")
        return 1
    if cluster.kind in ("local", "serial"):
        check_memory(backlog, usable_memory())
        return 1

    from ghp.sweep.queues.job_script import job_size

    job = job_size(cluster)
    check_memory(backlog, job.memory_bytes, " Or raise cluster.memory.")
    at_once = check_threads(
        backlog, job.threads, job.memory_bytes, "Raise cluster.memory or lower cluster.cores."
    )
    if (longest := max(each.seconds for each in backlog.plan.problems.values())) > job.limit_seconds:
        warn(f"cluster.walltime is {cluster.walltime}, but the longest case may take {longest:,.0f} s.")
    return cluster.max_jobs * job.workers * at_once


@contextmanager
def open_runner(backlog: Backlog, task: Task, client: "Client | None", has_failed: bool) -> Iterator[Runner]:
    """`has_failed` says that a case failed before. It may have killed its process, so it gets a worker."""
    cluster, is_given = backlog.plan.definition.run_keys.cluster, client is not None
    width = 0 if is_given else check_cluster(backlog, cluster)
    is_lone = len(backlog.plan.problems) == 1 and not (has_failed or cluster.workers or cluster.dashboard)
    if not is_given and (
        cluster.kind == "serial" or (cluster.kind == "local" and is_lone and backlog.plan.is_checked)
    ):
        yield Runner(_run_here(backlog, task, 1 if cluster.kind == "serial" else usable_cores()), 1)
        return

    from distributed.utils import silence_logging_cmgr

    from ghp.sweep.run.dispatch import Dispatcher

    with ExitStack() as stack:
        threads, jobs = 1, None
        if not is_given:
            # Dask logs a traceback for each connection that ends, even after a cluster's own silence is over.
            stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
        if client is not None or cluster.kind == "remote":
            client = _remote_client(stack, str(cluster.address)) if client is None else client
            width = _check_existing(client, backlog)
        elif cluster.kind == "local":
            from ghp.sweep.run.local_cluster import start_local_cluster

            width, threads = local_size(backlog, cluster)
            client = _connect(stack, start_local_cluster(stack, width, _scheduler_options(cluster)))
            say(f"Started {counted(width, 'worker')}.")
        else:
            from ghp.sweep.queues.jobs import queue_cluster

            queue = queue_cluster(cluster, _scheduler_options(cluster), width // cluster.max_jobs)
            scheduler, jobs = stack.enter_context(queue)
            client = _connect(stack, scheduler)
        if cluster.dashboard and not is_given:
            say(f"Dashboard: http://127.0.0.1:{client.scheduler_info()['services']['dashboard']}/status")
        steps = Dispatcher(client, backlog, task, threads, jobs).steps()
        stack.callback(steps.close)
        yield Runner(steps, width)


def _run_here(backlog: Backlog, task: Task, threads: int) -> Iterator[None]:
    while backlog:
        if problem := backlog.peek():
            scenario = backlog.plan.codec.decode(str(problem.scenario))
            backlog.finish(backlog.take(), Result(outcome_of(task, scenario, threads)))
        yield


def _scheduler_options(cluster: Cluster) -> dict[str, Any]:
    """Dask's HTTP server always runs, and by default on every interface."""
    if cluster.dashboard and find_spec("bokeh") is None:
        raise InputError("cluster.dashboard=true needs bokeh. Install it with pip install bokeh.")
    return {"dashboard": cluster.dashboard, "dashboard_address": "127.0.0.1:0"}


def _connect(stack: ExitStack, scheduler: object, **options: Any) -> "Client":
    from distributed import Client

    client = Client(scheduler, set_as_default=False, **options)
    stack.callback(client.close)
    return client


def _remote_client(stack: ExitStack, address: str) -> "Client":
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


def _check_existing(client: "Client", backlog: Backlog) -> int:
    """Returns its number of threads."""
    from ghp.sweep.run.workers import check_versions

    if getattr(client, "status", None) != "running" or client.asynchronous:
        raise InputError(f"client is {client!r}, but must be a running distributed.Client, not asynchronous.")
    check_versions(client)
    workers = client.scheduler_info(n_workers=-1)["workers"].values()
    if workers and all(worker["memory_limit"] for worker in workers):
        roomiest = max(workers, key=lambda worker: worker["memory_limit"])
        check_memory(backlog, roomiest["memory_limit"], " Or give the workers a larger --memory-limit.")
        check_threads(backlog, roomiest["nthreads"], roomiest["memory_limit"], "Raise its --memory-limit.")
    return max(1, sum(worker["nthreads"] for worker in workers))
