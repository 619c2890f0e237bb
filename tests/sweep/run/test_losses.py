import pytest

from ghp.sweep.plan.problems import Problem
from ghp.sweep.run.losses import CRASHED, OUTLASTED_JOB, Losses


def fate(points_of_each_loss):
    """Where a case stands after each loss, if it runs alone whenever it is a suspect."""
    losses, problem, fates = Losses(), Problem("", "", None, 1.0, 1), []
    for points in points_of_each_loss:
        was_alone = bool(losses.suspects)
        losses.suspects.clear()
        losses.waiting.clear()
        losses.suspect(problem, points, was_alone)
        losses.waiting.append(problem)
        fates.append("fails" if losses.sort_out() else "alone" if losses.suspects else "shares")
    return fates


@pytest.mark.parametrize(
    ("points", "fates"),
    [
        ([0] * 50, ["shares"] * 50),
        ([CRASHED] * 3, ["alone", "alone", "fails"]),
        ([OUTLASTED_JOB] * 7, ["shares"] * 2 + ["alone"] * 4 + ["fails"]),
    ],
)
def test_only_losses_that_point_at_a_case_count_against_it(points, fates):
    assert fate(points) == fates
