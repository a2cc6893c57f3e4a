"""What makes a study, a placement or a scenario impossible. Each check yields sentences for the user."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from numbers import Integral
from typing import get_args

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.messages import _, quoted
from engine.study.contents import Contents
from engine.study.parts import UNLIMITED, Discipline, Dispatch, Model, QueuedTravel, Scenario
from engine.study.periods import HOURS_A_WEEK, Period, longest, mean_calls_per_hour
from engine.study.placement import Placement
from engine.study.timing import timing_problems

MOST_ATOMS = 10_000
MOST_STATIONS = 5_000
MOST_UNITS = 1_000
MOST_PRIORITIES = 12
MOST_PERIODS = 168
MOST_QUEUE_PLACES = 10_000
MOST_DEMAND_FACTOR = 1_000
MOST_SERVICE_CHANGE_MINUTES = 1_440


def study_problems(study: Contents) -> Iterator[str]:
    yield from _name_problems(_("atoms"), [atom.id for atom in study.atoms], MOST_ATOMS)
    yield from _name_problems(_("stations"), [station.id for station in study.stations], MOST_STATIONS)
    yield from _name_problems(_("priorities"), [priority.name for priority in study.priorities], MOST_PRIORITIES)
    yield from _place_problems(study)
    yield from _priority_problems(study)
    yield from timing_problems(study)
    yield from _rate_problems(study, study.calls_per_hour)
    yield from _travel_problems(study, study.travel_minutes)
    yield from model_problems(study.model)
    yield from placement_problems(study, study.fleet)
    yield from _period_problems(study)


def check_what_if(study: Contents, placement: Placement, scenario: Scenario, within_capacity: bool = True) -> None:
    """Refuse a placement and scenario that no model could give figures for."""
    model = scenario.applied_to(study.model)
    problems = [*placement_problems(study, placement, within_capacity), *model_problems(model)]
    if not 0 < scenario.demand <= MOST_DEMAND_FACTOR:
        problems.append(
            _(
                "The demand factor is {factor:g}. It must be above 0 and at most {most:,}: 1.25 means 25% more calls.",
                factor=scenario.demand,
                most=MOST_DEMAND_FACTOR,
            )
        )
    if not study.calls_per_hour.any():
        problems.append(_("Every arrival rate is 0, so there are no calls to answer. Enter the calls per hour."))
    if not placement.units:
        problems.append(_("The fleet has no ambulances. Add at least one."))
    else:
        problems += [*_responder_problems(study, placement.types, model), *_service_problems(placement, scenario)]
    if problems:
        raise InputError(problems)


def placement_problems(study: Contents, placement: Placement, within_capacity: bool = True) -> Iterator[str]:
    if placement.units:
        yield from _name_problems(_("ambulances"), [unit.id for unit in placement], MOST_UNITS)
    for unit in placement:
        if unit.station not in study.station_index:
            yield _(
                'Ambulance "{unit}" is at "{station}", which is not a station. The stations are the rows of the '
                "travel times: {stations}.",
                unit=unit.id,
                station=unit.station,
                stations=quoted(study.station_index),
            )
        if not unit.type.strip():
            yield _('Ambulance "{unit}" has no type. Give it one, such as BLS.', unit=unit.id)
        if not (isfinite(unit.service_minutes) and unit.service_minutes > 0):
            yield _(
                'Ambulance "{unit}" has a service time of {minutes:g} minutes. It must be above 0.',
                unit=unit.id,
                minutes=unit.service_minutes,
            )
    for station_id, units in Counter(unit.station for unit in placement if within_capacity).items():
        at = study.station_index.get(station_id)
        capacity = None if at is None else study.stations[at].capacity
        if capacity is not None and units > capacity:
            yield _(
                'Station "{station}" has room for {capacity:,}, and this would put {units:,} there. '
                "Choose another station or raise its capacity.",
                station=study.station_labels[station_id],
                capacity=capacity,
                units=units,
            )


def model_problems(model: Model) -> Iterator[str]:
    for setting, allowed in (("dispatch", Dispatch), ("discipline", Discipline), ("queued_travel_from", QueuedTravel)):
        if getattr(model, setting) not in get_args(allowed):
            yield _(
                '{setting} is "{value}". It must be one of {allowed}.',
                setting=setting,
                value=getattr(model, setting),
                allowed=quoted(get_args(allowed)),
            )
    places = model.queue_capacity
    is_count = isinstance(places, Integral) and not isinstance(places, bool) and 0 <= int(places) <= MOST_QUEUE_PLACES
    if places != UNLIMITED and not is_count:
        yield _(
            'The queue capacity is "{value}". It must be a whole number from 0 to {most:,}, or "unlimited".',
            value=str(places),
            most=MOST_QUEUE_PLACES,
        )
    if not isinstance(model.calibrate, bool):
        yield _('calibrate is "{value}". It must be true or false.', value=model.calibrate)


def calendar_problems(periods: Sequence[Period]) -> Iterator[str]:
    yield from _name_problems(_("periods"), [period.name for period in periods], MOST_PERIODS)
    for period in periods:
        if not 0 < period.hours_per_week <= HOURS_A_WEEK:
            yield _(
                'Period "{period}" lasts {hours:g} hours a week. It must be above 0 and at most 168.',
                period=period.name,
                hours=period.hours_per_week,
            )
        elif period.hours and len(set(period.hours) & set(range(HOURS_A_WEEK))) != period.hours_per_week:
            yield _(
                'The hours listed for period "{period}" must be {hours:g} different hours of the week, from 0 to 167.',
                period=period.name,
                hours=period.hours_per_week,
            )
    if (total := sum(period.hours_per_week for period in periods)) > HOURS_A_WEEK + 0.5:
        yield _("The periods add up to {hours:g} hours, and a week has 168. Shorten some.", hours=total)
    if len({hour for period in periods for hour in period.hours}) < sum(len(period.hours) for period in periods):
        yield _("An hour of the week is listed twice among the periods. Give each hour to one period.")
    if len({period.calls_per_hour.shape for period in periods}) > 1:
        yield _("The arrival rates need a row for each atom and a column for each priority.")


def _period_problems(study: Contents) -> Iterator[str]:
    periods = study.periods
    problems = list(calendar_problems(periods)) if periods else []
    for period in periods:
        found = [*_rate_problems(study, period.calls_per_hour), *placement_problems(study, period.fleet or Placement())]
        found += [] if period.travel_minutes is None else _travel_problems(study, period.travel_minutes)
        problems += [_('Period "{period}": {problem}', period=period.name, problem=problem) for problem in found]
    yield from problems
    if periods and not problems and study.calls_per_hour.shape == periods[0].calls_per_hour.shape:
        own_fleets = [period.fleet is not None for period in periods]
        same_fleet = not any(own_fleets) or (all(own_fleets) and longest(periods).fleet == study.fleet)
        if not (same_fleet and np.allclose(study.calls_per_hour, mean_calls_per_hour(periods), rtol=1e-9, atol=0)):
            yield _("This study's rates and fleet come from its periods. Change them there, through with_periods.")


def _responder_problems(study: Contents, types: tuple[str, ...], model: Model) -> Iterator[str]:
    for priority in study.priorities:
        left_out = [unit_type for unit_type in types if priority.tier_of(unit_type) is None]
        if len(left_out) == len(types):
            yield _(
                'No ambulance answers priority "{priority}": it needs type {needed}, and the fleet has {types}. '
                "Add such an ambulance or change the priority's responders.",
                priority=priority.name,
                needed=quoted(name for tier in priority.responders for name in tier),
                types=quoted(types),
            )
        elif left_out and model.discipline == "fcfs" and model.queue_capacity != 0:
            yield _(
                "First come, first served needs every type to answer every priority, but {types} never answers "
                '"{priority}". Use the priority queue or change the responders.',
                types=quoted(left_out),
                priority=priority.name,
            )


def _service_problems(placement: Placement, scenario: Scenario) -> Iterator[str]:
    shortest, change = min(unit.service_minutes for unit in placement), scenario.service_change_minutes
    if change and not -shortest < change <= MOST_SERVICE_CHANGE_MINUTES:
        yield _(
            "The service time cannot change by {change:+g} minutes. The shortest is {shortest:g}, and at most "
            "{most:,} can be added.",
            change=change,
            shortest=shortest,
            most=MOST_SERVICE_CHANGE_MINUTES,
        )


def _name_problems(things: str, names: list[str], most: int) -> Iterator[str]:
    if not names:
        yield _("The study has no {things}. It needs at least one.", things=things)
    if len(names) > most:
        yield _("The study has {count:,} {things}. The limit is {most:,}.", count=len(names), things=things, most=most)
    if any(not name.strip() for name in names):
        yield _("Among the {things} there is one with no id. Give each its own.", things=things)
    if repeated := [name for name, times in Counter(names).items() if times > 1 and name.strip()]:
        yield _("Among the {things}, {ids} is repeated. Give each its own id.", things=things, ids=quoted(repeated))


def _place_problems(study: Contents) -> Iterator[str]:
    yield from _coordinate_problems((atom.id, atom.lat, atom.lon) for atom in study.atoms)
    yield from _coordinate_problems((station.id, station.lat, station.lon) for station in study.stations)
    for atom in study.atoms:
        if atom.population is not None and not (isfinite(atom.population) and atom.population >= 0):
            yield _(
                'Atom "{atom}" has a population of {value:g}. It must be 0 or more.',
                atom=atom.id,
                value=atom.population,
            )
    for station in study.stations:
        if station.atom is not None and station.atom not in study.atom_index:
            yield _(
                'Station "{station}" lies in "{atom}", which is not an atom.', station=station.id, atom=station.atom
            )
        if station.capacity is not None and not (isinstance(station.capacity, Integral) and station.capacity >= 0):
            yield _(
                'Station "{station}" has a capacity of {value:g}. It must be a whole number, 0 or more.',
                station=station.id,
                value=station.capacity,
            )


def _coordinate_problems(places: Iterable[tuple[str, float | None, float | None]]) -> Iterator[str]:
    for name, lat, lon in places:
        if lat is None and lon is None:
            continue
        if lat is None or lon is None:
            yield _('"{place}" has only one of latitude and longitude. Give both or neither.', place=name)
        elif not (abs(lat) <= 90 and abs(lon) <= 180):
            yield _(
                '"{place}" is at latitude {lat:g}, longitude {lon:g}, which is not on Earth. Use decimal degrees: '
                "latitude from -90 to 90, longitude from -180 to 180.",
                place=name,
                lat=lat,
                lon=lon,
            )


def _priority_problems(study: Contents) -> Iterator[str]:
    for priority in study.priorities:
        if not (isfinite(priority.target_minutes) and priority.target_minutes > 0):
            yield _(
                'Priority "{priority}" has a target of {minutes:g} minutes. It must be above 0.',
                priority=priority.name,
                minutes=priority.target_minutes,
            )
        types = [name for tier in priority.responders for name in tier]
        if len(set(types)) < len(types) or not all(priority.responders):
            yield _(
                'The responders of priority "{priority}" have an empty tier or name a type twice. List each type once.',
                priority=priority.name,
            )


def _rate_problems(study: Contents, calls_per_hour: Floats) -> Iterator[str]:
    if calls_per_hour.shape != (len(study.atoms), len(study.priorities)):
        yield _("The arrival rates need a row for each atom and a column for each priority.")
        return
    for atom, priority in _unusable(calls_per_hour):
        yield _(
            'Atom "{atom}" has {value:g} calls per hour of priority "{priority}". A rate must be 0 or more.',
            atom=study.atoms[atom].id,
            priority=study.priorities[priority].name,
            value=calls_per_hour[atom, priority],
        )


def _travel_problems(study: Contents, travel_minutes: Floats) -> Iterator[str]:
    if travel_minutes.shape != (len(study.stations), len(study.atoms)):
        yield _("The travel times need a row for each station and a column for each atom.")
        return
    for station, atom in _unusable(travel_minutes):
        yield _(
            'The travel time from "{station}" to "{atom}" is {value:g} minutes. It must be 0 or more.',
            station=study.stations[station].id,
            atom=study.atoms[atom].id,
            value=travel_minutes[station, atom],
        )


def _unusable(values: Floats) -> list[list[int]]:
    return list(np.argwhere(~(np.isfinite(values) & (values >= 0)))[:1000].tolist())
