"""Finding the rows of a DEA program that a set of weights violates."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.compiled import kernel

TOLERANCE = 1e-9
BLOCK = 1024
SINGLE_PRECISION = 1.2e-7


@kernel
def most_violated(rows: Floats, columns: NDArray[np.float32], weights: Floats, held: Ints, most: int) -> Ints:
    """The worst few rows that are not `held`. `columns` is `rows` transposed, whose values are within ±1.

    All rows are scanned in single precision, in blocks that stay in the processor's cache, and those that come within
    its rounding error are checked in full.
    """
    doubt = SINGLE_PRECISION * len(weights) * np.abs(weights).sum()
    worst, excesses = np.empty(most + 1, np.int64), np.empty(most + 1)
    block = np.empty(BLOCK, np.float32)
    found, bar = 0, TOLERANCE
    for first in range(0, len(rows), BLOCK):
        size = min(BLOCK, len(rows) - first)
        block[:] = 0.0
        for column in range(len(weights)):
            weight, values = np.float32(weights[column]), columns[column, first : first + size]
            for at in range(size):
                block[at] += values[at] * weight
        for at in range(size):
            if block[at] < bar - doubt:
                continue
            excess, is_held = 0.0, False
            for column in range(len(weights)):
                excess += rows[first + at, column] * weights[column]
            if excess <= bar:
                continue
            for unit in held:
                is_held |= unit == first + at
            if not is_held:
                place = found
                while place > 0 and excesses[place - 1] < excess:
                    worst[place], excesses[place] = worst[place - 1], excesses[place - 1]
                    place -= 1
                worst[place], excesses[place] = first + at, excess
                found = min(found + 1, most)
                if found == most:
                    bar = excesses[most - 1]
    return worst[:found]
