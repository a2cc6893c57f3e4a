"""From numbers of units at stations to named units, and the moves between two placements."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.geography import map_layout
from engine.study import Placement, Study, Unit


class Move(NamedTuple):
    """`origin` is None for a unit that is added, and `destination` for one that is removed."""

    unit: str
    type: str
    origin: str | None
    destination: str | None


def moves_between(before: Placement, after: Placement) -> list[Move]:
    was, now = ({unit.id: unit.station for unit in placement} for placement in (before, after))
    types = {unit.id: unit.type for unit in (*before, *after)}
    return [Move(id_, name, was.get(id_), now.get(id_)) for id_, name in types.items() if was.get(id_) != now.get(id_)]


def stationed(study: Study, units: Sequence[Unit], stations: Sequence[str], pinned: Collection[str] = ()) -> list[Unit]:
    """The units at these stations, with the fewest and shortest moves. Units for which none is left are left out."""
    from scipy.optimize import linear_sum_assignment

    wanted, settled = Counter(stations), {}
    for unit in sorted(units, key=lambda unit: unit.id not in pinned):
        if wanted[unit.station] > 0:
            wanted[unit.station] -= 1
            settled[unit.id] = unit.station
    moving, free = [unit for unit in units if unit.id not in settled], list(wanted.elements())
    if moving and free:
        points = map_layout(study).station_points
        starts, ends = np.array([points[unit.station] for unit in moving]), np.array([points[id_] for id_ in free])
        for row, column in zip(*linear_sum_assignment(np.linalg.norm(starts[:, None] - ends, axis=2)), strict=True):
            settled[moving[row].id] = free[column]
    return [replace(unit, station=settled[unit.id]) for unit in units if unit.id in settled]
