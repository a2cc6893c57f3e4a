"""A fleet for a study that comes from a log."""

from dataclasses import replace
from math import ceil

import numpy as np

from engine.arrays import Floats
from engine.calls.reading.cleaning import ONLY_TYPE
from engine.calls.records import Calls
from engine.calls.span import HOUR
from engine.files.reading.matching import Matcher
from engine.messages import _, quoted, translated
from engine.study import Placement, Study
from engine.study.editing import with_more_units
from engine.study.observed import Observed
from engine.study.validation import MOST_UNITS

LONGEST_IDLE_SECONDS = 6 * HOUR
USUAL_WORKLOAD = 0.5
HIGHEST_WORKLOAD = 0.85


def units_on_duty(calls: Calls) -> Floats:
    """For each type, the mean number on duty at once. A unit is on duty from one trip to the next, bar long breaks."""
    trips = calls.trips
    start = np.where(np.isnan(trips.dispatched), trips.received, trips.dispatched)
    known = np.flatnonzero((calls.trip_unit >= 0) & (calls.trip_type >= 0))
    known = known[np.argsort(calls.trip_unit[known] * 2.0**34 + start[known])]
    start, end = start[known], np.fmax(trips.available[known], start[known])
    following = np.r_[start[1:], np.inf]
    goes_on = (np.diff(calls.trip_unit[known], append=-1) == 0) & (following - end <= LONGEST_IDLE_SECONDS)
    seconds = np.where(goes_on, following, end) - start
    return np.bincount(calls.trip_type[known], seconds, len(calls.types)) / (calls.span.hours * HOUR)


def with_suggested_fleet(study: Study, calls: Calls, observed: Observed, warnings: list[str]) -> Study:
    if observed.service is None:
        warnings.append(_("The log has no service times, so no fleet is suggested. Enter your ambulances next."))
        return study
    minutes = {durations.name: durations.mean_minutes for durations in observed.service_by_type}
    busy = float(study.calls_per_hour.sum()) * observed.service.mean_minutes / 60
    duty = {name: units for name, units in zip(calls.types, units_on_duty(calls), strict=True) if name in minutes}
    total = max(round(sum(duty.values())), ceil(busy / HIGHEST_WORKLOAD))
    if not sum(duty.values()):
        duty = {found.name: found.count * found.mean_minutes for found in observed.service_by_type}
        duty = duty or {translated(ONLY_TYPE): 1}
        total = ceil(busy / USUAL_WORKLOAD)
    counts = dict.fromkeys(duty, 0)
    for _unit in range(min(total, MOST_UNITS)):
        counts[max(duty, key=lambda name: duty[name] / (counts[name] + 0.5))] += 1
    for name, count in counts.items():
        study = with_more_units(study, name, count, round(minutes.get(name, observed.service.mean_minutes), 2))
    warnings.append(
        _(
            "The fleet is a guess: {count:,} on duty at a typical moment, placed where the calls are. Correct it, "
            "and the stations, before you rely on the figures.",
            count=len(study.fleet),
        )
    )
    return study


def with_service_times(fleet: Placement, observed: Observed, warnings: list[str]) -> Placement:
    """Each unit takes its type's mean. A fleet of one type takes the overall mean if the log names no such type."""
    if observed.service is None:
        warnings.append(_("The log has no service times, so the fleet keeps its own."))
        return fleet
    matcher = Matcher([durations.name for durations in observed.service_by_type])
    found = {name: observed.service_by_type[at] for name in fleet.types if (at := matcher.find(name)) is not None}
    if len(fleet.types) == 1 and not found:
        found = {fleet.types[0]: observed.service}
    if missing := [name for name in fleet.types if name not in found]:
        warnings.append(_("The log has no type {types}, so those keep their service times.", types=quoted(missing)))
    return Placement(
        replace(unit, service_minutes=round(found[unit.type].mean_minutes, 2)) if unit.type in found else unit
        for unit in fleet
    )
