"""The keys that say how a sweep runs, as against what it computes."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from ghp.errors import InputError, did_you_mean
from ghp.scenario.fields import COUNT, Flag, Section, Whole, key, keys_of, validate

Count = Annotated[Whole, Field(ge=1)]
_FLAG = "true or false"


class Cluster(Section):
    """Each option in `conf/cluster/` holds the keys that it uses."""

    kind: Literal["local", "serial", "remote", "slurm", "pbs"]
    workers: Count | None = key(
        "Workers", "", "local: worker processes. null: what cores and memory allow", COUNT, default=None
    )
    dashboard: Flag = key(
        "Dashboard", "", "local, slurm, pbs: serve Dask's dashboard on loopback", _FLAG, default=False
    )
    address: str | None = key(
        "Scheduler", "", "remote: the scheduler, such as tcp://127.0.0.1:8786", "an address", default=None
    )
    interface: str | None = key(
        "Interface",
        "",
        "slurm, pbs: network interface that the jobs reach, such as ib0",
        "a name",
        default=None,
    )
    max_jobs: Count = key("Jobs", "", "slurm, pbs: most jobs at a time", COUNT, default=1)
    cores: Count = key("Cores", "", "slurm, pbs: cores of a job", COUNT, default=1)
    memory: str = key("Memory", "", "slurm, pbs: memory of a job", "a size such as 8GB", default="")
    walltime: str = key("Wall time", "", "slurm, pbs: time limit of a job", "such as 01:00:00", default="")
    queue: str | None = key(
        "Queue", "", "slurm, pbs: partition or queue", "a name", default=None, coerce_numbers_to_str=True
    )
    account: str | None = key(
        "Account", "", "slurm, pbs: account to charge", "a name", default=None, coerce_numbers_to_str=True
    )
    options: dict[str, Any] = key(
        "Options", "", "slurm, pbs: further arguments of dask-jobqueue", "a mapping", default_factory=dict
    )


class RunKeys(Section):
    store: str | None = key(
        "Store", "", "Zarr store to write or resume. null: a name under outputs/", "a path"
    )
    overwrite: Flag = key("Overwrite", "", "Replace the store instead of reusing its cases", _FLAG)
    dry_run: Flag = key("Dry run", "", "Print the plan, and run nothing", _FLAG)
    fail_fast: Flag = key("Fail fast", "", "Stop at the first case that fails", _FLAG)
    experiment: str | None = key("Experiment", "", "Named list of overrides, or its file", "a name or a path")
    cases: str | None = key(
        "Cases", "", "CSV file with a column for each key and a row for each case", "a path"
    )
    design: Literal["sobol", "lhs", "saltelli"] | None = key(
        "Design",
        "",
        "How to sample each interval(low,high): sobol, lhs or saltelli",
        "sobol, lhs or saltelli",
    )
    samples: Count | None = key("Samples", "", "Size of the design; base samples for saltelli", COUNT)
    design_seed: Whole = key("Design seed", "", "Seed of the design", "a whole number, 0 or more", ge=0)
    cluster: Cluster


RUN_KEYS = dict(keys_of(RunKeys))


def is_run_key(name: str) -> bool:
    return name in RUN_KEYS or name == "cluster" or name.startswith("cluster.")


def check_cluster_key(name: str, option: str, offered: Mapping[str, Any]) -> None:
    """Refuse a `cluster.*` key that the chosen kind of cluster would ignore."""
    known = [f"cluster.{field}" for field in offered if field != "kind"]
    if name in known or (name.startswith("cluster.options.") and "cluster.options" in known):
        return
    if name not in RUN_KEYS:
        raise InputError(f"unknown key {name}.{did_you_mean(name, RUN_KEYS)}")
    kinds = RUN_KEYS[name].meaning.partition(":")[0].replace(", ", " or ")
    raise InputError(f"{name} has no effect on cluster={option}. It needs cluster={kinds}.")


def read_run_keys(config: Mapping[str, Any]) -> RunKeys:
    if "kind" not in config["cluster"]:
        raise InputError(
            "the cluster's file must start from a shipped one, as in `defaults: [slurm, _self_]`."
        )
    return validate(RunKeys, {name: config[name] for name in RunKeys.model_fields})
