from itertools import product

import pytest

from ghp.models.compiled.threads import paced_team, pass_a_piece_on


@pytest.mark.parametrize(
    ("counts", "seconds_a_piece", "settled"),
    [
        ([45, 45], [1, 2], [60, 30]),
        ([12, 12, 12], [3, 1, 1.5], [6, 18, 12]),
        ([3, 3, 2], [1, 1.05, 1.1], [3, 3, 2]),
        ([5, 5], [1000, 1], [1, 9]),
        ([5, 5], [0, 0], [5, 5]),
    ],
)
def test_quicker_cores_get_more_and_each_keeps_a_piece(counts, seconds_a_piece, settled):
    for _ in range(40):
        pass_a_piece_on(counts, [count * each for count, each in zip(counts, seconds_a_piece, strict=True)])
    assert counts == settled


def test_the_portions_cover_any_count_once_while_they_shift():
    with paced_team(3, 11) as run_all:
        for count, _ in product((1, 2, 10, 11, 257), range(4)):
            portions = []
            run_all(portions.append)
            taken = [index for portion in sorted(portions) for index in range(count)[portion.of(count)]]
            assert taken == list(range(count))
