"""Workers as Slurm or PBS jobs, through dask-jobqueue."""

import logging
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import psutil
from dask.utils import parse_bytes
from distributed import Adaptive
from distributed.core import Status

from ghp.errors import InputError, warn
from ghp.sweep.plan.run_keys import Cluster

_SUBMIT_COMMANDS = {"slurm": "sbatch", "pbs": "qsub"}
_PLAIN_WORD = re.compile(r"[\w.,:@/+-]+")
_SECONDS_WITHOUT_SCHEDULER = 60


def job_memory(cluster: Cluster) -> int:
    try:
        return int(parse_bytes(cluster.memory))
    except ValueError:
        raise InputError(f"cluster.memory is {cluster.memory}, but must be a size such as 8GB.") from None


def job_script(cluster: Cluster) -> str:
    """What would be submitted, with a stand-in for the scheduler's address."""
    arguments = _job_arguments(cluster)
    arguments.pop("scheduler_options", None)
    job_class = _cluster_class(cluster).job_cls
    try:
        job = job_class(scheduler="tcp://SCHEDULER:PORT", name="ghp-0", **arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"dask-jobqueue refuses cluster.options: {error}") from None
    return str(job.job_script())


@contextmanager
def batch_cluster(cluster: Cluster, scheduler_options: Mapping[str, Any]) -> Iterator[Any]:
    """A scheduler in this process, with between one and `max_jobs` jobs."""
    job_script(cluster)
    command = _SUBMIT_COMMANDS[cluster.kind]
    if shutil.which(command) is None:
        raise InputError(
            f"cluster={cluster.kind} needs {command}, which is not on the PATH. Run on a login node."
        )
    arguments = _job_arguments(cluster)
    _check_interface(cluster)
    arguments["scheduler_options"] = {
        "interface": cluster.interface,
        **scheduler_options,
        **arguments.get("scheduler_options", {}),
    }
    kind, refusals = _cluster_class(cluster), list[str]()

    def note(reason: str) -> None:
        if started and reason not in refusals:
            warn(f"{command} refused a further job: {reason}.")
        refusals.append(reason)

    job, started = _noting_refusals(kind.job_cls, note), False
    with kind(n_workers=1, job_cls=job, silence_logs=logging.CRITICAL, **arguments) as jobs:
        if refusals:
            raise InputError(f"{command} refused the job: {refusals[0]}. dry_run=true shows its script.")
        started = True
        # The driver hands out only seconds of work at a time, so any backlog must ask for more jobs.
        scaling = {"target_duration": "100ms", "interval": "2s", "wait_count": 10}
        jobs.adapt(Adaptive=_Renewing, minimum_jobs=1, maximum_jobs=cluster.max_jobs, **scaling)
        yield jobs


class _Renewing(Adaptive):
    """Dask goes on counting a job that has ended, as at its time limit, and would never replace it."""

    async def adapt(self) -> None:
        await self.cluster  # Submits each job that is planned but gone.
        await super().adapt()


def _noting_refusals(job_class: Any, note: Callable[[str], None]) -> Any:
    """Dask only logs a failed submission, and then waits for that job for ever."""

    class Job(job_class):  # type: ignore[misc]
        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError) as error:
                note(" ".join(str(error).rpartition("stderr:")[2].split()))
                self.status = Status.running  # Dask accepts no other.

    return Job


def _cluster_class(cluster: Cluster) -> Any:
    if find_spec("dask_jobqueue") is None:
        raise InputError(
            f"cluster={cluster.kind} needs dask-jobqueue. Install it with pip install dask-jobqueue."
        )
    from dask_jobqueue import PBSCluster, SLURMCluster

    return SLURMCluster if cluster.kind == "slurm" else PBSCluster


def _job_arguments(cluster: Cluster) -> dict[str, Any]:
    words = cluster.model_dump(include={"queue", "account", "walltime", "interface"})
    for name, word in words.items():
        if word is not None and not _PLAIN_WORD.fullmatch(word):
            raise InputError(
                f"cluster.{name} is {word!r}, but must be one word of letters, digits and .,:@/+-_"
            )
    job_memory(cluster)
    return {
        **words,
        "job_name": "ghp",
        "cores": cluster.cores,
        "memory": cluster.memory,
        # One case on each thread. The kernels release the GIL.
        "processes": 1,
        "python": shlex.quote(sys.executable),
        "death_timeout": _SECONDS_WITHOUT_SCHEDULER,
        "worker_extra_args": ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        **cluster.options,
    }


def _check_interface(cluster: Cluster) -> None:
    """It has no default, since whoever reaches a scheduler can run code on its workers."""
    if cluster.interface not in (names := psutil.net_if_addrs()):
        raise InputError(
            f"cluster.interface is {cluster.interface or 'null'}, but must name the network on which the "
            f"jobs reach this machine: one of {', '.join(names)}. Scheduler and workers will listen there."
        )
