"""The price at which a decision turns."""

from collections.abc import Callable

# EUR/MWh either side of today's price: beyond what power markets allow.
REACH = 5000.0
_FIRST_STRIDE, _GROWTH = 0.1, 1.08
_DECIMALS = 4


def turning_price(acts: Callable[[float], bool], today: float, *, below: bool) -> float | None:
    """The price nearest to today's such that `acts` holds just below it and not just above, or the reverse.

    Decisions on a lattice need not be monotone in the price. So this walks away from today's price until
    the decision differs, and then bisects. None if it never does.
    """
    now = acts(today)
    direction = 1 if now == below else -1
    same, stride = today, _FIRST_STRIDE
    while acts(other := same + direction * stride) == now:
        same, stride = other, stride * _GROWTH
        if abs(same - today) > REACH:
            return None
    while abs(other - same) > 0.1 ** (_DECIMALS + 1) and (middle := (same + other) / 2) not in (same, other):
        same, other = (middle, other) if acts(middle) == now else (same, middle)
    return round((same + other) / 2, _DECIMALS) + 0.0
