"""From the `cluster.*` keys to a job's script, which dask-jobqueue writes."""

import math
import re
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from dask.utils import parse_bytes

from ghp.errors import InputError
from ghp.sweep.plan.run_keys import Cluster

_PLAIN_WORD = re.compile(r"[\w.,:@/+-]+")
_SECONDS_WITHOUT_SCHEDULER = 60
_WORKER_ARGUMENTS = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class JobSize(NamedTuple):
    workers: int
    threads: int  # of each worker
    memory_bytes: int  # of each worker
    limit_seconds: float


def job_size(cluster: Cluster) -> JobSize:
    job = _sample_job(cluster)
    workers = job.worker_processes
    limit = limit_seconds(cluster.kind, str(job_arguments(cluster)["walltime"]))
    return JobSize(workers, job.worker_process_threads, job.worker_memory // workers, limit)


def job_script(cluster: Cluster) -> str:
    """What would be submitted, with a stand-in for the scheduler's address."""
    return str(_sample_job(cluster).job_script())


def limit_seconds(kind: str, walltime: str) -> float:
    """Slurm reads a lone number as minutes and PBS as seconds. Only Slurm knows days."""
    if walltime.upper() in ("NONE", "UNLIMITED", "INFINITE"):
        return math.inf
    match = re.fullmatch(r"(?:([0-9]+)-)?([0-9]+(?::[0-9]+){0,2})(?:\.[0-9]+)?", walltime)
    if match is None or (match[1] and kind == "pbs"):
        raise InputError(f"cluster.walltime is {walltime}, but must be hours:minutes:seconds, as 01:30:00.")
    parts = [int(part) for part in match[2].split(":")]
    if match[1]:
        parts += [0] * (3 - len(parts))
    elif kind == "slurm" and len(parts) == 1:
        parts.append(0)
    seconds = sum(part * 60**place for place, part in enumerate(reversed(parts)))
    return 86_400 * int(match[1] or 0) + seconds or math.inf


def cluster_class(cluster: Cluster) -> Any:
    if find_spec("dask_jobqueue") is None:
        raise InputError(
            f"cluster={cluster.kind} needs dask-jobqueue. Install it with pip install dask-jobqueue."
        )
    from dask_jobqueue import PBSCluster, SLURMCluster

    return SLURMCluster if cluster.kind == "slurm" else PBSCluster


def log_folder(cluster: Cluster) -> Path | None:
    if (folder := cluster.options.get("log_directory")) is None:
        return None
    # Slurm takes quotes but expands %. PBS reads a colon as the end of a host's name, and copies by shell.
    allowed = r"[^\"\\%\x00-\x1f]+" if cluster.kind == "slurm" else r"[\w.,@/+~-]+"
    if not re.fullmatch(allowed, str(folder)):
        raise InputError(
            f"cluster.options.log_directory is {folder!r}, which a job script of {cluster.kind} cannot name. "
            "Give a path of letters, digits and ./_-"
        )
    return Path(str(folder)).expanduser()


def job_arguments(cluster: Cluster) -> dict[str, Any]:
    """For dask-jobqueue, which puts each into the script as it stands."""
    arguments = {
        **cluster.model_dump(include={"queue", "account", "walltime", "interface", "cores", "memory"}),
        "job_name": "ghp",
        # One case on each thread. The kernels release the GIL.
        "processes": 1,
        "python": shlex.quote(sys.executable),
        "death_timeout": _SECONDS_WITHOUT_SCHEDULER,
        **cluster.options,
        "worker_extra_args": [*_WORKER_ARGUMENTS, *_listed(cluster, "worker_extra_args")],
    }
    for name in ("queue", "account", "walltime", "interface", "job_name"):
        if (word := arguments[name]) is not None and not _PLAIN_WORD.fullmatch(str(word)):
            key = f"cluster.options.{name}" if name in cluster.options else f"cluster.{name}"
            raise InputError(f"{key} is {word!r}, but must be one word of letters, digits and .,:@/+-_")
    try:
        parse_bytes(arguments["memory"])
    except ValueError:
        raise InputError(
            f"cluster.memory is {arguments['memory']}, but must be a size such as 8GB."
        ) from None
    if "job_script_prologue" in arguments:
        arguments["job_script_prologue"] = _listed(cluster, "job_script_prologue")
    if (scratch := arguments.get("local_directory")) and not re.fullmatch(r"[\w./~${}+-]+", str(scratch)):
        # In double quotes, so that $TMPDIR is still that of the job's node.
        arguments["local_directory"] = '"' + re.sub(r'(["`\\]|\$(?=\())', r"\\\1", str(scratch)) + '"'
    # dask-jobqueue would neither quote this folder nor wait for a real run to make it.
    arguments.pop("log_directory", None)
    directives = [*_log_directives(cluster, arguments["job_name"]), *_listed(cluster, "job_extra_directives")]
    return arguments | ({"job_extra_directives": directives} if directives else {})


def _log_directives(cluster: Cluster, job_name: str) -> list[str]:
    if (folder := log_folder(cluster)) is None:
        return []
    if cluster.kind == "pbs":
        return [f"-e {folder}/", f"-o {folder}/"]
    quote = "" if _PLAIN_WORD.fullmatch(str(folder)) else '"'
    return [f"-{stream[0]} {quote}{folder}/{job_name}-%J.{stream}{quote}" for stream in ("err", "out")]


def _listed(cluster: Cluster, name: str) -> list[str]:
    given = cluster.options.get(name) or []
    return [str(item) for item in given] if isinstance(given, list) else [str(given)]


def _sample_job(cluster: Cluster) -> Any:
    arguments = job_arguments(cluster)
    for name in ("scheduler_options", "shared_temp_directory"):
        arguments.pop(name, None)
    if arguments.get("security") is True:  # Certificates that a real run makes for itself.
        if find_spec("cryptography") is None:
            raise InputError(
                "cluster.options.security=true needs cryptography. Install it with pip install cryptography."
            )
        del arguments["security"]
    job_class = cluster_class(cluster).job_cls
    try:
        return job_class(scheduler="tcp://SCHEDULER:PORT", name="job0", **arguments)
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise InputError(f"dask-jobqueue refuses cluster.options: {error}") from None
