"""The model's figures for a week in which calls and fleet change by the hour."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import numpy as np

from engine.arrays import Floats, frozen
from engine.errors import AmbuplanError, InputError, OverloadError
from engine.geography.posts import with_posts
from engine.hypercube import Evaluation, Method, choose_method, evaluate
from engine.hypercube.evaluation import all_units, evaluation_of
from engine.hypercube.solver import Solver, prepare
from engine.hypercube.week import Part, combine
from engine.measures import LOST, P90, RESPONSE, WITHIN_TARGET
from engine.messages import _
from engine.parallel import in_threads
from engine.progress import Progress, in_turn, silent
from engine.shifts.hours import WHOLE_WEEK, Fleets, alike, hours_of
from engine.shifts.refit import refitted
from engine.shifts.weeks import in_hours
from engine.study import AS_STORED, Placement, Scenario, Study
from engine.study.calendar import hours_label
from engine.study.periods import HOURS_A_WEEK

DEMAND_STEP = 0.08  # hours with the same fleet, and this near in pressure, are solved once
THIN = 0.05
SECONDS_EXACT = 0.05  # for one such solve


@dataclass(frozen=True, eq=False)
class HourlyFigures:
    """`calls` and `response_minutes` are by hour of the week, the latter NaN without calls and infinite if overloaded.

    `result` is over all the hours asked for, and None if any of them is overloaded.
    """

    fleets: Fleets
    calls: Floats
    response_minutes: Floats
    result: Evaluation | None

    @property
    def on_duty(self) -> list[int]:
        return [len(fleet) for fleet in self.fleets]

    @property
    def hours_by_type(self) -> Counter[str]:
        return Counter(unit.type for fleet in self.fleets for unit in fleet)

    @property
    def unit_hours(self) -> int:
        return sum(self.on_duty)

    @property
    def overloaded(self) -> list[int]:
        return list(np.flatnonzero(np.isinf(self.response_minutes)).tolist())

    @property
    def thin(self) -> list[int]:
        """The hours whose calls wait clearly longer than the week's. None do in a week that is evenly served."""
        steady = np.isfinite(self.response_minutes)
        usual = np.average(self.response_minutes[steady], weights=self.calls[steady]) if steady.any() else 0
        return list(np.flatnonzero(self.response_minutes > usual * (1 + THIN)).tolist())

    def to_dict(self) -> dict[str, Any]:
        """The form that `ambuplan shifts --json` prints for each week. Figures that do not exist are None."""
        minutes = [each if isfinite(each) else None for each in self.response_minutes.tolist()]
        return {
            "unit_hours": self.unit_hours,
            "most_on_duty": max(self.on_duty),
            **{each.overall_key: self.result and each.of(self.result) for each in (RESPONSE, P90, WITHIN_TARGET, LOST)},
            "by_hour": {"calls": self.calls.tolist(), "on_duty": self.on_duty, "response_minutes": minutes},
        }

    def require_result(self) -> Evaluation:
        if self.result is None:
            sentence = _(
                "There are more calls than the ambulances on duty can answer at these hours: {hours}. The model has "
                "no figures for them; a simulation has.",
                hours=hours_label(self.overloaded),
            )
            raise OverloadError(sentence)
        return self.result


def hourly_method(study: Study, fleets: Iterable[Placement], scenario: Scenario, method: Method = "auto") -> Method:
    """One for all the fleets of the weeks that are to be compared."""
    fleets = set(fleets)
    seconds = SECONDS_EXACT * max(len(study.periods), 1)
    return choose_method(with_posts(study, *fleets), fleets, scenario, seconds, method, movable=False)


def solver_at(city: Study, fleet: Placement, scenario: Scenario, calls_per_hour: float, method: Method) -> Solver:
    """A period's steady city with this many calls, before the scenario's own factor."""
    demand = scenario.demand * calls_per_hour / float(city.calls_per_hour.sum())
    return prepare(city, fleet, replace(scenario, demand=demand), method)


