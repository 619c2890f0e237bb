"""Run a plan: reuse what its store holds, compute the rest, and save it as it comes."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ghp.errors import InputError, SweepStoppedError
from ghp.store.arrays import Cells, Store
from ghp.store.cases import FAILED
from ghp.store.disk import locked
from ghp.store.recorder import Recorder
from ghp.sweep.plan.problems import Plan
from ghp.sweep.resume.preparing import prepare_store
from ghp.sweep.resume.target import Target, claim_target
from ghp.sweep.run.batches import Task
from ghp.sweep.run.clusters import open_runner
from ghp.sweep.run.progress import Progress, say, showing
from ghp.sweep.run.workload import Runner, Work, longest_first
from ghp.wording import counted

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class Finished:
    shown: Path
    store: Store
    cells: Cells  # of the plan's cases


@contextmanager
def run_plan(plan: Plan, task: Task, client: "Client | None" = None) -> Iterator[Finished]:
    """The store stays locked inside the block, so that it is read as this run left it."""
    with claim_target(plan, locked) as target:
        work = work_left(plan, target, task)
        with ExitStack() as stack:
            runner = None
            if work.problems:
                has_failed = FAILED in target.grid.status[target.grid.cells]
                runner = stack.enter_context(
                    open_runner(work, plan.definition.run_keys.cluster, client, has_failed)
                )
            for line in filter(None, [target.note, workload(work)]):
                say(line)
            with _saving_to(target):
                store = prepare_store(plan, target)
                if runner:
                    _compute(work, runner, store, target.grid.cells)
        yield Finished(target.shown, store, target.grid.cells)


def work_left(plan: Plan, target: Target, task: Task) -> Work:
    unsolved = (problem for name, problem in plan.problems.items() if not target.has_solved(name))
    return Work(plan, longest_first(unsolved), task)


def workload(work: Work) -> str:
    total, left = len(work.plan.scenarios), sum(len(problem.cases) for problem in work.problems)
    shared = f", which come to {counted(len(work.problems), 'distinct problem')}"
    return (
        f"{counted(total, 'case')}: {total - left:,} reused, {left:,} to compute"
        f"{shared if len(work.problems) < left else ''}."
    )


def _compute(work: Work, runner: Runner, store: Store, cells: Cells) -> None:
    progress = Progress(
        sum(len(problem.cases) for problem in work.problems),
        sum(problem.seconds for problem in work.problems),
    )
    with showing(progress) as show, Recorder(store, work.plan.codec) as recorder:
        for result in runner(work):
            if result:
                problem, outcome = result
                recorder.add(cells[problem.cases], outcome)
                progress.advance(len(problem.cases), problem.seconds, isinstance(outcome, str))
                if isinstance(outcome, str) and work.plan.definition.run_keys.fail_fast:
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
