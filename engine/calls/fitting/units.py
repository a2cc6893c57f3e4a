"""Whole ambulances for each period, from the mean numbers on duty."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.calls.fitting.crews import members
from engine.calls.fitting.staffing import ANYWHERE, Staffing, hourly_calls
from engine.calls.fitting.stages import Stages
from engine.calls.fleet import HIGHEST_WORKLOAD
from engine.calls.inference import InferredUnit
from engine.calls.records import Calls
from engine.study import Placement, Study, Unit, natural_order
from engine.study.editing import claims_to_next_unit, nearest_calls
from engine.study.periods import HOURS_A_WEEK
from engine.study.placement import USUAL_SERVICE_MINUTES
from engine.study.validation import MOST_UNITS

NEARLY_ALWAYS = 0.85
ALIKE = 0.9  # periods' equivalent fleets that are this near in size differ only by chance
PLAINLY_DIFFERENT = 3  # standard errors
FEWEST_CALLS = 30
WHOLE_WEEK = {"": tuple(range(HOURS_A_WEEK))}

Post = tuple[int, int]  # a type and a station


def infer_units(study: Study, calls: Calls, staffing: Staffing, stages: Stages) -> list[InferredUnit]:
    """A study without periods gets the ambulances on duty at a typical call."""
    posts, weights, seen = staffing.posts(), hourly_calls(calls) + 1e-9, calls.span.exposure
    minutes = _type_minutes(calls)
    duties, counts = {}, {}
    for name, hours in ({period.name: period.hours for period in study.periods} or WHOLE_WEEK).items():
        duty = np.average(staffing.duty[:, hours], axis=1, weights=weights[list(hours)])
        duties[name] = np.where(duty >= NEARLY_ALWAYS, np.maximum(duty, 1), duty)
        wanted = {post: float(duties[name][crews].sum()) for post, crews in posts.items()}
        room = {post: len(crews) if staffing.kind == "steady" else MOST_UNITS for post, crews in posts.items()}
        least = _fewest(study.in_period(name or None), calls, stages, hours, staffing.kind == "steady")
        counts[name] = _apportioned(wanted, room, max(round(sum(wanted.values())), least))
    if staffing.kind != "steady":
        sizes = [count.total() for count in counts.values()]
        if min(sizes) >= ALIKE * max(sizes):
            counts = dict.fromkeys(counts, max(counts.values(), key=Counter.total))
        return list(_equivalent(study, calls, staffing, counts, minutes))
    answered = members(staffing.crews.work.crew[calls.lead], len(staffing.crews.names))
    units, own_minutes = [], _own_minutes(calls, answered, staffing.crews.type, np.array(minutes)).tolist()
    for post, crews in posts.items():
        chosen = {name: sorted(crews, key=lambda crew: -duties[name][crew])[: counts[name][post]] for name in counts}
        for crew in crews:
            home, periods = staffing.homes[crew], [name for name in counts if crew in chosen[name]]
            unit = Unit(staffing.crews.names[crew], calls.types[post[0]], study.stations[post[1]].id, own_minutes[crew])
            week = round(HOURS_A_WEEK * float(np.average(staffing.duty[crew], weights=seen)), 1)
            listed = tuple(filter(None, periods))
            units.append(
                InferredUnit(unit, home.basis, home.sureness, len(answered[crew]), week, listed, bool(periods))
            )
    return sorted(units, key=lambda each: natural_order(each.unit.id))


def with_units(study: Study, units: Sequence[InferredUnit]) -> Study:
    """Periods have their own fleets only if they differ."""
    units = [each for each in units if each.in_study]
    fleets = [Placement(each.unit for each in units if period.name in each.periods) for period in study.periods]
    differ = len(set(fleets)) > 1
    periods = (replace(p, fleet=fleet if differ else None) for p, fleet in zip(study.periods, fleets, strict=True))
    return study.with_periods(periods, fleet=fleets[0] if fleets else Placement(each.unit for each in units))


def with_room(study: Study, units: Sequence[InferredUnit]) -> Study:
    """A station that the log shows to hold more than its capacity has that much room."""
    needed = Counter[str]()
    for period in [period.name for period in study.periods] or [""]:
        needed |= Counter(u.unit.station for u in units if u.in_study and (not period or period in u.periods))
    stations = (s if s.capacity is None else replace(s, capacity=max(s.capacity, needed[s.id])) for s in study.stations)
    return replace(study, stations=tuple(stations))


def _fewest(city: Study, calls: Calls, stages: Stages, hours: Sequence[int], is_steady: bool) -> int:
    """Enough for the work. An equivalent fleet must also not make calls wait longer than the log's can have."""
    inside = np.isin(np.arange(HOURS_A_WEEK), hours)[calls.week_hour]
    service = _mean(calls.service_minutes[inside], USUAL_SERVICE_MINUTES)
    busy, most_wait = float(city.calls_per_hour.sum()) * service / 60, np.inf
    before = (stages.response if stages.handling is None else stages.handling)[inside]
    if not is_steady and len(before := before[~np.isnan(before)]):
        most_wait = max(float(np.maximum(before - np.median(before), 0).mean()), 0.05)
    lost = 1.0
    for units in range(1, MOST_UNITS):
        lost = busy * lost / (units + busy * lost)  # Erlang's loss formula, and from it his wait
        if units * HIGHEST_WORKLOAD >= busy and lost * units * service <= (
            most_wait * (units - busy) * (units - busy * (1 - lost))
        ):
            return units
    return MOST_UNITS


