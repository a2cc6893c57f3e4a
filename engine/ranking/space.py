"""The set of placements that a ranking or a search ranges over."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.geography.posts import with_posts
from engine.messages import _, quoted
from engine.ranking.counting import Ways
from engine.study import Placement, Study, Unit, natural_order


@dataclass(frozen=True)
class Space:
    """Every way to put the moved units on `stations` around the `fixed` ones.

    A *row* gives each moved unit an index into `stations`, type by type and ascending within a type. Stations are in
    the order of their ids, so that no list or sample depends on the order of a file's rows.
    """

    study: Study
    moved: tuple[tuple[str, int, float], ...]  # type, number of units, their mean service minutes
    fixed: tuple[Unit, ...]
    stations: tuple[str, ...]

    @property
    def types(self) -> tuple[str, ...]:
        return tuple(unit_type for unit_type, _units, _minutes in self.moved)

    @cached_property
    def type_slices(self) -> dict[str, slice]:
        """Where each type's units are in a row."""
        ends = np.cumsum([units for _type, units, _minutes in self.moved]).tolist()
        return {name: slice(end - units, end) for (name, units, _minutes), end in zip(self.moved, ends, strict=True)}

    @property
    def moved_units(self) -> int:
        return sum(units for _type, units, _minutes in self.moved)

    @cached_property
    def room(self) -> Ints:
        """How many moved units each station can take."""
        taken = Counter(unit.station for unit in self.fixed)
        capacities = [self.study.stations[self.study.station_index[station]].capacity for station in self.stations]
        return np.array(
            [
                self.moved_units if capacity is None else max(capacity - taken[station], 0)
                for station, capacity in zip(self.stations, capacities, strict=True)
            ]
        )

    @cached_property
    def ways(self) -> Ways:
        return Ways(tuple(units for _type, units, _minutes in self.moved), self.room)

    @property
    def size(self) -> int:
        return self.ways.size

    def study_stations(self, rows: Ints) -> Ints:
        """For the solver: each unit's index among the study's stations, moved units first."""
        index = self.study.station_index
        moved = np.array([index[station] for station in self.stations])[rows]
        fixed = np.array([index[unit.station] for unit in self.fixed], dtype=np.int64)
        return np.hstack([moved, np.broadcast_to(fixed, (len(rows), len(fixed)))])

    def counts(self, rows: Ints, unit_type: str | None = None) -> Ints:
        """Rows × stations: the moved units at each station, of one type or of all."""
        counts = np.zeros((len(rows), len(self.stations)), dtype=np.int16)
        for column in (rows if unit_type is None else rows[:, self.type_slices[unit_type]]).T:
            counts[np.arange(len(rows)), column] += 1
        return counts

    def split(self, placement: Placement) -> tuple[list[Unit], list[Unit]] | None:
        """The placement's moved units, type by type, and its others. None if it has other numbers to move."""
        held = {unit.id for unit in self.fixed}
        moved = [unit for name in self.types for unit in placement if unit.type == name and unit.id not in held]
        if Counter(unit.type for unit in moved) != {name: units for name, units, _minutes in self.moved}:
            return None
        return moved, [unit for unit in placement if unit.id in held or unit.type not in self.types]

    def row_of(self, placement: Placement) -> Ints | None:
        """The placement's row, or None if it is not one of these placements."""
        parts = self.split(placement)
        if parts is None or _anonymous(parts[1]) != _anonymous(self.fixed):
            return None
        index = {station: at for at, station in enumerate(self.stations)}
        same_service = all(abs(placement.mean_service_minutes(name) - mean) < 1e-9 for name, _units, mean in self.moved)
        if not same_service or any(unit.station not in index for unit in parts[0]):
            return None
        rows = in_order(np.array([[index[unit.station] for unit in parts[0]]]), self.type_slices.values())
        return rows[0] if (self.counts(rows)[0] <= self.room).all() else None

    def model_placement(self, row: Ints) -> Placement:
        """The row as it is ranked: nameless moved units with their type's mean service time, then the fixed ones."""
        placement, stations = Placement(self.fixed), iter(row.tolist())
        for name, units, minutes in self.moved:
            for _unit in range(units):
                placement = placement.add(name, self.stations[next(stations)], minutes)
        return Placement(placement.units[len(self.fixed) :] + self.fixed)

    def placement(self, row: Ints, like: Placement) -> Placement:
        """The row as a placement of the units in `like`, moving as few of them as possible."""
        parts = self.split(like)
        if parts is None:
            return self.model_placement(row)
        stations = {unit.id: unit.station for unit in self.fixed}
        for name, part in self.type_slices.items():
            stations |= assign_stations(
                [u for u in parts[0] if u.type == name], [self.stations[at] for at in row[part]]
            )
        return Placement(replace(unit, station=stations.get(unit.id, unit.station)) for unit in like)


