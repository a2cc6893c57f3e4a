"""Which period is in force, and how busy the city is, at each moment of a replication."""

from math import ceil
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import TooLargeError
from engine.messages import _
from engine.study import Study
from engine.study.periods import HOURS_A_WEEK

DAY = 24 * 60.0
WEEK = 7 * DAY
MOST_WEEKS = 520
MOST_CALLS_DRAWN = 10_000_000


class Timeline(NamedTuple):
    """N stretches of time in which nothing changes. Only those `counted` are measured."""

    edges: Floats  # N + 1, in minutes
    period: Ints  # N
    rate: Floats  # N: calls a minute
    counted: Bools  # N

    @property
    def counted_minutes(self) -> Floats:
        return np.diff(self.edges) * self.counted


class Week(NamedTuple):
    """Stretches from Monday midnight."""

    edges: Floats
    period: Ints
    rate: Floats


def varies_by_hour(study: Study) -> bool:
    return bool(study.periods or (study.observed and any(study.observed.hourly_calls)))


def hours_are_known(study: Study) -> bool:
    return all(period.hours for period in study.periods)


def week_of(study: Study, demand: float) -> Week:
    """The log's hourly profile shapes the calls within each period, which keeps its own mean rate."""
    starts, periods = _period_starts(study)
    edges = np.union1d(starts, np.arange(HOURS_A_WEEK + 1) * 60.0).astype(np.float64)
    period, minutes = periods[np.searchsorted(starts, edges[:-1], side="right") - 1], np.diff(edges)
    hourly = study.observed.hourly_calls if study.observed and hours_are_known(study) else ()
    profile = np.array(hourly or [None] * HOURS_A_WEEK, dtype=float)[(edges[:-1] // 60).astype(int)]
    rate = np.zeros(len(period))
    for at, calls in enumerate([each.calls_per_hour for each in study.periods] or [study.calls_per_hour]):
        rate[period == at] = calls.sum() * demand / 60
        seen = (period == at) & ~np.isnan(profile)
        if profile[seen].any():
            rate[seen] *= profile[seen] / np.average(profile[seen], weights=minutes[seen])
    return Week(edges, period, rate)


def _period_starts(study: Study) -> tuple[Floats, Ints]:
    if not study.periods:
        return np.zeros(1), np.zeros(1, dtype=np.int64)
    if hours_are_known(study):
        # An hour in no period is taken to continue the one before it.
        hours, periods = np.array(sorted((h, at) for at, each in enumerate(study.periods) for h in each.hours)).T
        return np.append(0.0, hours * 60.0), np.append(periods[-1], periods)
    lengths = np.array([period.hours_per_week for period in study.periods])
    within_day = (np.cumsum(lengths) - lengths) / lengths.sum() * DAY
    return (np.arange(7)[:, None] * DAY + within_day).ravel().round(6), np.tile(np.arange(len(lengths)), 7)


def steady_timeline(rate: float, calls: int, warm_up_hours: float | None) -> Timeline:
    """Calls go on arriving after the counted stretch, because they can overtake counted ones in the queue."""
    length = calls / rate
    warm_up = max(length / 10, DAY) if warm_up_hours is None else warm_up_hours * 60
    edges = np.cumsum([0.0, warm_up, length, length / 40])
    return _checked(Timeline(edges, np.zeros(3, dtype=np.int64), np.full(3, rate), np.array([False, True, False])))


def weekly_timeline(week: Week, calls: int, warm_up_hours: float | None) -> Timeline:
    """Whole weeks are counted, so that every hour weighs the same."""
    weeks = min(ceil(calls / (week.rate @ np.diff(week.edges))), MOST_WEEKS)
    warm_up = ceil(weeks / 10) * WEEK if warm_up_hours is None else warm_up_hours * 60
    return _checked(_repeated(week, 0.0, warm_up, weeks * WEEK, DAY))


def replay_timeline(week: Week | None, start_hour: int, span_minutes: float) -> Timeline:
    if week is None:
        return Timeline(np.array([0.0, span_minutes]), np.zeros(1, dtype=np.int64), np.zeros(1), np.ones(1, dtype=bool))
    return _repeated(week, start_hour * 60.0, 0.0, span_minutes, DAY)


def _repeated(week: Week, offset: float, warm_up: float, length: float, after: float) -> Timeline:
    end = warm_up + length + after
    starts = (np.arange(ceil((offset + end) / WEEK))[:, None] * WEEK + week.edges[:-1]).ravel() - offset
    edges = np.union1d(starts[(starts > 0) & (starts < end)], [0.0, warm_up, warm_up + length, end])
    middles = (edges[:-1] + edges[1:]) / 2
    at = np.searchsorted(week.edges, (middles + offset) % WEEK, side="right") - 1
    return Timeline(edges, week.period[at], week.rate[at], (middles > warm_up) & (middles < warm_up + length))


def _checked(timeline: Timeline) -> Timeline:
    if (calls := timeline.rate @ np.diff(timeline.edges)) > MOST_CALLS_DRAWN:
        raise TooLargeError(
            _(
                "One replication would have {calls:,.0f} calls, and the limit is {most:,}. Lower the demand or "
                "shorten the warm-up.",
                calls=calls,
                most=MOST_CALLS_DRAWN,
            )
        )
    return timeline
