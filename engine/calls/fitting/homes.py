"""Where each crew waits. It is always one of the study's stations, never a place worked out from its calls."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.calls.fitting.crews import Crews, members
from engine.calls.fitting.stages import Stages
from engine.calls.inference import Basis
from engine.calls.records import Calls
from engine.errors import InputError
from engine.files.reading.matching import Matcher
from engine.geography.sphere import distance_km, station_points
from engine.geography.travel import estimate_travel, free_flow_minutes, minutes_between_points
from engine.study import Study, TravelEstimate

FEWEST_TRIPS, MOST_TRIPS = 10, 1_000
CLEAR_CORRELATION = 0.35  # in any city outlying calls take longer, so a weaker one shows no station
CLOSE_TO_HOME = 0.75  # a crew's calls, in mean time from the most central station, against the whole city's
MOST_REACH = 3  # the station of such a crew, in median time to its calls, against that one


@dataclass(frozen=True, eq=False)
class Distances:
    """The matrix's time from a station to a call, adjusted for where in its atom the call was."""

    study: Study
    calls: Calls

    def minutes(self, stations: Ints, calls: Ints) -> Floats:
        """The two broadcast."""
        atoms = self.calls.atom[calls]
        minutes = self.study.travel_minutes[stations, atoms]
        if self._map is None:
            return minutes
        points, km, pace = self._map
        further = distance_km(points[stations], self.calls.point[calls]) - km[stations, atoms]
        return np.maximum(minutes + pace * np.nan_to_num(further), 0.0)

    def table(self, stations: Ints, calls: Ints) -> Floats:
        """Stations × calls. Where there are streets, the adjustment follows them, at the cost of a search.

        A straight line would often adjust the wrong way, and such errors flatten the slope that is fitted.
        """
        study = self.study
        if study.streets is None:
            return self.minutes(stations[:, None], calls)
        atoms, free_flow = self.calls.atom[calls], free_flow_minutes(study.streets, study.stations, study.atoms)
        pace = np.polyfit(free_flow.ravel(), study.travel_minutes.ravel(), 1)[0] if np.ptp(free_flow) > 1e-6 else 0.0
        to_calls = minutes_between_points(
            study.streets, station_points(study.stations, study.atoms)[stations], self.calls.point[calls]
        )
        further = np.nan_to_num(to_calls - free_flow[np.ix_(stations, atoms)])
        return np.maximum(study.travel_minutes[np.ix_(stations, atoms)] + max(pace, 0.0) * further, 0.0)

    @cached_property
    def _map(self) -> tuple[Floats, Floats, float] | None:
        """The stations' points, their km to the atoms, and the matrix's minutes for a km."""
        study = self.study
        try:
            km = estimate_travel(study.atoms, study.stations, TravelEstimate(speed_kmh=60, detour=1))
        except InputError:
            return None
        if np.ptp(km) < 1e-6:
            return None
        return (
            station_points(study.stations, study.atoms),
            km,
            max(float(np.polyfit(km.ravel(), study.travel_minutes.ravel(), 1)[0]), 0.0),
        )


@dataclass(frozen=True)
class Home:
    """`station` indexes the study's. `is_clear` says that the log shows the crew to have a station at all."""

    station: int
    basis: Basis
    sureness: float
    is_clear: bool


NO_HOME = Home(-1, "calls", 0.0, False)


def find_homes(distances: Distances, crews: Crews, stages: Stages, stand_ins: bool) -> list[Home]:
    """For each of the crews' sites. With `stand_ins` the stations are only the atoms, under the atoms' ids."""
    study, calls = distances.study, distances.calls
    matcher = Matcher([station.id for station in study.stations], [station.name for station in study.stations])
    site = np.append(crews.site, -1)[crews.work.crew[calls.lead]]
    rested = crews.work.rested[calls.lead]
    logs = np.log(stages.timed_trip + 0.5)
    for own in members(np.where(np.isnan(logs), -1, calls.priority), len(calls.priorities)):
        logs[own] -= logs[own].mean() if len(own) else 0.0
    homes = []
    for name, own in zip(crews.sites, members(site, len(crews.sites)), strict=True):
        named = None if stand_ins and name.isdigit() else matcher.find(name)  # squad 3 need not be in zone 3
        if named is not None:
            homes.append(Home(named, "column", 1.0, True))
        else:
            homes.append(_located(distances, own[-MOST_TRIPS:], logs, rested) if len(own) else NO_HOME)
    return homes


def _located(distances: Distances, own: Ints, logs: Floats, rested: Bools) -> Home:
    """The station whose log distance correlates best with the log times of the trips that began at rest.

    Where its calls lie counts for a little, and decides when there are no times.
    """
    study = distances.study
    stations = np.arange(len(study.stations))
    minutes = distances.minutes(stations[:, None], own)
    usual = minutes.min(axis=0).mean() + 1e-6
    evidence = np.log(np.bincount(minutes.argmin(axis=0), minlength=len(stations)) / len(own) + 0.01)
    timed = rested[own] & ~np.isnan(logs[own])
    count, correlations = int(timed.sum()), np.zeros(len(stations))
    if is_timed := count >= FEWEST_TRIPS and np.ptp(logs[own][timed]) > 0:
        correlations = _correlations(np.log(minutes[:, timed] + usual), logs[own][timed]).clip(0, 0.999)
        # Half the log-likelihood: the slow streets of one district mislead on many trips at once.
        evidence -= count / 4 * np.log1p(-(correlations**2))
    reach = np.median(minutes, axis=1)
    central = study.travel_minutes[reach.argmin()]
    to_city = np.average(central, weights=study.calls_per_hour.sum(axis=1))
    if is_local := len(own) >= FEWEST_TRIPS and central[distances.calls.atom[own]].mean() < CLOSE_TO_HOME * to_city:
        evidence[reach > MOST_REACH * reach.min()] = -np.inf
    best = int(evidence.argmax())
    is_clear = is_local or len(stations) == 1 or correlations[best] - 2 / np.sqrt(max(count, 1)) >= CLEAR_CORRELATION
    sureness = float(1 / np.exp(evidence - evidence[best]).sum())
    if not (is_clear and is_timed) and len(stations) > 1:
        sureness = min(sureness, 0.5)
    return Home(best, "travel" if is_timed else "calls", sureness, bool(is_clear))


def _correlations(rows: Floats, values: Floats) -> Floats:
    rows, values = rows - rows.mean(axis=1, keepdims=True), values - values.mean()
    return np.asarray(rows @ values / np.maximum(np.linalg.norm(rows, axis=1) * np.linalg.norm(values), 1e-9))
