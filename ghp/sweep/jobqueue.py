"""Workers as Slurm or PBS jobs, through dask-jobqueue."""

import logging
import re
import shlex
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import psutil
from dask.utils import parse_bytes

from ghp.errors import InputError
from ghp.sweep.options import Cluster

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
    try:
        job = _cluster_class(cluster).job_cls(scheduler="tcp://SCHEDULER:PORT", name="ghp-0", **arguments)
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
    arguments["scheduler_options"] = {"host": _address(cluster), **scheduler_options} | arguments.get(
        "scheduler_options", {}
    )
    try:
        # The first job is submitted here and now, so that a refusal is an error and not a line in a log.
        jobs = _cluster_class(cluster)(n_workers=1, silence_logs=logging.CRITICAL, **arguments)
    except RuntimeError as error:
        reason = " ".join(str(error).rpartition("stderr:")[2].split())
        raise InputError(f"{command} refused the job: {reason}. dry_run=true shows its script.") from None
    try:
        # The driver hands out only seconds of work at a time, so any backlog must ask for more jobs.
        jobs.adapt(minimum_jobs=1, maximum_jobs=cluster.max_jobs, target_duration="100ms", wait_count=10)
        yield jobs
    finally:
        jobs.close()


def _cluster_class(cluster: Cluster) -> Any:
    if find_spec("dask_jobqueue") is None:
        raise InputError(
            f"cluster={cluster.kind} needs dask-jobqueue. Install it with pip install 'ghp[cluster]'."
        )
    from dask_jobqueue import PBSCluster, SLURMCluster

    return SLURMCluster if cluster.kind == "slurm" else PBSCluster


def _job_arguments(cluster: Cluster) -> dict[str, Any]:
    words = {"queue": cluster.queue, "account": cluster.account, "walltime": cluster.walltime}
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


def _address(cluster: Cluster) -> str:
    """Of this machine. Workers listen on whichever of their own addresses reaches it."""
    addresses = {
        name: entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family.name == "AF_INET"
    }
    if cluster.interface not in addresses:
        raise InputError(
            f"cluster.interface is {cluster.interface or 'null'}, but must "
            f"name the network on which the jobs reach this machine: one of {', '.join(addresses)}. "
            "The scheduler will listen there."
        )
    return addresses[cluster.interface]
