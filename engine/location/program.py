"""What all the integer programs share: the variables for units at stations."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.location.clock import Clock, OutOfTime
from engine.location.highs import solve
from engine.location.sites import TOLERANCE, NoSolution, Sites
from engine.messages import _

Expression = Any
# Handing a program to HiGHS, and its first look at it, cannot be interrupted and take longer than the writing.
SHARE_FOR_WRITING = 0.2
ROWS_BETWEEN_LOOKS = 20


class Solved(NamedTuple):
    """`counts` is kinds × stations, or None if none was found. No solution is better than `bound`."""

    counts: Ints | None
    finished: bool
    bound: float


class Program:
    """`x[kind][station]` is a list of binaries: "at least one unit is there", "at least two", and so on.

    With binaries only, one row can rule out one solution, which is how the next best are found.
    No objective is better than `bound`, and `found` holds solutions that turned up on the way to it.
    """

    def __init__(self, sites: Sites, clock: Clock) -> None:
        self.sites, self.clock = sites, clock
        self.bound = np.nan
        self.found: list[Ints] = []
        self.problem = pulp.LpProblem("location", pulp.LpMinimize)
        self.x: list[list[list[Any]]] = []
        self.least, self.most = sites.pinned.copy(), sites.pinned.copy()
        self.has_fixed_total = True
        self._sign, self._constant, self._variables, self._rows = 1.0, 0.0, 0, 0

    def variable(self, low: float = 0, binary: bool = False) -> Any:
        """From `low` to 1."""
        self._variables += 1
        return self.problem.add_variable(
            f"v{self._variables:07}", low, 1, pulp.LpInteger if binary else pulp.LpContinuous
        )

    def place_units(self, useful: int, strict: bool = False) -> None:
        """Place every unit. A station takes `useful` of a kind, and more only if they would not fit otherwise."""
        sites, limit = self.sites, self.sites.settings.per_station
        if sites.room.sum() < sites.units:
            reason = _(
                "The stations that may be used have room for {room:,} of the {units:,} ambulances.",
                room=int(sites.room.sum()),
                units=sites.units,
            )
            raise NoSolution(reason, **({"units": int(sites.room.sum())} if sites.room.any() else {}))
        for kind, total in enumerate(sites.totals):
            if (pinned := int(sites.pinned[kind].sum())) > total:
                reason = _(
                    "{pinned:,} ambulances are pinned, and only {units:,} are to be placed.", pinned=pinned, units=total
                )
                raise NoSolution(reason, **({} if sites.has_kinds else {"units": pinned}))
            each = min(limit or useful, total)
            while self._at_most(kind, each).sum() < total:
                each += 1
            if (limit or strict) and each > (limit or useful):
                reason = _(
                    "{units:,} ambulances do not fit with at most {each:,} at each station.",
                    units=total,
                    each=limit or useful,
                )
                raise NoSolution(reason, per_station=each)
            self.most[kind] = self._at_most(kind, each)
            if each > useful == 1 and not (sites.has_kinds or strict or limit):
                # The model cannot tell such placements apart, and spreading them is the sensible one.
                self.least[kind] = self._at_most(kind, each - 1)
            self._add_kind(kind)
            self.problem += self.count(kind, range(len(sites.stations))) == total
        for station in np.flatnonzero(self.most.sum(axis=0) > sites.room):
            room = int(sites.room[station])  # PuLP 4 takes no NumPy integers
            self.problem += pulp.lpSum(self.count(kind, [station]) for kind in range(len(self.x))) <= room

    def open_stations(self) -> None:
        """Any number of stations, each with one unit."""
        self.has_fixed_total, self.most[0] = False, self._at_most(0, 1)
        self._add_kind(0)

    def count(self, kind: int, stations: Any, most: int | None = None) -> Expression:
        """The units of a kind at these stations, counting up to `most` at each."""
        return pulp.lpSum(x for station in stations for x in self.x[kind][station][:most])

    def write(self, build: Callable[["Program"], object]) -> bool:
        """False if `build` was given up as too long for the time left, which leaves nothing to solve."""
        try:
            with self.clock.allowing(SHARE_FOR_WRITING):
                build(self)
        except OutOfTime:
            return False
        return True

    def require(self, constraint: Any) -> None:
        """Raises OutOfTime, for `write` to catch."""
        if not self._rows % ROWS_BETWEEN_LOOKS and not self.clock.left():
            raise OutOfTime
        self.problem += constraint
        self._rows += 1

    def set_objective(self, terms: list[tuple[Any, float]], maximise: bool, constant: float = 0.0) -> None:
        self._sign, self._constant = -1.0 if maximise else 1.0, constant
        self.problem += pulp.lpSum(self._sign * float(factor) * variable for variable, factor in terms)

    def exclude(self, counts: Ints) -> None:
        chosen, others = [], []
        for kind, station in np.ndindex(counts.shape):
            chosen += self.x[kind][station][: counts[kind, station]]
            others += [] if self.has_fixed_total else self.x[kind][station][counts[kind, station] :]
        self.problem += pulp.lpSum(chosen) - pulp.lpSum(others) <= len(chosen) - 1

    def solve(self, start: Ints | None = None) -> Solved:
        """`start` is a solution to improve on. It needs `x` to be the first variables that were made."""
        given = () if start is None else np.ndenumerate(start)
        values = [n < int(count) for (kind, station), count in given for n in range(len(self.x[kind][station]))]
        ending, counts = solve(self.problem, self.clock, TOLERANCE, values), None
        if ending.found:
            counts = np.array([[sum(round(x.varValue) for x in station) for station in kind] for kind in self.x])
        return Solved(counts, ending.finished, self._sign * ending.bound + self._constant)

    def _at_most(self, kind: int, each: int) -> Ints:
        return np.maximum(np.minimum(self.sites.room, each), self.sites.pinned[kind])

    def _add_kind(self, kind: int) -> None:
        bounds = zip(self.least[kind].tolist(), self.most[kind].tolist(), strict=True)
        self.x.append([[self.variable(int(n < least), binary=True) for n in range(most)] for least, most in bounds])
        for station in self.x[kind]:
            for first, second in pairwise(station):
                self.problem += first >= second


def merged(covers: Floats, weights: Floats) -> Iterator[tuple[Ints, float]]:
    """Atoms that the same stations cover are one atom to a model: each such set of rows, with its weight."""
    patterns, pattern_of = np.unique(covers.T > 0, axis=0, return_inverse=True)
    for pattern, weight in zip(patterns, np.bincount(pattern_of.ravel(), weights).tolist(), strict=True):
        yield np.flatnonzero(pattern), weight
