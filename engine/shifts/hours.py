"""A study's week, hour by hour."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, frozen
from engine.errors import InputError
from engine.hypercube.evaluation import all_units
from engine.messages import _
from engine.simulation.week import varies_by_hour, week_of
from engine.study import Placement, Scenario, Study
from engine.study.periods import HOURS_A_WEEK

WHOLE_WEEK = range(HOURS_A_WEEK)

Fleets = tuple[Placement, ...]
"""The units on duty in each hour of the week."""


@dataclass(frozen=True, eq=False)
class Hours:
    """Each hour lies in one of `periods` (None in a study without any), and has `calls` of its own."""

    study: Study
    periods: tuple[str | None, ...]
    calls: Floats

    def city(self, hour: int) -> Study:
        return self.study.in_period(self.periods[hour])

    @cached_property
    def today(self) -> Fleets:
        return tuple(self.city(hour).fleet for hour in WHOLE_WEEK)

    @cached_property
    def units(self) -> Placement:
        """Every unit that is on duty at some hour today."""
        return all_units([self.study.fleet, *self.today])

    @cached_property
    def service_minutes(self) -> dict[str | None, dict[str, float]]:
        """Each type's mean in each period, or over the week where the period has none of it."""
        fleets = dict(zip(self.periods, self.today, strict=True))
        return {
            period: {t: (fleet if t in fleet.types else self.units).mean_service_minutes(t) for t in self.units.types}
            for period, fleet in fleets.items()
        }

    def pressure(self, scenario: Scenario) -> Floats:
        """The steady calls per hour that would keep as many units busy as each hour does, before the scenario's factor.

        Calls outlast the hour in which they arrive, so the work follows them with a lag of one service time. Queueing
        theory calls this the modified offered load.
        """
        minutes = self.units.mean_service_minutes() + scenario.service_change_minutes
        lag = max(minutes, 1e-6) / 60
        fading, level, means = np.exp(-1 / lag), float(self.calls.mean()), []
        for calls in np.tile(self.calls, 2).tolist():  # the first week only leads up to Monday
            means.append(calls + (level - calls) * lag * (1 - fading))
            level = calls + (level - calls) * fading
        return np.array(means[HOURS_A_WEEK:])


def hours_of(study: Study) -> Hours:
    return study.derived(_hours)


def smoothed(study: Study) -> Study:
    """With its log's usual hours, since a roster that follows the log's chance peaks would gain nothing."""
    seen = study.observed
    return replace(study, observed=replace(seen, hourly_calls=seen.usual_hourly_calls)) if seen else study


def alike(keys: Iterable[Hashable]) -> list[tuple[int, ...]]:
    """The positions of equal keys, from the earliest."""
    found = defaultdict(list)
    for at, key in enumerate(keys):
        found[key].append(at)
    return [tuple(own) for own in found.values()]


def _hours(study: Study) -> Hours:
    if not varies_by_hour(study):
        raise InputError(
            _(
                "This study does not say how calls vary through the week. Load a call log, or arrival rates with a "
                "column of periods such as 07-19 and 19-07."
            )
        )
    if study.periods and (covered := sum(period.hours_per_week for period in study.periods)) < HOURS_A_WEEK - 0.5:
        raise InputError(
            _(
                "The periods cover {hours:g} of the week's 168 hours. Add a period for the rest, with no calls if the "
                "service is closed then.",
                hours=covered,
            )
        )
    if not study.calls_per_hour.any():
        raise InputError(_("Every arrival rate is 0, so there are no calls to answer. Enter the calls per hour."))
    week = week_of(smoothed(study), 1.0)
    at = np.searchsorted(week.edges, 60 * np.arange(HOURS_A_WEEK) + 30, side="right") - 1
    names: list[str | None] = [*(period.name for period in study.periods)] or [None]
    hours = Hours(study, tuple(names[each] for each in week.period[at]), frozen(week.rate[at] * 60))
    if not hours.units:
        raise InputError(_("The fleet has no ambulances. Add at least one."))
    return hours
