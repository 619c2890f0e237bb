"""What `dry_run=true` prints."""

import math
from contextlib import nullcontext

from ghp.models.solving import evaluate
from ghp.scenario.overrides import as_typed
from ghp.store.arrays import values_per_case
from ghp.store.axes import Axis, shape_of
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.target import claim_target
from ghp.sweep.run.clusters import check_cluster, local_size
from ghp.sweep.run.driver import work_left
from ghp.sweep.run.workload import Work
from ghp.wording import counted

_LABELS_SHOWN = 10
_METADATA_BYTES = 60_000


def preview(plan: Plan) -> str:
    """Reads the store, but writes nothing and starts nothing."""
    with claim_target(plan, lambda path: nullcontext()) as target:
        work, grid = work_left(plan, target, evaluate), target.grid
        state = "new" if target.old is None else "to be extended" if grid.is_new else "exists"
        if target.old is None and target.path.exists():
            state = "to be replaced"
    total, left = len(plan.scenarios), sum(len(problem.cases) for problem in work.problems)
    store_bytes = _METADATA_BYTES + 8 * values_per_case(grid.variables, grid.sizes) * math.prod(
        shape_of(grid.axes)
    )
    lines = [
        *(("Axis", _axis(axis)) for axis in plan.definition.axes),
        ("Cases", f"{total:,} ({counted(len(plan.problems), 'distinct problem')})"),
        ("Stored already", f"{total - left:,}"),
        ("To compute", f"{left:,} ({counted(len(work.problems), 'distinct problem')})"),
        *(_costs(work) if work.problems else []),
        ("Store", f"{target.shown} ({state})"),
        ("Store size", f"up to about {_size(store_bytes)}"),
    ]
    text = "\n".join(filter(None, [target.note, *(f"{name:<16}{value}" for name, value in lines)]))
    cluster = plan.definition.run_keys.cluster
    if cluster.kind in ("slurm", "pbs"):
        from ghp.sweep.run.jobqueue import job_script

        text += f"\n\nJob script, for up to {counted(cluster.max_jobs, 'job')}:\n{job_script(cluster)}"
    return text


def _axis(axis: Axis) -> str:
    if axis.is_table:
        return f"{axis.dim} ({len(axis.rows):,}): sets {', '.join(axis.keys)}"
    labels = [as_typed(row.label) for row in axis.rows]
    shown = labels if len(labels) <= _LABELS_SHOWN else [*labels[:3], "...", labels[-1]]
    return f"{axis.keys[0]} ({len(labels):,}): {', '.join(shown)}"


def _costs(work: Work) -> list[tuple[str, str]]:
    cluster = work.plan.definition.run_keys.cluster
    check_cluster(work, cluster)
    memory = f"about {_size(max(problem.memory_bytes for problem in work.problems))} for the largest case"
    if cluster.kind == "local":
        memory += f", on each of {counted(local_size(work, cluster).workers, 'worker')}"
    seconds = sum(problem.seconds for problem in work.problems)
    size, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
    return [("Memory", memory), ("Time", f"roughly {math.ceil(seconds / size):,} {unit} on one core")]


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.{0 if count >= 1e7 else 1}f} MB"
