"""What a call log showed, in aggregates only."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Observed:
    calls: int
    hours: float
