"""What becomes of the cases of a worker that is lost.

Most losses are no case's doing: jobs end. So a case only gathers suspicion from a loss that points at it. At
some point it gets a worker to itself, and it fails if that goes on dying.
"""

from collections import Counter, deque

from ghp.sweep.plan.problems import Problem

# The worker's process died, while its job went on.
CRASHED = 3
# The case was there from the job's start to its end, which came early: pre-emption, or memory.
OUTLASTED_JOB = 1
# The case had nearly all of a job's time limit.
OUTLASTED_LIMIT = 4

_RUNS_ALONE, _FAILS = 3, 7

_KILLED = (
    "KilledWorker: the worker died each time that it ran this case, also with no other case running. "
    "It may have run out of memory or of time."
)
_TOO_LONG = "KilledWorker: this case takes longer than a job lasts. Raise cluster.walltime."


class Losses:
    """Lost problems go only to threads that are free, and those are mostly a new job's."""

    def __init__(self) -> None:
        self.waiting: deque[Problem] = deque()
        self.suspects: deque[Problem] = deque()
        self._points = Counter[Problem]()
        self._verdicts: dict[Problem, str] = {}

    def __len__(self) -> int:
        return len(self.waiting) + len(self.suspects)

    def __contains__(self, problem: Problem) -> bool:
        return problem in self._points

    def suspect(self, problem: Problem, points: int, was_alone: bool) -> None:
        total = self._points[problem] + points
        if not was_alone and points != OUTLASTED_LIMIT:
            total = max(self._points[problem], min(total, _RUNS_ALONE))
        self._points[problem] = total
        if total >= _FAILS:
            self._verdicts.setdefault(problem, _TOO_LONG if points == OUTLASTED_LIMIT else _KILLED)

    def sort_out(self) -> list[tuple[Problem, str]]:
        """Move the waiting problems to where their suspicion puts them. Returns those that fail, and why."""
        problems = [*self.suspects, *self.waiting]
        left = [problem for problem in problems if problem not in self._verdicts]
        self.waiting = deque(problem for problem in left if self._points[problem] < _RUNS_ALONE)
        self.suspects = deque(problem for problem in left if self._points[problem] >= _RUNS_ALONE)
        return [(problem, self._verdicts[problem]) for problem in problems if problem in self._verdicts]
