"""The integer programs that turn the price of each number on duty into shifts.

    minimise    Σ price[t, h](n[t, h]), or the hours Σ length · x with that sum within a bound
    subject to  n[t, h] = Σ x[t, start, length] over the shifts of type t that cover hour h
                x[t, start, length] = 0 unless z[start's hour of the day], and Σ z ≤ the limit on starts
                each type has its share of the hours, and Σ n[t, h] over the types ≤ the limit on units

A price is piecewise linear in n. A second program then cuts the numbers into shifts again, rung by rung.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import ceil, isfinite
from typing import Any, Generic, TypeVar

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.location.clock import Clock
from engine.location.highs import solve
from engine.progress import Progress
from engine.shifts.prices import Curve
from engine.shifts.roster import Shift
from engine.shifts.rules import ShiftRules, Wanted
from engine.study.periods import HOURS_A_WEEK

Kind = TypeVar("Kind", bound=Hashable)

SCALE = 1e4  # prices are small, and the solver's tolerances are not
MOST_SECONDS = 60.0
USUAL_START = 7


def best_counts(
    curves: Mapping[str, Sequence[Curve]], rules: ShiftRules, wanted: Wanted, progress: Progress
) -> Ints | None:
    """The units on duty, as types × hours. None if no roster keeps the rules."""
    most = {name: max(curve.counts[-1] for curve in own) for name, own in curves.items()}
    model, gap = _Shifts(most, rules), wanted.gap * SCALE
    price = pulp.lpSum(model.price(t, at, curve, gap) for t, own in curves.items() for at, curve in enumerate(own))
    hours, step = pulp.lpSum(model.hours.values()), rules.step_hours
    for name in curves:
        if wanted.unit_hours is None:
            model.problem += model.hours[name] <= wanted.hours_of(name, hours) + step
        else:
            model.problem += model.hours[name] <= ceil(round(wanted.hours_of(name, wanted.unit_hours) / step, 6)) * step
    if wanted.unit_hours is None:
        if isfinite(wanted.bound):
            model.problem += price <= wanted.bound * SCALE
        return model.solved(hours, step - 0.5, progress)
    model.problem += hours <= wanted.unit_hours
    return model.solved(price - 2 * gap * hours / step, gap, progress)  # hours that gain next to nothing are still used


def cut_into_shifts(
    counts: Ints, rungs: Mapping[str, Sequence[str]], calls: Floats, rules: ShiftRules, progress: Progress
) -> list[Shift] | None:
    """Just these numbers on duty, or None.

    First come the fewest start times, then the lowest rungs for the most calls, then few shifts at usual hours.
    """
    rules = replace(
        rules, same_every_day=bool((counts == np.roll(counts, 24, axis=1)).all()) and max(rules.lengths) <= 24
    )
    whole = _Shifts(dict(zip(rungs, counts.max(axis=1).tolist(), strict=True)), rules)
    for on_duty, count in zip(whole.on_duty.values(), counts.ravel().tolist(), strict=True):
        whole.problem += on_duty == count
    starts = pulp.lpSum(z * (100 + _odd(hour)) for hour, z in whole.used.items())
    if whole.solved(starts, 0.5, progress) is None:
        return None
    rules = replace(rules, starts=tuple(hour for hour, z in whole.used.items() if round(z.varValue)))
    shifts, weights = [], (2_000 * calls / calls.mean() + 50).tolist()
    for (name, stations), own in zip(rungs.items(), counts.tolist(), strict=True):
        model = _Shifts(dict.fromkeys(range(min(len(stations), 2 * max(own) + 1)), 1), rules)
        for hour, count in enumerate(own):
            model.problem += pulp.lpSum(model.on_duty[rung, hour] for rung in model.hours) == count
        for (_rung, hour), on_duty in model.on_duty.items():
            if hour % 24 in rules.starts:  # shifts that overlap do so at the start of one
                model.problem += on_duty <= 1
        height = pulp.lpSum(weights[hour] * rung * on_duty for (rung, hour), on_duty in model.on_duty.items())
        trouble = pulp.lpSum((24 + _odd(start)) * x for (_rung, start, _length), x in model.x.items())
        if model.solved(height + trouble, 0.5, progress) is None:
            return None
        shifts += [Shift(name, stations[rung], *when) for (rung, *when), x in model.x.items() if round(x.varValue)]
    return shifts


def _odd(start: int) -> int:
    return abs(start % 24 - USUAL_START)


class _Shifts(Generic[Kind]):
    """`x` counts the shifts of each kind, start and length. `used` marks the hours of the day at which any start."""

    def __init__(self, most: Mapping[Kind, int], rules: ShiftRules) -> None:
        self.problem, self._made = pulp.LpProblem("shifts", pulp.LpMinimize), 0
        self.used = {hour: self._variable(1, whole=True) for hour in rules.starts}
        self.problem += pulp.lpSum(self.used.values()) <= rules.start_limit
        self.x: dict[tuple[Kind, int, int], Any] = {}
        for kind, day, hour in product(most, range(7), rules.starts):
            is_repeat = day and rules.same_every_day
            own = [
                self.x[kind, hour, n] if is_repeat else self._variable(most[kind], whole=True) for n in rules.lengths
            ]
            self.x |= {(kind, 24 * day + hour, length): x for length, x in zip(rules.lengths, own, strict=True)}
            self.problem += pulp.lpSum(own) <= int(most[kind]) * self.used[hour]
        covering: dict[tuple[Kind, int], list[Any]] = {key: [] for key in product(most, range(HOURS_A_WEEK))}
        lasting: dict[Kind, list[Any]] = {kind: [] for kind in most}
        for (kind, start, length), x in self.x.items():
            lasting[kind].append(length * x)
            for hour in range(start, start + length):
                covering[kind, hour % HOURS_A_WEEK].append(x)
        self.on_duty = {key: pulp.lpSum(own) for key, own in covering.items()}
        self.hours = {kind: pulp.lpSum(own) for kind, own in lasting.items()}
        for hour in range(HOURS_A_WEEK) if rules.most_units else ():
            self.problem += pulp.lpSum(self.on_duty[kind, hour] for kind in most) <= rules.most_units

    def price(self, kind: Kind, hour: int, curve: Curve, gap: float) -> Any:
        """Pieces fill in order while each gains less than the last. Where one gains more, a binary keeps the order."""
        widths = np.diff(curve.counts).tolist()
        slopes = (np.diff(curve.prices) * SCALE / widths).tolist()
        pieces = [self._variable(width) for width in widths]
        self.problem += self.on_duty[kind, hour] == curve.counts[0] + pulp.lpSum(pieces)
        for at in range(1, len(pieces)):
            if (slopes[at - 1] - slopes[at]) * widths[at] > gap / 24:
                is_past = self._variable(1, whole=True)
                self.problem += pulp.lpSum(pieces[:at]) >= sum(widths[:at]) * is_past
                self.problem += pulp.lpSum(pieces[at:]) <= sum(widths[at:]) * is_past
        return curve.prices[0] * SCALE + pulp.lpSum(slope * piece for slope, piece in zip(slopes, pieces, strict=True))

    def solved(self, objective: Any, gap: float, progress: Progress) -> Ints | None:
        self.problem += objective
        ending = solve(self.problem, Clock(MOST_SECONDS, progress), gap)
        progress(1.0)  # the clock takes a cancellation for the end of its time
        if not ending.found:
            return None
        return np.array([round(each.value() or 0) for each in self.on_duty.values()]).reshape(-1, HOURS_A_WEEK)

    def _variable(self, most: int, whole: bool = False) -> Any:
        self._made += 1
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.problem.add_variable(f"v{self._made:06}", 0, int(most), kind)
