"""Run a plan: reuse what its store holds, compute the rest, and save it as it comes."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ghp.errors import InputError, SweepStoppedError, warn
from ghp.store.arrays import Cells, Store
from ghp.store.cases import DONE, FAILED
from ghp.store.disk import locked
from ghp.store.recorder import Recorder
from ghp.store.status import stored_warnings, warnings_across
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.preparing import prepare_store
from ghp.sweep.resume.target import Target, claim_target
from ghp.sweep.run.backlog import Backlog
from ghp.sweep.run.clusters import Runner, open_runner
from ghp.sweep.run.large_backlog import LargeBacklog
from ghp.sweep.run.on_worker import Task
from ghp.sweep.run.progress import Progress, say, showing
from ghp.wording import counted

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Stored:
    shown: Path
    store: Store
    cells: Cells  # of the plan's cases


@contextmanager
def run_plan(plan: Plan, task: Task, client: "Client | None" = None) -> Iterator[Stored]:
    """The store stays locked inside the block, so that it is read as this run left it."""
    while True:
        with claim_target(plan, locked) as target:
            backlog = backlog_of(plan, target)
            store = _fill_store(backlog, target, task, client)
            if not backlog.is_outgrown:
                # A plan that was checked in full has given its cases' own warnings.
                unsaid = warnings_across if plan.is_checked else stored_warnings
                for message in unsaid(store, target.grid.cells):
                    warn(message)
                yield Stored(target.shown, store, target.grid.cells)
                return
        say("Some cases yield more than those checked at first, so the store grows for them.")
        run_keys = plan.definition.run_keys.model_copy(
            update={"store": str(target.shown), "overwrite": False}
        )
        plan = replace(plan, definition=replace(plan.definition, run_keys=run_keys))


def backlog_of(plan: Plan, target: Target) -> Backlog:
    if plan.forecast is None:
        return Backlog(plan, [each for name, each in plan.problems.items() if not target.has_solved(name)])
    left = target.grid.status[target.grid.cells] != DONE
    left[[case for name, each in plan.problems.items() if target.has_solved(name) for case in each.cases]] = (
        False
    )
    return LargeBacklog(plan, plan.forecast, np.flatnonzero(left))


def _fill_store(backlog: Backlog, target: Target, task: Task, client: "Client | None") -> Store:
    with ExitStack() as stack:
        has_failed = FAILED in target.grid.status[target.grid.cells]
        runner = stack.enter_context(open_runner(backlog, task, client, has_failed)) if backlog else None
        for line in filter(None, [target.note, _workload(backlog)]):
            say(line)
        with _saving_to(target):
            store = prepare_store(backlog.plan, target)
            if runner:
                _compute(backlog, runner, store, target.grid.cells)
    return store


def _workload(backlog: Backlog) -> str:
    total, left = len(backlog.plan.scenarios), backlog.case_count
    shared = f", which come to {counted(backlog.waiting_count, 'distinct problem')}"
    return (
        f"{counted(total, 'case')}: {total - left:,} reused, {left:,} to compute"
        f"{shared if backlog.waiting_count < left else ''}."
    )


def _compute(backlog: Backlog, runner: Runner, store: Store, cells: Cells) -> None:
    progress = Progress(backlog.case_count, backlog.seconds_left, min(runner.width, backlog.waiting_count))
    with showing(progress) as show, Recorder(store, backlog.plan.codec) as recorder:
        for _ in runner.steps:
            finished, backlog.finished = backlog.finished, []
            for cases, outcome, scenarios, warnings in finished:
                recorder.add(cells[cases], outcome, scenarios, warnings)
                progress.count(len(cases), isinstance(outcome, str))
            if finished and backlog.first_taken:
                progress.estimate(backlog.seconds_done, backlog.seconds_left, backlog.first_taken)
            elif backlog.first_taken and not backlog.seconds_done:
                progress.explain_a_slow_start(backlog.first_taken)
            if progress.failed and backlog.plan.definition.run_keys.fail_fast:
                backlog.is_outgrown = False
                break
            recorder.check()
            show()


@contextmanager
def _saving_to(target: Target) -> Iterator[None]:
    kept = f"What {target.shown} holds is kept, and the same command goes on from there."
    try:
        yield
    except KeyboardInterrupt:
        say(kept)
        raise
    except (SweepStoppedError, InputError) as error:
        raise type(error)(f"{error} {kept}") from None
    except OSError as error:
        raise SweepStoppedError(
            f"{target.shown} cannot be written: {error.strerror or error}. {kept}"
        ) from None
