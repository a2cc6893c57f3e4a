"""What each hour's calls suffer with each number of units on duty, by the hypercube model."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from math import ceil, floor, inf, isfinite, log
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError, ShortServiceError
from engine.hypercube import Method
from engine.hypercube.figures import SOLVED
from engine.location.goals import Goal
from engine.measures import LOST_CALL_MINUTES, P90, RESPONSE, WITHIN_TARGET
from engine.messages import _
from engine.parallel import in_threads
from engine.progress import Progress, portion
from engine.shifts.curves import Curve
from engine.shifts.figures import solver_at
from engine.shifts.hours import WHOLE_WEEK, Hours
from engine.shifts.ladder import Ladder
from engine.shifts.roster import Post
from engine.study import Placement, Scenario, Study, Unit
from engine.study.calendar import hours_label

GRID_STEP = 0.15  # of the logarithm of an hour's pressure; prices are interpolated between its steps
MOST_POINTS = 8  # on one curve

_Case = tuple[str | None, int, frozenset[tuple[Post, int]]]  # a period, a step of the grid, and the units on duty


class Price(NamedTuple):
    """A part of the week's `figure`, with the sign that makes less better, and of the charge for `lost` calls."""

    figure: float
    lost: float

    @property
    def total(self) -> float:
        return self.figure + self.lost