def in_order(stations: Ints, alike: Iterable[slice]) -> Ints:
    """Rows, from stations that need not ascend within each run of units that are `alike`."""
    sizes = [part.stop - part.start for part in alike]
    apart = np.repeat(np.arange(len(sizes)) * 2**15, sizes)  # so that one sort keeps each run in its place
    return (np.sort(stations + apart, axis=1) - apart).astype(np.int16)


def assign_stations(units: Iterable[Unit], stations: Iterable[str]) -> dict[str, str]:
    """A station for each unit's id. Units that are already at one of `stations` stay."""
    wanted, assigned = Counter(stations), {}
    units = sorted(units, key=lambda unit: natural_order(unit.id))
    for unit in units:
        if wanted[unit.station] > 0:
            wanted[unit.station] -= 1
            assigned[unit.id] = unit.station
    moving = [unit.id for unit in units if unit.id not in assigned]
    return assigned | dict(zip(moving, wanted.elements(), strict=True))


def placement_space(
    study: Study,
    placement: Placement | None = None,
    move: Collection[str] = (),
    pinned: Collection[str] = (),
    forbidden: Collection[str] = (),
) -> Space:
    """Move the types `move` (by default the most numerous), except `pinned` units, avoiding `forbidden` stations."""
    placement = study.fleet if placement is None else placement
    check_limits(study, placement, move, pinned, forbidden)
    types = [name for name in placement.types if name in (move or [most_numerous_type(placement)])]
    units = Counter(unit.type for unit in placement if unit.type in types and unit.id not in pinned)
    if not units:
        raise InputError(
            _("Every ambulance of type {types} is pinned, so there is nothing to move.", types=quoted(types))
        )
    fixed = [unit for unit in placement if unit.type not in types or unit.id in pinned]
    space = Space(
        study=with_posts(study, Placement(fixed)),
        moved=tuple((name, units[name], placement.mean_service_minutes(name)) for name in types if units[name]),
        fixed=tuple(sorted(fixed, key=lambda unit: natural_order(unit.id))),
        stations=tuple(sorted(set(study.station_index) - set(forbidden), key=natural_order)),
    )
    if space.room.sum() < space.moved_units:
        raise InputError(
            _(
                "The stations that may be used have room for {room:,} of the {units:,} ambulances to place. "
                "Allow more stations or raise their capacities.",
                room=int(space.room.sum()),
                units=space.moved_units,
            )
        )
    return space


def check_limits(
    study: Study, placement: Placement, move: Collection[str], pinned: Collection[str], forbidden: Collection[str]
) -> None:
    """Refuse names that the study and fleet do not have."""
    if not placement.units:
        raise InputError(_("The fleet has no ambulances. Add at least one."))
    if unknown := [name for name in move if name not in placement.types]:
        raise InputError(
            _(
                "The fleet has no type {unknown}. It has {types}.",
                unknown=quoted(unknown),
                types=quoted(placement.types),
            )
        )
    for unit_id in pinned:
        placement.unit(unit_id)
    if unknown := [station for station in forbidden if station not in study.station_index]:
        raise InputError(
            _(
                "There is no station {unknown}. The stations are {stations}.",
                unknown=quoted(unknown),
                stations=quoted(study.station_index),
            )
        )


def most_numerous_type(placement: Placement) -> str:
    return max(placement.types, key=Counter(unit.type for unit in placement).__getitem__)


def _anonymous(units: Iterable[Unit]) -> Counter[tuple[str, str, float]]:
    return Counter((unit.type, unit.station, unit.service_minutes) for unit in units)