def _apportioned(wanted: Mapping[Post, float], room: Mapping[Post, int], total: int) -> Counter[Post]:
    """By Sainte-Laguë's rule, first among the types and then among a type's stations."""
    counts, of_type, wanted_of_type = Counter[Post](), Counter[int](), dict[int, float]()
    for post, mean in wanted.items():
        wanted_of_type[post[0]] = wanted_of_type.get(post[0], 0.0) + mean

    def claim(post: Post) -> tuple[float, float]:
        return wanted_of_type[post[0]] / (of_type[post[0]] + 0.5), wanted[post] / (counts[post] + 0.5)

    for _unit in range(min(total, sum(room.values()), MOST_UNITS)):
        post = max((post for post in wanted if counts[post] < room[post]), key=claim)
        counts[post] += 1
        of_type[post[0]] += 1
    return counts


def _equivalent(
    study: Study, calls: Calls, staffing: Staffing, counts: Mapping[str, Counter[Post]], minutes: Sequence[float]
) -> Iterator[InferredUnit]:
    """Named after their types. Those with no station are placed in proportion to the calls."""
    fleet, demand = Placement(), nearest_calls(study, list(study.station_index))
    hours = {period.name: period.hours_per_week for period in study.periods}
    posts = staffing.posts()
    # The n-th of every post before the next, so that the ambulances of a quiet period are well spread too.
    places = sorted((n, post) for post in posts for n in range(max(count[post] for count in counts.values())))
    for n, post in sorted(places, key=lambda place: place[1] if place[1][1] != ANYWHERE else (0, 0)):
        home = max((staffing.homes[crew] for crew in posts[post]), key=lambda home: home.sureness)
        if post[1] == ANYWHERE:
            claims = claims_to_next_unit(study, demand, fleet) or demand
            station, home = max(claims, key=claims.__getitem__), replace(home, basis="calls", sureness=0.0)
        else:
            station = study.stations[post[1]].id
        fleet = fleet.add(calls.types[post[0]], station, minutes[post[0]])
        periods = tuple(name for name in hours if counts[name][post] > n)
        week = sum(hours[name] for name in periods) or HOURS_A_WEEK
        yield InferredUnit(fleet.units[-1], home.basis, home.sureness, 0, week, periods)


def _type_minutes(calls: Calls) -> list[float]:
    overall = _mean(calls.service_minutes, USUAL_SERVICE_MINUTES)
    return [round(_mean(calls.service_minutes[own], overall), 2) for own in members(calls.unit_type, len(calls.types))]


def _own_minutes(calls: Calls, answered: Sequence[Ints], types: Ints, type_minutes: Floats) -> Floats:
    """Vehicles of a type share a service time, except those whose own plainly differs for a reason other than travel.

    Travel is left out because the model adds each ambulance's own, wherever it is moved.
    """
    travel = calls.travel_minutes
    rest = calls.service_minutes - (0.0 if np.isnan(travel).all() else travel)
    samples = [rest[own][~np.isnan(rest[own])] for own in answered]
    counts, means, deviations = np.array([(len(x), x.mean(), x.std()) if len(x) else (0, 0, 0) for x in samples]).T

    def pooled(weights: Floats) -> Floats:
        return np.asarray(np.bincount(types, weights * means) / np.maximum(np.bincount(types, weights), 1))[types]

    types, usual = np.maximum(types, 0), type_minutes[types]
    noise = np.maximum(PLAINLY_DIFFERENT * deviations / np.sqrt(np.maximum(counts, 1)), 0.05 * usual)
    is_plain = (counts >= FEWEST_CALLS) & (abs(means - pooled(counts)) > noise)
    alike = counts * ~is_plain
    own = np.where(is_plain, means, pooled(np.where(np.bincount(types, alike)[types] > 0, alike, counts)))
    return np.asarray(np.maximum(usual + own - pooled(counts), usual / 4).round(2))


def _mean(minutes: Floats, without: float) -> float:
    known = minutes[~np.isnan(minutes)]
    return float(known.mean()) if len(known) else without
