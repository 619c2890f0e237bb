"""What `dry_run=true` prints."""

import math
from contextlib import nullcontext

from ghp.scenario.composing.overrides import as_typed
from ghp.store.arrays import values_per_case
from ghp.store.axes import Axis
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.target import claim_target
from ghp.sweep.run.backlog import Backlog
from ghp.sweep.run.capacity import local_size
from ghp.sweep.run.clusters import check_cluster
from ghp.sweep.run.driver import backlog_of
from ghp.wording import counted

_LABELS_SHOWN = 10
_METADATA_BYTES = 60_000


def preview(plan: Plan) -> str:
    """Reads the store, but writes nothing and starts nothing."""
    with claim_target(plan, lambda path: nullcontext()) as target:
        backlog, grid = backlog_of(plan, target), target.grid
        state = "new" if target.old is None else "to be extended" if grid.is_new else "exists"
        if target.old is None and target.path.exists():
            state = "to be replaced"
    total, left = len(plan.scenarios), backlog.case_count
    store_bytes = _METADATA_BYTES + 8 * values_per_case(grid.variables, grid.sizes) * len(grid.status)

    def distinct(count: int) -> str:
        return f" ({counted(count, 'distinct problem')})" if plan.is_checked else ""

    lines = [
        *(("Axis", _axis(axis)) for axis in plan.definition.axes),
        ("Cases", f"{total:,}{distinct(len(plan.problems))}"),
        ("Stored already", f"{total - left:,}"),
        ("To compute", f"{left:,}{distinct(backlog.waiting_count)}"),
        *(_costs(backlog) if backlog else []),
        ("Store", f"{target.shown} ({state})"),
        ("Store size", f"up to about {_size(store_bytes)}"),
    ]
    text = "\n".join(filter(None, [target.note, *(f"{name:<16}{value}" for name, value in lines)]))
    cluster = plan.definition.run_keys.cluster
    if cluster.kind in ("slurm", "pbs"):
        from ghp.sweep.queues.job_script import job_script

        text += f"\n\nJob script, for up to {counted(cluster.max_jobs, 'job')}:\n{job_script(cluster)}"
    return text


def _axis(axis: Axis) -> str:
    if axis.is_table:
        return f"{axis.dim} ({len(axis.rows):,}): sets {', '.join(axis.keys)}"
    labels = [as_typed(row.label) for row in axis.rows]
    shown = labels if len(labels) <= _LABELS_SHOWN else [*labels[:3], "...", labels[-1]]
    return f"{axis.keys[0]} ({len(labels):,}): {', '.join(shown)}"


def _costs(backlog: Backlog) -> list[tuple[str, str]]:
    cluster = backlog.plan.definition.run_keys.cluster
    width = min(check_cluster(backlog, cluster), backlog.waiting_count)
    memory = f"about {_size(backlog.largest.memory_bytes)} for the largest case"
    if cluster.kind == "local":
        width = local_size(backlog, cluster).workers
        memory += f", on each of {counted(width, 'worker')}"
    time = f"roughly {_duration(backlog.seconds_left)} on one core"
    if width > 1:
        time += f", or {_duration(backlog.seconds_left / width)} on {width:,}"
    return [("Memory", memory), ("Time", time)]


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
    return f"{math.ceil(seconds / size):,} {unit}"


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.{0 if count >= 1e7 else 1}f} MB"
