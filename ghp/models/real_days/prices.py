"""Real prices, which lie between or beyond the levels of a policy's chains."""

from collections.abc import Callable

import numpy as np

from ghp.errors import warn
from ghp.models.arrays import Floats
from ghp.wording import counted

_MOST_SHARE_BEYOND = 0.05
# EUR/MWh either side of today's price: beyond what power markets allow.
_REACH = 5000.0
_FIRST_STRIDE = 0.1
_DECIMALS = 4


def at_price(values: Floats, levels: Floats, price: float) -> Floats:
    """`values[level]`, linear in the price.

    Beyond a chain's end the line through its last two levels goes on. Holding the end's values instead would
    expect a far price to fall back within a day, and sell hydrogen too soon. See docs/backtest.md.
    """
    if levels[0] == levels[-1]:
        return np.asarray(values[0])
    below = int(np.clip(np.searchsorted(levels, price) - 1, 0, len(levels) - 2))
    share = (price - levels[below]) / (levels[below + 1] - levels[below])
    return np.asarray(values[below] + share * (values[below + 1] - values[below]))


def warn_of_days_beyond(name: str, prices: Floats, levels: Floats) -> None:
    beyond = ((prices < levels[0]) | (prices > levels[-1])).sum()
    if beyond > _MOST_SHARE_BEYOND * len(prices):
        warn(
            f"on {beyond:,} of {counted(len(prices), 'day')} the {name} price lies outside the "
            f"{levels[0]:.0f} to {levels[-1]:.0f} EUR/MWh that the policy was made for. The real prices "
            "count, but a site that fits them better (ghp calibrate) would probably earn more."
        )


def warn_if_beyond(name: str, price: float, levels: Floats) -> None:
    if len(levels) > 1 and not levels[0] <= price <= levels[-1]:
        warn(
            f"the {name} price of {price:g} lies outside the {levels[0]:.0f} to {levels[-1]:.0f} EUR/MWh "
            f"that the policy was made for, and it expects a return to {levels.mean():.0f}. "
            f"If that is out of date, set {name}.mean or fit the site again."
        )


def turning_price(
    acts: Callable[[float], bool], today: float, *, below: bool, growth: float = 1.08
) -> float | None:
    """The price nearest to today's such that `acts` holds just below it and not just above, or the reverse.

    Decisions on a lattice need not be monotone in the price. So this walks away from today's price, in
    strides that grow, until the decision differs, and then bisects. None if it never does.
    """
    now = acts(today)
    direction = 1 if now == below else -1
    same, stride = today, _FIRST_STRIDE
    while acts(other := same + direction * stride) == now:
        same, stride = other, stride * growth
        if abs(same - today) > _REACH:
            return None
    while abs(other - same) > 0.1 ** (_DECIMALS + 1) and (middle := (same + other) / 2) not in (same, other):
        same, other = (middle, other) if acts(middle) == now else (same, middle)
    return round((same + other) / 2, _DECIMALS) + 0.0