class Prices:
    """The goal as a sum over the hours. A price is infinite without a steady state, or over the cap on workload.

    Nine in ten is no sum, so the share of calls that are reached within a `deadline` takes its place.
    """

    def __init__(
        self, hours: Hours, ladder: Ladder, goal: Goal, deadline: float | None, scenario: Scenario, method: Method
    ) -> None:
        self.hours, self.ladder, self.goal, self.scenario, self.method = hours, ladder, goal, scenario, method
        self.measure = WITHIN_TARGET if goal.quantity is P90 else goal.quantity
        self.pressure, self.most = hours.pressure(scenario), np.array([len(rungs) for rungs in ladder.values()])
        self._cities = {name: _with_deadline(hours.study.in_period(name), deadline) for name in set(hours.periods)}
        self._counted = np.array([goal.scope(hours.study) in (None, at) for at in range(len(hours.study.priorities))])
        rates = np.array([self._cities[name].calls_per_hour.sum(axis=0) for name in hours.periods])
        calls = hours.calls * (rates @ self._counted) / np.maximum(rates.sum(axis=1), 1e-300)
        self._weights, self._solved = calls / (calls.sum() or 1), cache(self._solve)

    def of_week(self, on_duty: Sequence[Counter[Post]], progress: Progress) -> Price:
        return Price(*np.sum(self._all(enumerate(on_duty), progress), axis=0).tolist())

    def curves(self, centre: Ints, share: float, least: Ints, progress: Progress) -> dict[str, list[Curve]]:
        """For each type and hour, around the `centre` (types × hours), at which the other types stay.

        They reach a `share` of the type's ladder each way. At the centre the types' prices add up to the hour's.
        """
        centre, middles = self._steadied(centre, portion(progress, 0, 0.05))
        tried = {}
        for kind, hour in product(range(len(centre)), WHOLE_WEEK):
            own, reach = int(centre[kind, hour]), ceil(share * self.most[kind])
            stride = ceil(min(2 * reach, self.most[kind]) / MOST_POINTS)
            low, high = int(max(own - reach, least[kind, hour])), int(min(own + reach, self.most[kind]))
            for count in sorted({low, own, high, *range(ceil(low / stride) * stride, high, stride)}):
                tried[kind, hour, count] = hour, self._posts([*centre[:kind, hour], count, *centre[kind + 1 :, hour]])
        points: dict[tuple[int, int], dict[int, float]] = {key[:2]: {} for key in tried}
        for (kind, hour, count), price in zip(
            tried, self._all(tried.values(), portion(progress, 0.05, 1)), strict=True
        ):
            if isfinite(price.total):
                points[kind, hour][count] = price.total - middles[hour] * (1 - 1 / len(centre))
        return {
            name: [Curve([*points[kind, hour]], [*points[kind, hour].values()]) for hour in WHOLE_WEEK]
            for kind, name in enumerate(self.ladder)
        }

    def _steadied(self, counts: Ints, progress: Progress) -> tuple[Ints, list[float]]:
        """With more units at any hour that has no price, and each hour's price then."""
        while True:
            prices = [each.total for each in self._all(enumerate(map(self._posts, counts.T)), progress)]
            if not (is_short := np.isinf(prices)).any():
                return counts, prices
            if (hopeless := is_short & (counts == self.most[:, None]).all(axis=0)).any():
                sentence = _(
                    "Even {units:,} ambulances cannot keep up with the calls, or keep within the cap on workload, at "
                    "these hours: {hours}. Allow more hours or more room at the stations, or raise the cap.",
                    units=int(self.most.sum()),
                    hours=hours_label(np.flatnonzero(hopeless).tolist()),
                )
                raise InputError(sentence)
            counts = np.minimum(counts + is_short * (1 + counts // 10), self.most[:, None])

    def _posts(self, counts: Iterable[int]) -> Counter[Post]:
        pairs = zip(self.ladder.items(), counts, strict=True)
        return Counter((name, station) for (name, rungs), count in pairs for station in rungs[:count])

    def _all(self, wanted: Iterable[tuple[int, Counter[Post]]], progress: Progress) -> list[Price]:
        """For each hour with its units."""
        blends = [(hour, self._blend(hour, on_duty)) for hour, on_duty in wanted]
        cases = list(dict.fromkeys(case for _hour, blend in blends for case in blend))
        solved = dict(zip(cases, in_threads(self._solved, cases, progress), strict=True))
        means = [(hour, sum((share * solved[c] for c, share in own.items()), np.zeros(2))) for hour, own in blends]
        return [Price(*(own * self._weights[at]).tolist()) if isfinite(own[0]) else Price(inf, 0) for at, own in means]

    def _blend(self, hour: int, on_duty: Counter[Post]) -> dict[_Case, float]:
        if not self.hours.calls[hour]:
            return {}
        period, units = self.hours.periods[hour], frozenset(on_duty.items())
        # Counted from the period's own rate, so that most of a steady period's hours need one solve.
        steps = round(log(self.pressure[hour] / self._cities[period].calls_per_hour.sum()) / GRID_STEP, 2)
        low = floor(steps)
        return {(period, at, units): share for at, share in ((low, low + 1 - steps), (low + 1, steps - low)) if share}

    def _solve(self, case: _Case) -> Floats:
        """A `Price` for one call."""
        (period, step, units), no_price = case, np.array([inf, 0.0])
        city, posts = self._cities[period], sorted(Counter(dict(units)).elements())
        fleet = Placement(
            Unit(str(n), *post, self.hours.service_minutes[period][post[0]]) for n, post in enumerate(posts)
        )
        try:
            solver = solver_at(
                city, fleet, self.scenario, city.calls_per_hour.sum() * np.exp(step * GRID_STEP), self.method
            )
        except ShortServiceError:
            raise
        except InputError:  # some priority has nobody to answer it
            return no_price
        figures = solver.solve(solver.stations[None])
        if figures.status[0] != SOLVED or figures.by_unit["workload"].max() > (self.goal.most_workload or 1):
            return no_price
        own, mix = figures.by_priority[0], city.calls_per_hour.sum(axis=0) * self._counted + 1e-300
        lost = np.average(own["lost"], weights=mix) * LOST_CALL_MINUTES * (self.measure is RESPONSE)
        return np.array([self.measure.cost(np.average(own[self.measure.name], weights=mix)), lost])


def _with_deadline(city: Study, minutes: float | None) -> Study:
    if minutes is None:
        return city
    priorities = tuple(replace(each, target_minutes=minutes, grace_minutes=0.0) for each in city.priorities)
    return replace(city, priorities=priorities)
