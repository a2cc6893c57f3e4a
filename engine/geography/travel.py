"""Travel times estimated from coordinates: by street, or by the straight line."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import lru_cache
from math import isfinite

import numpy as np

from engine.arrays import Floats, frozen
from engine.errors import InputError
from engine.geography.sphere import area_km2, atom_points, atom_shapes, distance_km, locate, spacing_km, station_points
from engine.messages import _, quoted
from engine.progress import Progress, silent
from engine.study import Atom, Station, TravelEstimate
from engine.study.streets import Streets


def estimate_travel(
    atoms: Sequence[Atom],
    stations: Sequence[Station],
    estimate: TravelEstimate,
    streets: Streets | None = None,
    progress: Progress = silent,
) -> Floats:
    """Minutes as stations × atoms, as `estimate` describes them. One with a street factor needs the `streets`."""
    if not (isfinite(estimate.start_minutes) and estimate.start_minutes >= 0):
        raise InputError(_("The minutes that every trip starts with must be 0 or more."))
    if estimate.street_factor is None:
        return estimate.start_minutes + _straight_minutes(atoms, stations, estimate)
    if not (isfinite(estimate.street_factor) and estimate.street_factor > 0):
        raise InputError(_("The factor on the street times must be above 0. At 1 they are free-flow times."))
    if streets is None:
        raise InputError(_("Travel times by street need the streets, and the study has none. Add a street file."))
    return estimate.start_minutes + estimate.street_factor * free_flow_minutes(streets, stations, atoms, progress)


def free_flow_minutes(
    streets: Streets, stations: Sequence[Station], atoms: Sequence[Atom], progress: Progress = silent
) -> Floats:
    """`street_minutes`, kept for the last few cities, since a fit scales the same times again and again."""
    from engine.geography.streets import street_minutes

    found = _found_for(streets, tuple(stations), tuple(replace(atom, access_minutes=0.0) for atom in atoms))
    if not found:
        found.append(frozen(street_minutes(streets, stations, atoms, progress)))
    return found[0]


def minutes_between_points(streets: Streets, starts: Floats, ends: Floats) -> Floats:
    """Free-flow, as starts × ends. NaN for an end that is unknown, or that the streets do not reach."""
    from engine.geography.streets.joins import join
    from engine.geography.streets.network import network_of
    from engine.geography.streets.routing import Destinations

    network, minutes = network_of(streets), np.full((len(starts), len(ends)), np.nan)
    known = np.flatnonzero(np.isfinite(ends).all(axis=1))
    if len(known) and len(starts):
        joins = join(network, ends[known])
        seconds = list(Destinations(network, joins).seconds_from(join(network, starts)))
        minutes[:, known] = np.where(joins.served, seconds, np.nan) / 60
    return minutes


@lru_cache(maxsize=4)
def _found_for(*_city: Hashable) -> list[Floats]:
    """A place for the result, since caching the search itself would make its progress part of the key."""
    return []


def _straight_minutes(atoms: Sequence[Atom], stations: Sequence[Station], estimate: TravelEstimate) -> Floats:
    """The great-circle distance times the detour, at the speed.

    Calls come from all over an atom, so a station is no nearer to its own atom than the centre of a disc of that
    area is to the disc's points: two thirds of the radius. Without a polygon, the area is the squared spacing.
    """
    if not all(isfinite(value) and value > 0 for value in (estimate.speed_kmh, estimate.detour)):
        raise InputError(_("The speed and the detour factor must be above 0, such as 35 km/h and 1.3."))
    ends, starts = atom_points(atoms), station_points(stations, atoms)
    if lost := [atom.id for atom, point in zip(atoms, ends, strict=True) if np.isnan(point).any()]:
        sentence = _(
            "Travel times cannot be estimated, since these atoms have no coordinates: {atoms}. "
            "Give their latitude and longitude, or a table of travel times.",
            atoms=quoted(lost),
        )
        raise InputError(sentence)
    index = {atom.id: at for at, atom in enumerate(atoms)}
    homes = np.array([index.get(station.atom or station.id, -1) for station in stations], dtype=np.int64)
    if lost := [station.id for station, point in zip(stations, starts, strict=True) if np.isnan(point).any()]:
        sentence = _(
            "Travel times cannot be estimated, since these stations have no coordinates: {stations}. "
            "Give their latitude and longitude, or the atom that each lies in.",
            stations=quoted(lost),
        )
        raise InputError(sentence)
    if not atoms:
        return np.zeros((len(stations), 0))
    if (homes < 0).any():
        homes[homes < 0] = locate(starts[homes < 0], atoms)[0]
    areas = area_km2(atom_shapes(atoms))
    areas = np.where(np.isnan(areas), spacing_km(ends) ** 2, areas)
    km = distance_km(starts[:, None], ends[None])
    within = 2 / 3 * np.sqrt(areas / np.pi)
    # Atoms can share a point, so one that is nearer than a station's own counts as its own too.
    own = km <= km[np.arange(len(stations)), homes][:, None]
    km = np.where(own, np.maximum(km, within), km)
    return km * estimate.detour / estimate.speed_kmh * 60
