"""Estimates and their 95% confidence intervals, from independent replications."""

from dataclasses import dataclass
from functools import cache
from math import inf

import numpy as np

from engine.arrays import Floats, Ints

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` bound the 95% interval, cut off at what is possible."""

    value: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return max(self.high - self.value, self.value - self.low)


@cache
def student(replications: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(replications - 1, (1 + CONFIDENCE) / 2))


def half_width(deviations: Floats) -> Floats:
    """h = t·s/√n, along the first axis, of deviations that sum to zero."""
    count = len(deviations)
    return np.asarray(student(count) * np.sqrt((deviations**2).sum(axis=0) / (count - 1) / count))


def pooled(totals: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The mean over all replications' calls, NaN without any, and how far each replication pulls it.

    A mean of the replications' own means would be biased where each has only a few calls, as in a quiet atom.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        value = totals.sum(axis=0) / counts.sum(axis=0)
        return value, (totals - value * counts) / counts.mean(axis=0)


def means(totals: Floats, counts: Floats, share: bool = False) -> list[Estimate | None]:
    """One for each column of replications × columns."""
    value, deviations = pooled(totals, counts)
    half = half_width(deviations)
    if share:
        # What never happened in n calls may still happen to 3 in n.
        half = np.where((value == 0) | (value == 1), 3 / np.maximum(counts.sum(axis=0), 1), half)
    low, high = np.maximum(value - half, 0), np.minimum(value + half, 1 if share else inf)
    rows = np.column_stack([value, low, high]).tolist()
    return [Estimate(*row) if some else None for row, some in zip(rows, counts.sum(axis=0).tolist(), strict=True)]


def percentile(values: Floats, replication: Ints, replications: int, share: float) -> Estimate | None:
    """The least value that `share` of them do not exceed. Its interval is that of the share, read back (Woodruff)."""
    if not len(values):
        return None
    ordered = np.sort(values)
    value = quantiles(ordered, np.array([share]))[0]
    counts = np.bincount(2 * replication + (values <= value), minlength=2 * replications).astype(np.float64)
    above, below = counts.reshape(replications, 2).T
    spread = float(half_width(pooled(below, above + below)[1]))
    # Where many calls have just this value, the share at or below it hardly varies and says too little.
    spread = max(spread, student(replications) * (share * (1 - share) / len(values)) ** 0.5)
    return Estimate(*quantiles(ordered, np.array([share, share - spread, share + spread])).tolist())


def quantiles(ordered: Floats, shares: Floats) -> Floats:
    return np.asarray(ordered.take(np.ceil(shares * len(ordered) - 1e-7).astype(np.int64) - 1, mode="clip"))
