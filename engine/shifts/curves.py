"""An hour's price for each number of units on duty."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints


class Curve(NamedTuple):
    """Prices at some rising numbers of one type. Only those and the numbers between them are allowed."""

    counts: Sequence[int]
    prices: Sequence[float]

    def convex(self) -> "Curve":
        """Without the points above its lower hull."""
        kept = list[tuple[int, float]]()
        for x, y in zip(*self, strict=True):
            while len(kept) > 1 and kept[-1][1] >= np.interp(kept[-1][0], (kept[-2][0], x), (kept[-2][1], y)):
                kept.pop()
            kept.append((x, y))
        return Curve(*zip(*kept, strict=True))


def summed(curves: Sequence[Curve]) -> Curve:
    """Of hours that have the same number on duty. It is empty if they allow none in common."""
    low, high = max(curve.counts[0] for curve in curves), min(curve.counts[-1] for curve in curves)
    counts = sorted({count for curve in curves for count in curve.counts if low <= count <= high})
    return Curve(counts, np.sum([np.interp(counts, *curve) for curve in curves], axis=0).tolist())


def foreseen(curves: Mapping[str, Sequence[Curve]], counts: Ints) -> float:
    """The price of these numbers on duty, as types × hours. It is infinite if any is below its curve."""
    each_hour = zip(counts.flat, (curve for own in curves.values() for curve in own), strict=True)
    return sum(float(np.interp(count, *curve, left=np.inf)) for count, curve in each_hour)
