"""How many days' values a solver holds at once. It works the others out again from checkpoints."""

import math

from ghp.models.machine import usable_memory

VALUE_BUDGET_BYTES = 1_000_000_000


def days_to_keep(days: int, bytes_per_day: int, will_simulate: bool) -> int:
    """Days and checkpoints together are fewest at √days. Only a simulation gains from keeping more."""
    kept = math.isqrt(days - 1) + 1
    budget = min(VALUE_BUDGET_BYTES, usable_memory() // 4) if will_simulate else 2**20
    affordable = budget // bytes_per_day
    return min(days, affordable - days // (affordable // 2)) if affordable > 2 * kept else kept
