"""Names for the array types that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def frozen(values: Any) -> Floats:
    """A read-only copy, so that a study or result cannot change under whoever cached it."""
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array
