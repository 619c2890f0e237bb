"""The problems that a run has to solve, whoever solves them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ghp.models.interface import Outcome
from ghp.sweep.plan.problems import Plan, Problem
from ghp.sweep.run.batches import Task, run_batch


@dataclass(frozen=True)
class Work:
    plan: Plan
    problems: list[Problem]
    task: Task

    def arguments(self, batch: Iterable[Problem], threads: int) -> tuple[Task, str, list[str], int, bool]:
        """For `run_batch`."""
        scenarios = [self.plan.scenarios[problem.cases[0]] for problem in batch]
        return (
            self.task,
            self.plan.codec.config_json,
            scenarios,
            threads,
            self.plan.definition.run_keys.fail_fast,
        )


# Yields each problem with its outcome, and None now and then while it waits.
Runner = Callable[[Work], Iterator[tuple[Problem, Outcome] | None]]


def longest_first(problems: Iterable[Problem]) -> list[Problem]:
    """Problems of about equal cost keep their order, so that a write touches few chunks."""
    return sorted(problems, key=lambda problem: -math.floor(4 * math.log2(problem.seconds)))


def run_here(work: Work, threads: int) -> Iterator[tuple[Problem, Outcome]]:
    for problem in work.problems:
        yield problem, run_batch(*work.arguments([problem], threads))[0]
