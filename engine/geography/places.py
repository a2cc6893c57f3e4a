"""Editing a study's atoms and stations, with travel times for the new ones."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.geography.layout import map_layout
from engine.geography.new_times import new_times
from engine.geography.posts import find_post, post_on_map
from engine.messages import _
from engine.study import Atom, Station, Study, TravelEstimate
from engine.study.editing import Origins, with_atoms, with_stations


def edit_atoms(study: Study, atoms: Sequence[Atom], origins: Origins) -> Study:
    new = [atom for atom, origin in zip(atoms, origins, strict=True) if origin is None]
    if not new:
        return _rerouted(study, with_atoms(study, atoms, origins), atoms=origins)
    if lacking := [atom for atom in new if map_layout(study).schematic or atom.lat is None or atom.lon is None]:
        raise InputError(
            _(
                'The travel times to the new atom "{atom}" are estimated from its position. Give it and the other '
                "atoms a latitude and longitude, or load files that include it.",
                atom=lacking[0].id,
            )
        )
    edited = with_atoms(study, atoms, origins, new_times(study, study.stations, new))
    return _marked(_rerouted(study, edited, atoms=origins), [atom.label for atom in new])


def edit_stations(study: Study, stations: Sequence[Station], origins: Origins) -> Study:
    """A new station is at its coordinates or, without any, at its atom's."""
    new = [station for station, origin in zip(stations, origins, strict=True) if origin is None]
    if not new:
        return _rerouted(study, with_stations(study, stations, origins), stations=origins)
    for station in new:
        has_point = station.lat is not None and station.lon is not None and not map_layout(study).schematic
        if not has_point and (station.atom or station.id) not in study.atom_index:
            raise InputError(
                _('Say where the new station "{station}" is: give its atom or its coordinates.', station=station.id)
            )
    edited = with_stations(study, stations, origins, new_times(study, new, study.atoms))
    return _marked(_rerouted(study, edited, stations=origins), [station.name or station.id for station in new])


def add_station_at(study: Study, name: str, lat: float, lon: float) -> Study:
    """On a schematic map the point only picks the atom."""
    return build_station(study, post_on_map(study, lat, lon), name)


def build_station(study: Study, post_id: str, name: str = "") -> Study:
    """A trial post as the study's last station, with the times that it had."""
    post, taken = find_post(study, post_id), {*study.station_index, *study.atom_index}
    station_id = next(id_ for n in count(1) if (id_ := f"S{n}") not in taken)
    name = name.strip() or _("New station in {atom}", atom=study.atoms[study.atom_index[post.atom or ""]].label)
    station = Station(station_id, name, post.lat, post.lon, post.atom)
    return edit_stations(study, [*study.stations, station], [*range(len(study.stations)), None])


def _rerouted(before: Study, study: Study, stations: Origins | None = None, atoms: Origins | None = None) -> Study:
    """Where all times are by street, a place that was moved gets those of its new position."""
    from engine.geography.sphere import atom_points, station_points
    from engine.geography.travel import estimate_travel

    estimate = study.travel_estimate
    if not (study.streets and estimate and estimate.street_factor and not estimate.places):
        return study
    was, now = (station_points(each.stations, each.atoms) for each in (before, study))
    moved = _moved(was, now, stations)[:, None] | _moved(atom_points(before.atoms), atom_points(study.atoms), atoms)
    minutes = study.travel_minutes.copy()
    if rows := np.flatnonzero(moved.any(axis=1)).tolist():
        minutes[rows] = estimate_travel(study.atoms, [study.stations[at] for at in rows], estimate, study.streets)
    return replace(study, travel_minutes=np.where(moved, minutes, study.travel_minutes))


def _moved(old: Floats, new: Floats, origins: Origins | None) -> Bools:
    return np.array(
        [
            origin is not None and not np.array_equal(old[origin], new[at], equal_nan=True)
            for at, origin in enumerate(range(len(new)) if origins is None else origins)
        ]
    )


def _marked(study: Study, places: list[str]) -> Study:
    estimate = study.travel_estimate or TravelEstimate()
    estimate = replace(estimate, credit=estimate.credit or (study.streets and study.streets.credit) or None)
    if study.travel_estimate and not estimate.places:  # all its times are estimates already
        return replace(study, travel_estimate=estimate)
    return replace(study, travel_estimate=replace(estimate, places=(*estimate.places, *places)))
