"""Changes to a study that touch several of its parts at once. Each returns a new study.

Where a list is replaced, `origins` gives for each new item its position in the old list, or None if it is new.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.messages import _, quoted
from engine.study.parts import Atom, Priority, Station
from engine.study.periods import Period, longest
from engine.study.placement import Placement
from engine.study.renaming import renamed
from engine.study.study import Study
from engine.study.timing import timing_of, untimed

Origins = Sequence[int | None]


def has_own_fleets(study: Study) -> bool:
    return any(period.fleet is not None for period in study.periods)


def require_one_fleet(study: Study) -> None:
    if has_own_fleets(study):
        names = quoted(period.name for period in study.periods)
        raise InputError(_("Each period of this study has its own fleet. Choose one of {periods}.", periods=names))


def with_fleet(study: Study, fleet: Placement, period: str | None = None) -> Study:
    """Where the periods share one fleet, it changes for all of them."""
    if not has_own_fleets(study):
        return replace(study, fleet=fleet)
    return _with_period(study, period or longest(study.periods).name, fleet=fleet)


def with_own_fleets(study: Study, wanted: bool) -> Study:
    """Give each period a copy of the fleet, or make them all share the longest period's."""
    return study.with_periods(
        replace(period, fleet=study.in_period(period.name).fleet if wanted else None) for period in study.periods
    )


def with_rates(study: Study, calls_per_hour: Floats, period: str | None = None) -> Study:
    return _with_period(study, period, calls_per_hour=calls_per_hour)


def with_travel(study: Study, minutes: Floats, period: str | None = None) -> Study:
    return _with_period(study, period, travel_minutes=minutes)


def with_scaled_atom(study: Study, atom: str, factor: float) -> Study:
    """In every priority and period."""
    factors = np.where(np.arange(len(study.atoms)) == study.atom_index[atom], factor, 1.0)
    return transformed(study, rates=lambda rates: rates * factors[:, None])


def with_more_units(
    study: Study, unit_type: str, count: int, service_minutes: float, period: str | None = None
) -> Study:
    """A first guess at where new units wait: in proportion to the calls that each station is nearest to."""
    city = study.in_period(period)
    calls, fleet = nearest_calls(city, list(city.station_index)), city.fleet
    for _unit in range(count):
        if not (claims := claims_to_next_unit(city, calls, fleet)):
            raise InputError(_("Every station is full. Raise a capacity or add a station."))
        fleet = fleet.add(unit_type, max(claims, key=claims.__getitem__), service_minutes)
    return with_fleet(study, fleet, period)


def nearest_calls(study: Study, stations: Sequence[str]) -> dict[str, float]:
    """The calls per hour that each of these stations is the nearest to."""
    nearest = study.travel_minutes[[study.station_index[station] for station in stations]].argmin(axis=0)
    return dict(zip(stations, np.bincount(nearest, study.calls_per_hour.sum(axis=1), len(stations)), strict=True))


def claims_to_next_unit(study: Study, calls: dict[str, float], fleet: Placement) -> dict[str, float]:
    """Of the stations in `calls` that have room. Always meeting the highest claim shares units as the calls are."""
    taken = Counter(unit.station for unit in fleet)
    room = [s.id for s in study.stations if s.id in calls and (s.capacity is None or taken[s.id] < s.capacity)]
    return {station: calls[station] / (taken[station] + 0.5) for station in room}


def with_priorities(study: Study, priorities: Sequence[Priority], origins: Origins) -> Study:
    """A new priority has no calls. Without timing of its own it takes that of the nearest in urgency."""
    listed, kept = list(priorities), [at for at, origin in enumerate(origins) if origin is not None]
    for at, priority in enumerate(priorities):
        if kept and at not in kept and priority == untimed(priority):
            nearest = min((abs(other - at), other) for other in kept)[1]
            listed[at] = replace(priority, **timing_of(priorities[nearest]))
    names = _new_names([old.name for old in study.priorities], [new.name for new in listed], origins)
    return transformed(
        study,
        rates=lambda rates: _picked(rates.T, origins).T,
        priorities=tuple(listed),
        **renamed(study, "priority", names),
    )


def without_timing(study: Study) -> Study:
    """A response is then the wait and the matrix's time, and nothing of a fit is left to be unsure of."""
    return replace(
        study,
        atoms=tuple(map(untimed, study.atoms)),
        priorities=tuple(map(untimed, study.priorities)),
        periods=tuple(map(untimed, study.periods)),
        observed=study.observed and replace(study.observed, errors=None),
    )


