"""Array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def frozen(array: Floats) -> Floats:
    """Cached arrays are shared between scenarios, so nobody may write to them."""
    array.flags.writeable = False
    return array
