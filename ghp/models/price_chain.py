"""An AR(1) price as a Rouwenhorst chain, which keeps its mean, variance and autocorrelation."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ghp.models.arrays import Floats, frozen


@dataclass(frozen=True, eq=False)
class PriceChain:
    levels: Floats  # [level], EUR/MWh, rising
    transition: Floats  # [today's level, tomorrow's level]
    stationary: Floats  # [level]


@lru_cache(maxsize=32)
def price_chain(mean: float, persistence: float, volatility: float, size: int) -> PriceChain:
    """The level counts which of size - 1 switches are on; each stays as it is with probability `stay`."""
    stay = (1 + persistence) / 2
    transition = [np.convolve(_binomial(on, stay), _binomial(size - 1 - on, 1 - stay)) for on in range(size)]
    reach = volatility * math.sqrt((size - 1) / (1 - persistence**2))
    return PriceChain(
        levels=frozen(mean + np.linspace(-reach, reach, size)),
        transition=frozen(np.array(transition)),
        stationary=frozen(_binomial(size - 1, 0.5)),
    )


def _binomial(trials: int, chance: float) -> Floats:
    return np.array(
        [
            math.comb(trials, hits) * chance**hits * (1 - chance) ** (trials - hits)
            for hits in range(trials + 1)
        ]
    )
