"""Which shifts can be staffed, and what is wanted of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, gcd, inf
from numbers import Integral
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.messages import _
from engine.study.periods import HOURS_A_WEEK

USUAL_STARTS = (0, *range(6, 24))  # nobody reports for work in the small hours


@dataclass(frozen=True)
class ShiftRules:
    """`lengths` are hours, and `starts` hours of the day, of which a roster may use `most_starts`: by default three,
    or as many as a day of the longest shifts needs. `most_units` are on duty at once, by default any number.
    """

    lengths: tuple[int, ...] = (12, 24)
    starts: tuple[int, ...] = USUAL_STARTS
    most_starts: int | None = None
    most_units: int | None = None
    same_every_day: bool = False

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)
        for name in ("lengths", "starts"):
            object.__setattr__(self, name, tuple(sorted(set(getattr(self, name)))))

    @property
    def start_limit(self) -> int:
        return self.most_starts or max(3, ceil(24 / max(self.lengths)))

    @property
    def step_hours(self) -> int:
        """Every roster's hours are a multiple of this."""
        return gcd(*self.lengths) * (7 if self.same_every_day else 1)

    def _problems(self) -> Iterator[str]:
        if not self.lengths or not all(isinstance(n, Integral) and 0 < n <= HOURS_A_WEEK for n in self.lengths):
            yield _("Give at least one length of shift, in whole hours from 1 to 168.")
        if not self.starts or not all(isinstance(hour, Integral) and 0 <= hour < 24 for hour in self.starts):
            yield _("Give at least one start time, as a whole hour from 0 to 23.")
        if any(limit is not None and limit < 1 for limit in (self.most_starts, self.most_units)):
            yield _("The limits on start times and on ambulances at once must be 1 or more.")


@dataclass(frozen=True, eq=False)
class Wanted:
    """The lowest price within `unit_hours` or, without them, the fewest hours at a price of at most `bound`.

    `today` and `least` are units on duty, as types × hours. A price within `gap` of the lowest will do.
    """

    today: Ints
    least: Ints
    unit_hours: int | None
    bound: float = inf
    gap: float = 0.0

    def hours_of(self, kind: int, total: Any) -> Any:
        """A type's part of some hours, or of an expression for them: its least, and today's share of the rest."""
        spare = np.maximum(self.today - self.least, 0).sum(axis=1)
        shares = spare if spare.any() else self.today.sum(axis=1)
        return int(self.least[kind].sum()) + (total - int(self.least.sum())) * float(shares[kind] / shares.sum())

    def units_of(self, kind: int, hour: int, total: Any) -> Any:
        """Likewise, its part of the units on duty in one hour."""
        spare, least = np.maximum(self.today - self.least, 0)[:, hour], self.least[:, hour]
        return int(least[kind]) + (total - int(least.sum())) * float(spare[kind] / max(spare.sum(), 1))
