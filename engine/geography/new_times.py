"""Travel times for places that a study does not have, in keeping with those that it has.

The study's times are set against a *yardstick* that any two places have: the time by street, else the distance. A new
trip takes what the best line gives, plus what the trips between its neighbours take beyond that line. Times that were
themselves made from the yardstick lie on the line, so new ones come out as they would have.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.geography.layout import map_layout
from engine.progress import Progress, silent
from engine.study import Atom, Station, Study, natural_order

NEIGHBOURS = 8
STATIONS_FOR_LINE = 12  # each costs a search of the streets
ON_THE_LINE_MINUTES = 0.02


def new_times(
    study: Study, stations: Sequence[Station], atoms: Sequence[Atom], progress: Progress = silent
) -> Callable[[Floats], Floats]:
    """What turns a matrix of the study's into one of `stations` × `atoms`.

    A place that lies just where one of the study's does gets that one's times, so take any stale ones out first.
    """
    known = study.derived(_Known)
    return known.fitted(known.yardstick(stations, atoms, progress), stations, atoms)


def usual_error(study: Study) -> float | None:
    """In the matrix's minutes, over stations that are estimated from the others. None if it has only one."""
    if len(study.stations) < 2:
        return None
    known, errors = study.derived(_Known), []
    for at in known.sample.tolist():
        estimate = known.fitted(known.rows([at]), [study.stations[at]], study.atoms, without=at)
        errors.append(np.abs(estimate(study.travel_minutes)[0] - study.travel_minutes[at]).mean())
    return float(np.mean(errors))


class _Known:
    """A study's own places and their yardstick, which is worked out for each station when it is first needed."""

    def __init__(self, study: Study) -> None:
        self.study, self.layout = study, map_layout(study)
        self.station_points, self.atom_points = self._points(study.stations), self._points(study.atoms)
        by_id = [study.station_index[id_] for id_ in sorted(study.station_index, key=natural_order)]
        self.sample: Ints = np.array(by_id[:: -(-len(by_id) // STATIONS_FOR_LINE)])
        self._rows: dict[int, Floats] = {}

    def yardstick(self, stations: Sequence[Station], atoms: Sequence[Atom], progress: Progress = silent) -> Floats:
        from engine.geography.sphere import distance_km, station_points
        from engine.geography.streets import street_minutes
        from engine.geography.travel import estimate_travel

        study = self.study
        if study.streets:
            points = station_points(stations, [*atoms, *study.atoms]).tolist()  # a station's atom may not be asked for
            located = [replace(each, lon=lon, lat=lat) for each, (lon, lat) in zip(stations, points, strict=True)]
            return street_minutes(study.streets, located, atoms, progress)
        if (estimate := study.travel_estimate) and not estimate.places:
            with suppress(InputError):  # a table of distances needs no coordinates
                everywhere = (*study.atoms, *(atom for atom in atoms if atom.id not in study.atom_index))
                column = {atom.id: at for at, atom in enumerate(everywhere)}
                minutes = estimate_travel(everywhere, stations, replace(estimate, street_factor=None))
                return minutes[:, [column[atom.id] for atom in atoms]]
        return distance_km(self._points(stations)[:, None], self._points(atoms)[None])

    def rows(self, stations: Sequence[int]) -> Floats:
        if missing := [at for at in stations if at not in self._rows]:
            found = self.yardstick([self.study.stations[at] for at in missing], self.study.atoms)
            self._rows.update(zip(missing, found, strict=True))
        return np.array([self._rows[at] for at in stations])

    def fitted(
        self, yardstick: Floats, stations: Sequence[Station], atoms: Sequence[Atom], without: int = -1
    ) -> Callable[[Floats], Floats]:
        others = np.flatnonzero(np.arange(len(self.station_points)) != without)
        by_station = _weights(self._points(stations), self.station_points[others])
        near, by_station = others[by_station.any(axis=0)], by_station[:, by_station.any(axis=0)]
        by_atom = None if tuple(atoms) == self.study.atoms else _weights(self._points(atoms), self.atom_points)
        sample = self.sample[self.sample != without]
        for_line, for_neighbours = self.rows(sample.tolist()), self.rows(near.tolist())

        def times(minutes: Floats) -> Floats:
            start, slope = _line(for_line, minutes[sample])
            beyond = minutes[near] - (start + slope * for_neighbours)
            found = start + slope * yardstick + by_station @ (beyond if by_atom is None else beyond @ by_atom.T)
            # A new place must not look better than its neighbours merely because the line starts low.
            on_line = np.abs(beyond).max() <= ON_THE_LINE_MINUTES
            return np.maximum(found, 0.0 if on_line else (by_station @ minutes[near].min(axis=1))[:, None]).round(2)

        return times

    def _points(self, places: Sequence[Station] | Sequence[Atom]) -> Floats:
        return np.array([self._point(place) for place in places], dtype=float)

    def _point(self, place: Station | Atom) -> tuple[float, float]:
        drawn = self.layout.atom_points if isinstance(place, Atom) else self.layout.station_points
        if place.lat is not None and place.lon is not None and not self.layout.schematic:
            return place.lon, place.lat
        return drawn.get(place.id) or self.layout.atom_points[getattr(place, "atom", None) or place.id]


def _line(yardstick: Floats, minutes: Floats) -> tuple[float, float]:
    """By least squares, and never falling."""
    variance = float(yardstick.var())
    slope = max(float(((yardstick - yardstick.mean()) * minutes).mean()) / variance, 0.0) if variance > 0 else 0.0
    return float(minutes.mean() - slope * yardstick.mean()), slope


def _weights(points: Floats, known: Floats) -> Floats:
    """Points × known ones: the share of each of the nearest, by the inverse square of its distance."""
    from engine.geography.sphere import distance_km

    km = distance_km(points[:, None], known[None])
    furthest = np.sort(km, axis=1)[:, :NEIGHBOURS][:, -1:]
    weights = (km <= furthest) / (km + 1e-6) ** 2
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
