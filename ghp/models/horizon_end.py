"""Solve a horizon once, or round after round until an ongoing plant's gain has settled."""

import math
from collections.abc import Callable

import numpy as np

from ghp.errors import InputError
from ghp.models.arrays import Floats
from ghp.scenario.sections.method import Horizon

TYPICAL_ROUNDS = 3
_SETTLED_EUR = 0.01
_SETTLED_SHARE = 1e-7
_DAMP_AFTER_ROUNDS = 50
_MOST_ROUNDS = 20_000


def settle(
    horizon: Horizon,
    run_back: Callable[[Floats], Floats],
    shape: tuple[int, ...],
    from_start: Callable[[Floats], float],
    reachable_stocks: int,
) -> tuple[float, int]:
    """The expected profit of one horizon, and the number of rounds that it took.

    `run_back` turns the values of the morning after the horizon into those of its first morning. Both have
    `shape`, with the stock last. `from_start` gives their expectation in the plant's opening state.
    """
    final = np.zeros(shape)
    for rounds in range(1, _MOST_ROUNDS + 1):
        gain = run_back(final) - final
        if not math.isfinite(profit := from_start(gain)):
            raise InputError("the profit overflows. Check the prices, penalties and volumes for a typo.")
        # The true gain of a round lies between the least and the greatest over the states.
        spread = np.ptp(gain[..., :reachable_stocks])
        if horizon.end == "stop" or spread <= max(_SETTLED_EUR, _SETTLED_SHARE * abs(profit)):
            return profit, rounds
        # Half steps settle a plant that would otherwise cycle through its states for ever.
        final += (gain - profit) * (1 if rounds < _DAMP_AFTER_ROUNDS else 0.5)
    raise RuntimeError(
        f"under horizon.end=ongoing the gain still differs by {spread:.2f} EUR between states after "
        f"{_MOST_ROUNDS} rounds. Try a longer horizon.days."
    )