def evaluate_hours(
    study: Study,
    fleets: Fleets | None = None,
    scenario: Scenario = AS_STORED,
    method: Method = "auto",
    only: Collection[int] = WHOLE_WEEK,
    progress: Progress = silent,
) -> HourlyFigures:
    """Each hour is taken to be steady at its `pressure`, and counts as much as its calls. By default, today's week."""
    fleets = fleets or hours_of(study).today
    method = hourly_method(study, fleets, scenario, method)
    return _evaluated(for_hours(study), fleets, scenario, method, only, progress)


def for_hours(study: Study) -> Study:
    """`refitted`, if it was fitted to a log and today has figures at every hour."""
    return study.derived(_for_hours) if study.observed and study.observed.errors else study


def _for_hours(study: Study) -> Study:
    today = hours_of(study).today
    try:
        method = hourly_method(study, today, AS_STORED)
        hourly = _evaluated(study, today, AS_STORED, method, WHOLE_WEEK, silent).require_result()
        return refitted(study, evaluate(study, method=method), hourly)
    except AmbuplanError:
        return study


def _evaluated(
    study: Study, fleets: Fleets, scenario: Scenario, method: Method, only: Collection[int], progress: Progress
) -> HourlyFigures:
    hours = hours_of(study := with_posts(study, *{fleets[hour] for hour in only}))
    pressure, everyone = hours.pressure(scenario), all_units(fleets[hour] for hour in only)
    column, duty = {unit.id: at for at, unit in enumerate(everyone)}, Counter(u.id for h in only for u in fleets[h])
    busy = [hour for hour in only if hours.calls[hour]]
    levels = (np.log(pressure[busy]) / DEMAND_STEP).round().tolist()
    keys = [(hours.periods[hour], fleets[hour], level) for hour, level in zip(busy, levels, strict=True)]
    groups = [tuple(busy[at] for at in group) for group in alike(keys)]
    if not groups:
        raise InputError(_("There are no calls in these hours."))

    def solved(own: tuple[int, ...]) -> Part | None:
        calls, fleet = hours.calls[list(own)], fleets[own[0]]
        steady = float(np.average(pressure[list(own)], weights=calls))
        try:
            (part,) = solver_at(hours.city(own[0]), fleet, scenario, steady, method).own_parts()
        except OverloadError:
            return None
        except InputError as error:
            without = tuple(hour for hour in only if fleets[hour] == fleet)
            raise InputError([in_hours(without, problem) for problem in error.problems]) from error
        arriving = part.system._replace(rates=part.system.rates * calls.mean() / steady)  # which weigh the figures
        return part._replace(system=arriving, hours=len(own), units=np.array([column[unit.id] for unit in fleet]))

    found, response, result = in_threads(solved, groups, progress), np.full(HOURS_A_WEEK, np.nan), None
    for own, part in zip(groups, found, strict=True):
        response[list(own)] = part.figures.overall["response"][0] if part else np.inf
    if len(parts := list(filter(None, found))) == len(found):
        figures = combine(parts, np.array([duty[unit.id] for unit in everyone], dtype=np.float64), len(only))
        result = evaluation_of(study, everyone, scenario, method, parts, figures)
    return HourlyFigures(fleets, frozen(hours.calls * scenario.demand), frozen(response), result)


def evaluate_weeks(
    study: Study,
    weeks: Sequence[Fleets],
    scenario: Scenario = AS_STORED,
    method: Method = "auto",
    progress: Progress = silent,
) -> list[HourlyFigures]:
    """By one method, so that they can be compared."""
    method = hourly_method(study, {fleet for week in weeks for fleet in week}, scenario, method)
    steps = in_turn(dict.fromkeys(weeks), progress)
    known = {week: evaluate_hours(study, week, scenario, method, progress=step) for week, step in steps}
    return [known[week] for week in weeks]
