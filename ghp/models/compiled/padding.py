"""Arrays that suit vector instructions. This loads no compiler."""

import math

import numpy as np

from ghp.models.arrays import Floats

# Stock levels that the kernels keep in registers at once.
LANES = 32
DOUBLES_PER_CACHE_LINE = 8
# Doubles in the usual vector, which may take two registers.
WIDTH = 8


def round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def aligned(*shape: int, fill: float | None = None) -> Floats:
    """An array that starts on a cache line: a vector that straddles two takes twice as long to load."""
    size = math.prod(shape)
    raw = np.zeros(size + DOUBLES_PER_CACHE_LINE)
    start = -(raw.ctypes.data // raw.itemsize) % DOUBLES_PER_CACHE_LINE
    array = raw[start : start + size].reshape(shape)
    if fill is not None:
        array.fill(fill)
    return array