def with_calendar(study: Study, periods: Sequence[tuple[str, float | tuple[int, ...]]], origins: Origins) -> Study:
    """`periods` are names, each with how many hours a week or which. A new one starts with the week's mean rates."""
    changed = []
    for (name, hours), origin in zip(periods, origins, strict=True):
        old = Period(name, 0, study.calls_per_hour) if origin is None else study.periods[origin]
        if isinstance(hours, tuple):
            changed.append(replace(old, name=name, hours_per_week=len(hours), hours=hours))
        else:
            changed.append(
                replace(old, name=name, hours_per_week=hours, hours=old.hours * (hours == old.hours_per_week))
            )
    names = _new_names([old.name for old in study.periods], [new.name for new in changed], origins)
    return study.with_periods(changed, **renamed(study, "period", names))


def with_atoms(
    study: Study, atoms: Sequence[Atom], origins: Origins, new_times: Callable[[Floats], Floats] | None = None
) -> Study:
    """A new atom has no calls. `new_times` turns a matrix into the columns of the new atoms."""
    ids = _new_names(list(study.atom_index), [atom.id for atom in atoms], origins)
    stations = []
    for station in study.stations:
        home = ids.get(station.atom or station.id)
        stations.append(replace(station, atom=None if home == station.id and station.atom is None else home))
    return transformed(
        study,
        rates=lambda rates: _picked(rates, origins),
        travel=lambda minutes: _picked(minutes.T, origins, new_times(minutes).T if new_times else None).T,
        atoms=tuple(atoms),
        stations=tuple(stations),
        **renamed(study, "atom", ids),
    )


def with_stations(
    study: Study, stations: Sequence[Station], origins: Origins, new_times: Callable[[Floats], Floats] | None = None
) -> Study:
    """Units follow a station whose id changes. `new_times` turns a matrix into the rows of the new stations."""
    ids = _new_names(list(study.station_index), [station.id for station in stations], origins)

    def followed(fleet: Placement) -> Placement:
        if stranded := [unit for unit in fleet if unit.station not in ids]:
            raise InputError(
                _(
                    'Station "{station}" cannot be removed while ambulances wait there. Move {units} first.',
                    station=study.station_labels[stranded[0].station],
                    units=quoted(unit.id for unit in stranded),
                )
            )
        return Placement(replace(unit, station=ids[unit.station]) for unit in fleet)

    return transformed(
        study,
        travel=lambda minutes: _picked(minutes, origins, new_times(minutes) if new_times else None),
        fleet=followed,
        stations=tuple(stations),
        **renamed(study, "station", ids),
    )


def without_posts(study: Study) -> Study:
    return study.derived(_without_posts) if study.posts else study


def _without_posts(study: Study) -> Study:
    real = len(study.stations) - len(study.posts)
    return transformed(study, travel=lambda minutes: minutes[:real], stations=study.stations[:real])


def transformed(
    study: Study,
    rates: Callable[[Floats], Floats] = lambda rates: rates,
    travel: Callable[[Floats], Floats] = lambda minutes: minutes,
    fleet: Callable[[Placement], Placement] = lambda fleet: fleet,
    **changes: Any,
) -> Study:
    """Apply the same change to the study's own tables and to each period's."""
    periods = [
        replace(
            period,
            calls_per_hour=rates(period.calls_per_hour),
            travel_minutes=None if period.travel_minutes is None else travel(period.travel_minutes),
            fleet=None if period.fleet is None else fleet(period.fleet),
        )
        for period in study.periods
    ]
    own = {"calls_per_hour": rates(study.calls_per_hour), "travel_minutes": travel(study.travel_minutes)}
    return study.with_periods(periods, **own, fleet=fleet(study.fleet), **changes)


def _with_period(study: Study, name: str | None, **changes: Any) -> Study:
    """Without a name, the study itself changes."""
    if name is None:
        return replace(study, **changes)
    changed = study.period(name)
    return study.with_periods(replace(period, **changes) if period is changed else period for period in study.periods)


def _new_names(old: Sequence[str], new: Sequence[str], origins: Origins) -> dict[str, str]:
    return {old[origin]: name for name, origin in zip(new, origins, strict=True) if origin is not None}


def _picked(rows: Floats, origins: Origins, new_rows: Floats | None = None) -> Floats:
    picked = np.zeros((len(origins), rows.shape[1]))
    is_new = np.array([origin is None for origin in origins], dtype=bool)
    picked[~is_new] = rows[[origin for origin in origins if origin is not None]]
    if new_rows is not None:
        picked[is_new] = new_rows
    return picked
