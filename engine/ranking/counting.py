"""Counting, listing and sampling the ways to put interchangeable units of several types on stations with limited room.

A *load* is a count for each type, stored as one mixed-radix number. `ways[s, r]` is the number of ways to put load r
on stations s and later. The k-th way is found by walking the stations, so any stretch can be listed on its own.
"""

from fractions import Fraction
from math import prod

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.errors import TooLargeError
from engine.messages import _

EXACT_COUNTS = 2**53
MOST_STEPS = 2e10


class Ways:
    """A way is a row with a station for each unit: type by type, and ascending within a type."""

    def __init__(self, units: tuple[int, ...], room: Ints) -> None:
        if prod(count + 1 for count in units) ** 2 * len(room) > MOST_STEPS:
            raise TooLargeError(_("There are too many ways to move all these types at once. Move fewer types."))
        self._loads = np.ascontiguousarray(np.indices([count + 1 for count in units]).reshape(len(units), -1).T)
        self._room = np.asarray(room, dtype=np.int64)
        self._ways, self._shrunk = _count(self._loads, self._room)
        self.size = int(Fraction(self._ways[0, -1]) * prod(map(int, self._shrunk)))
        """Exact below 2^53, and right to about 12 digits above."""

    def numbered(self, ordinals: Ints) -> Ints:
        """Way 0 has all units at the first station, and the last way has them at the last."""
        from_end = (self.size - 1 - ordinals).astype(np.float64)
        return _walk(self._loads, self._room, self._ways, from_end, np.empty((0, len(self._room))))

    def sample(self, count: int, seed: int) -> Ints:
        """`count` different ways, each as likely as any other."""
        rng = np.random.default_rng(seed)
        if self.size < EXACT_COUNTS:
            return self.numbered(np.sort(rng.choice(self.size, count, replace=False)))
        # Among so many, a draw at each station repeats no way in practice.
        draws = (rng.random((min(1000, count - done), len(self._room))) for done in range(0, count, 1000))
        return np.vstack(
            [_walk(self._loads, self._room, self._ways, np.zeros(len(part)), part * self._shrunk) for part in draws]
        )


@kernel
def _fits(loads: Ints, taken: int, left: int, room: int) -> bool:
    units = 0
    for kind in range(loads.shape[1]):
        if loads[taken, kind] > loads[left, kind]:
            return False
        units += loads[taken, kind]
    return units <= room


@kernel
def _count(loads: Ints, room: Ints) -> tuple[Floats, Floats]:
    """The table of ways, and what each station's row was divided by to keep it from overflowing."""
    ways = np.zeros((len(room) + 1, len(loads)))
    ways[-1, 0] = 1.0
    shrunk = np.ones(len(room))
    for station in range(len(room) - 1, -1, -1):
        largest = 0.0
        for left in range(len(loads)):
            for taken in range(left + 1):
                if _fits(loads, taken, left, room[station]):
                    ways[station, left] += ways[station + 1, left - taken]
            largest = max(largest, ways[station, left])
        if largest > 1e280:
            for left in range(len(loads)):
                ways[station, left] *= 0.5**64
            shrunk[station] = 2.0**64
    return ways, shrunk


@kernel
def _walk(loads: Ints, room: Ints, ways: Floats, ordinals: Floats, draws: Floats) -> Ints:
    """With `draws` (rows × stations, uniform up to `shrunk`) each station's load is drawn and `ordinals` is ignored."""
    kinds = loads.shape[1]
    rows = np.empty((len(ordinals), loads[-1].sum()), np.int16)
    filled = np.empty(kinds, np.int64)
    for row in range(len(ordinals)):
        filled[0] = 0
        for kind in range(1, kinds):
            filled[kind] = filled[kind - 1] + loads[-1, kind - 1]
        ordinal, left = ordinals[row], len(loads) - 1
        for station in range(len(room)):
            if len(draws):
                ordinal = draws[row, station] * ways[station, left]
            chosen = 0
            for taken in range(left + 1):
                following = ways[station + 1, left - taken]
                if following > 0.0 and _fits(loads, taken, left, room[station]):
                    chosen = taken
                    if ordinal < following:
                        break
                    ordinal -= following
            for kind in range(kinds):
                for _unit in range(loads[chosen, kind]):
                    rows[row, filled[kind]] = station
                    filled[kind] += 1
            left -= chosen
    return rows
