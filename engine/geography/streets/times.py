"""Free-flow minutes from stations to atoms."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.geography.sphere import atom_points, station_points
from engine.geography.streets.joins import Joins, join
from engine.geography.streets.network import network_of
from engine.geography.streets.refusals import Places, far_problems, island_problems, unlocated_problems
from engine.geography.streets.routing import Destinations
from engine.geography.streets.spots import Spots, atom_spots
from engine.progress import Progress, silent
from engine.study import Atom, Station
from engine.study.streets import Streets


class _City(NamedTuple):
    """All but `unlocated` are of the atoms that have a position."""

    unlocated: Bools
    atoms: list[Atom]
    spots: Spots
    destinations: Destinations


def street_minutes(
    streets: Streets, stations: Sequence[Station], atoms: Sequence[Atom], progress: Progress = silent
) -> Floats:
    """Stations × atoms. A station without coordinates is at its atom's point.

    The work on the streets and the atoms is kept, so a further station costs one search.
    """
    city = _city(streets, tuple(atoms))
    unlocated, located, origins = _origins(streets, stations, city)
    places: Places = [*city.atoms, *located]
    joins = Joins.together(city.spots.typical, origins)
    if problems := [
        *unlocated_problems([*atoms, *stations], np.append(city.unlocated, unlocated)),
        *far_problems(places, joins, streets.reach_km),
        *island_problems(places, joins),
    ]:
        raise InputError(problems)
    minutes = np.empty((len(stations), len(atoms)))
    for at, seconds in enumerate(city.destinations.seconds_from(origins)):
        minutes[at] = city.spots.shares @ seconds / 60
        progress((at + 1) / len(stations))
    return minutes


def place_joins(streets: Streets, places: Places) -> tuple[Places, Joins]:
    """The places that have a position, and where each joins the streets."""
    city = _city(streets, tuple(place for place in places if isinstance(place, Atom)))
    _unlocated, located, origins = _origins(streets, [place for place in places if isinstance(place, Station)], city)
    return [*city.atoms, *located], Joins.together(city.spots.typical, origins)


def partly_stranded(streets: Streets, atoms: Sequence[Atom], least_share: float) -> list[Atom]:
    """The atoms that get times although this share of their streets, or more, cannot be reached."""
    city = _city(streets, tuple(atoms))
    return list(compress(city.atoms, city.spots.typical.served & (city.spots.stranded >= least_share)))


def _origins(streets: Streets, stations: Sequence[Station], city: _City) -> tuple[Bools, list[Station], Joins]:
    points = station_points(stations, city.atoms)
    known = _are_known(points)
    return ~known, list(compress(stations, known)), join(network_of(streets), points[known])


@lru_cache(maxsize=4)
def _city(streets: Streets, atoms: tuple[Atom, ...]) -> _City:
    known = _are_known(atom_points(atoms))
    located = list(compress(atoms, known))
    network = network_of(streets)
    spots = atom_spots(network, located)
    return _City(~known, located, spots, Destinations(network, spots.joins))


def _are_known(points: Floats) -> Bools:
    return np.asarray(np.isfinite(points).all(axis=1))
