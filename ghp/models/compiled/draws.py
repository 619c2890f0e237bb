"""Random draws that depend on a key and an index alone, and so not on who makes them, or when."""

import numpy as np

from ghp.models.compiled.compiling import step

DRAW_BITS = 62


@step
def draw(key: np.uint64, index: int) -> int:
    """SplitMix64 (Steele, Lea and Flood, 2014). NumPy's generators would take a fifth of the simulation."""
    bits = key + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(64 - DRAW_BITS)))
