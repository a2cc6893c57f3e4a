"""The integer programs that turn the price of each number on duty into shifts.

    minimise    Σ price[t, h](n[t, h]), or the hours Σ length · x with that sum within a bound
    subject to  n[t, h] = Σ x[t, start, length] over the shifts of type t that cover hour h
                x[t, start, length] = 0 unless z[start's hour of the day], and Σ z ≤ the limit on starts
                each type has today's share of the hours, and at every hour to within one unit
                Σ n[t, h] over the types ≤ the limit on units

A price is piecewise linear in n. A second program then cuts the numbers into shifts again, rung by rung.
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import ceil, isfinite
from typing import Any, Generic, TypeVar

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.location.clock import Clock
from engine.location.highs import solve
from engine.progress import Progress, portion
from engine.shifts.curves import Curve, summed
from engine.shifts.hours import alike
from engine.shifts.roster import Shift
from engine.shifts.rules import ShiftRules, Wanted
from engine.study.periods import HOURS_A_WEEK

Kind = TypeVar("Kind", bound=Hashable)

SCALE = 1e4  # prices are small, and the solver's tolerances are not
MOST_SECONDS = 60.0
USUAL_START = 7


def best_counts(
    curves: Mapping[str, Sequence[Curve]],
    rules: ShiftRules,
    wanted: Wanted,
    progress: Progress,
    kept: Collection[int] = (),
) -> Ints | None:
    """The units on duty, as types × hours. None if no roster keeps the rules. The `kept` start times count as used."""
    most = {name: max(curve.counts[-1] for curve in own) for name, own in curves.items()}
    model, gap = _Shifts(most, rules), wanted.gap * SCALE
    joint = {(name, hour): summed(curves[name][hour :: model.cycle]) for name, hour in model.on_duty}
    if not all(curve.counts for curve in joint.values()):
        return None
    model.problem += pulp.lpSum(model.used[hour] for hour in kept) == len(kept)
    price = pulp.lpSum(model.price(*key, curve, gap) for key, curve in joint.items())
    hours, step = pulp.lpSum(model.hours.values()), rules.step_hours
    for kind, name in enumerate(curves):
        if wanted.unit_hours is None:
            model.problem += model.hours[name] <= wanted.hours_of(kind, hours) + step
        else:
            model.problem += model.hours[name] <= ceil(round(wanted.hours_of(kind, wanted.unit_hours) / step, 6)) * step
    # A response time alone would gain by sending home the advanced units, which are called from furthest away.
    mixes = alike((at % model.cycle, *wanted.today[:, at], *wanted.least[:, at]) for at in range(HOURS_A_WEEK))
    for hour, *_others in mixes if len(curves) > 1 else ():
        on_duty = [model.on_duty[name, hour % model.cycle] for name in curves]
        for kind, own in enumerate(on_duty):
            model.problem += own >= wanted.units_of(kind, hour, pulp.lpSum(on_duty)) - 1
    if (most_hours := wanted.unit_hours) is None:
        if isfinite(wanted.bound):
            model.problem += price <= wanted.bound * SCALE
        if (fewest := model.solved(hours, step - 0.5, portion(progress, 0, 0.5))) is None:
            return None
        most_hours, progress = int(fewest.sum()), portion(progress, 0.5, 1)
    model.problem += hours <= most_hours
    return model.solved(price - 2 * gap * hours / step, gap, progress)  # hours that gain next to nothing are still used


def cut_into_shifts(
    counts: Ints, rungs: Mapping[str, Sequence[str]], calls: Floats, rules: ShiftRules, progress: Progress
) -> list[Shift] | None:
    """Just these numbers on duty, or None.

    First come the fewest start times, then the lowest rungs for the most calls, then few shifts at usual hours.
    """
    is_daily = bool((counts == np.roll(counts, 24, axis=1)).all())
    rules = replace(rules, same_every_day=is_daily and (rules.same_every_day or max(rules.lengths) <= 24))
    whole = _Shifts(dict(zip(rungs, counts.max(axis=1).tolist(), strict=True)), rules)
    for on_duty, count in zip(whole.on_duty.values(), counts[:, : whole.cycle].ravel().tolist(), strict=True):
        whole.problem += on_duty == count
    starts = pulp.lpSum(z * (100 + _odd(hour)) for hour, z in whole.used.items())
    if whole.solved(starts, 0.5, progress) is None:
        return None
    rules = replace(rules, starts=tuple(hour for hour, z in whole.used.items() if round(z.varValue)))
    shifts, weights = [], (2_000 * calls / calls.mean() + 50).reshape(-1, whole.cycle).mean(axis=0).tolist()
    for (name, stations), own in zip(rungs.items(), counts.tolist(), strict=True):
        model = _Shifts(dict.fromkeys(range(min(len(stations), 2 * max(own) + 1)), 1), rules)
        for hour, count in enumerate(own[: model.cycle]):
            model.problem += pulp.lpSum(model.on_duty[rung, hour] for rung in model.hours) == count
        for (_rung, hour), on_duty in model.on_duty.items():
            if hour % 24 in rules.starts:  # shifts that overlap do so at the start of one
                model.problem += on_duty <= 1
        height = pulp.lpSum(weights[hour] * rung * on_duty for (rung, hour), on_duty in model.on_duty.items())
        trouble = pulp.lpSum((24 + _odd(start)) * x for (_rung, start, _length), x in model.x.items())
        if model.solved(height + trouble, 0.5, progress) is None:
            return None
        chosen = product((key for key, x in model.x.items() if round(x.varValue)), range(0, HOURS_A_WEEK, model.cycle))
        shifts += [Shift(name, stations[rung], day + start, length) for (rung, start, length), day in chosen]
    return shifts


def _odd(start: int) -> int:
    return abs(start % 24 - USUAL_START)


class _Shifts(Generic[Kind]):
    """`x` counts the shifts of each kind, start and length, in a `cycle` of a day or a week that repeats.

    `used` marks the hours of the day at which any start.
    """

    def __init__(self, most: Mapping[Kind, int], rules: ShiftRules) -> None:
        self.problem, self._made = pulp.LpProblem("shifts", pulp.LpMinimize), 0
        self.cycle = 24 if rules.same_every_day else HOURS_A_WEEK
        self.used = {hour: self._variable(1, whole=True) for hour in rules.starts}
        self.problem += pulp.lpSum(self.used.values()) <= rules.start_limit
        self.x: dict[tuple[Kind, int, int], Any] = {}
        for kind, day, hour in product(most, range(0, self.cycle, 24), rules.starts):
            own = {(kind, day + hour, length): self._variable(most[kind], whole=True) for length in rules.lengths}
            self.x |= own
            self.problem += pulp.lpSum(own.values()) <= int(most[kind]) * self.used[hour]
        covering: dict[tuple[Kind, int], list[Any]] = {key: [] for key in product(most, range(self.cycle))}
        lasting: dict[Kind, list[Any]] = {kind: [] for kind in most}
        for (kind, start, length), x in self.x.items():
            lasting[kind].append(length * HOURS_A_WEEK // self.cycle * x)
            for hour in range(start, start + length):
                covering[kind, hour % self.cycle].append(x)
        self.on_duty = {key: pulp.lpSum(own) for key, own in covering.items()}
        self.hours = {kind: pulp.lpSum(own) for kind, own in lasting.items()}
        for hour in range(self.cycle) if rules.most_units else ():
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
        self.problem.setObjective(objective)
        ending = solve(self.problem, Clock(MOST_SECONDS, progress), gap)
        progress(1.0)  # the clock takes a cancellation for the end of its time
        if not ending.found:
            return None
        counts = np.array([round(each.value() or 0) for each in self.on_duty.values()]).reshape(-1, self.cycle)
        return np.tile(counts, HOURS_A_WEEK // self.cycle)

    def _variable(self, most: int, whole: bool = False) -> Any:
        self._made += 1
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.problem.add_variable(f"v{self._made:06}", 0, int(most), kind)
