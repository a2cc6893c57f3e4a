"""Rounds of the program, each with prices that are made anew around the last one's roster."""

from dataclasses import dataclass, replace
from math import ceil, inf, isfinite
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.messages import _
from engine.progress import Progress, portion, silent
from engine.shifts.prices import MOST_POINTS, Price, Prices
from engine.shifts.program import best_counts, cut_into_shifts
from engine.shifts.roster import Roster
from engine.shifts.rules import ShiftRules, Wanted
from engine.study.periods import HOURS_A_WEEK

MOST_ROUNDS = 5
STAFFING_POWER = 0.6  # a first guess: twice the calls take about one and a half times the units
WORTH_THE_TROUBLE = 5  # gaps: the least by which a roster must beat a plainer one


class Found(NamedTuple):
    """`miss` is how far the roster's `price` is over the target's, if there is one."""

    roster: Roster
    price: float
    miss: float


@dataclass(frozen=True)
class Rounds:
    """`least` is types × hours, and `usual` each type's likely mean on duty. `lost_today` is part of today's price."""

    prices: Prices
    wanted: Wanted
    least: Ints
    usual: Ints
    lost_today: float

    def best(self, rules: ShiftRules, progress: Progress) -> tuple[Roster, Roster | None]:
        """The plainest roster that is as good as any, and the flat one of equal hours if there is one."""
        if not (best := self._rounds(rules, portion(progress, 0, 0.9))):
            raise InputError(self._obstacle(rules))
        daily = self._rounds(replace(rules, starts=best.roster.starts, same_every_day=True), portion(progress, 0.9, 1))
        best = self._first([best, daily] if daily else [best])
        flat = self._flat(best.roster, rules)
        for plain in filter(None, [flat, daily]):
            is_near = plain.price < best.price + WORTH_THE_TROUBLE * self.wanted.gap
            if plain.roster.unit_hours == best.roster.unit_hours and plain.miss <= max(best.miss, 0) and is_near:
                return plain.roster, flat and flat.roster
        return best.roster, flat and flat.roster

    def stricter(self, roster: Roster, excess: float) -> "Rounds":
        """For a target that the roster, whatever its price says, misses by `excess`."""
        price = self.prices.of_week(roster.on_duty, silent)
        bound = min(self._charged(price), self.wanted.bound) - max(excess, 0) - self.wanted.gap
        return replace(self, wanted=replace(self.wanted, bound=bound))

    def _rounds(self, rules: ShiftRules, progress: Progress) -> Found | None:
        """The first round chooses the start times, among all numbers on duty. The others look closer."""
        centre, reach, found = self._first_guess(), int(self.prices.most.max()), list[Found]()
        wanted = replace(self.wanted, bound=self.wanted.bound + self.lost_today)
        for done in range(MOST_ROUNDS):
            step = portion(progress, 1 - 0.2**done, 1 - 0.2 ** (done + 1))
            curves = self.prices.curves(centre, reach, self.least, portion(step, 0, 0.4))
            if not found:  # which makes the choice among start times many times quicker
                curves = {name: [curve.convex() for curve in own] for name, own in curves.items()}
            elif wanted.unit_hours is None:  # the curves know nothing of rungs that overlapping shifts skip
                each_hour = (curve for own in curves.values() for curve in own)
                foreseen = sum(np.interp(count, *curve) for count, curve in zip(centre.flat, each_hour, strict=True))
                wanted = replace(wanted, bound=foreseen - found[-1].miss - self.wanted.gap * (found[-1].miss > 0))
            counts = best_counts(curves, rules, wanted, portion(step, 0.4, 1))
            if (
                counts is None
                or (found and np.array_equal(counts, centre))
                or not (last := self._judged(counts, rules))
            ):
                break
            found.append(last)
            centre, reach, rules = counts, max(ceil(reach / MOST_POINTS), 2), replace(rules, starts=last.roster.starts)
        return self._first(found) if found else None

    def _first(self, found: list[Found]) -> Found:
        by_hours = self.wanted.unit_hours is None
        return min(found, key=lambda it: (max(it.miss, 0), it.roster.unit_hours * by_hours, it.price))

    def _judged(self, counts: Ints, rules: ShiftRules) -> Found | None:
        if not (shifts := cut_into_shifts(counts, self.prices.ladder, self.prices.hours.calls, rules, silent)):
            return None
        price = self.prices.of_week((roster := Roster(tuple(shifts))).on_duty, silent)
        return Found(roster, price.total, self._charged(price) - self.wanted.bound if isfinite(price.total) else inf)

    def _charged(self, price: Price) -> float:
        return price.figure + max(price.lost - self.lost_today, 0)

    def _flat(self, roster: Roster, rules: ShiftRules) -> Found | None:
        hours = [[sum(shift.hours for shift in roster.shifts if shift.type == name)] for name in self.prices.ladder]
        counts, rest = np.divmod(np.array(hours), HOURS_A_WEEK)
        if rest.any() or (counts < self.least).any():
            return None
        return self._judged(np.repeat(counts, HOURS_A_WEEK, axis=1), rules)

    def _first_guess(self) -> Ints:
        """In coarse steps, so that many hours share their solves."""
        relative = np.maximum(self.prices.pressure / self.prices.pressure.mean(), 1e-3)
        counts = self.usual[:, None] * np.exp((4 * np.log(relative)).round() / 4 * STAFFING_POWER)
        return np.clip(counts.round().astype(np.int64), np.maximum(self.least, 1), self.prices.most[:, None])

    def _obstacle(self, rules: ShiftRules) -> str:
        curves = self.prices.curves(self._first_guess(), int(self.prices.most.max()), self.least, silent)
        fewest = best_counts(curves, rules, replace(self.wanted, unit_hours=None, bound=inf), silent)
        if fewest is not None and self.wanted.unit_hours is None:
            return _(
                "No roster with up to {units:,} ambulances at once meets the target. Ease it, or add a station.",
                units=min(int(self.prices.most.sum()), rules.most_units or 10**9),
            )
        if fewest is not None and fewest.sum() > (self.wanted.unit_hours or 0):
            return _(
                "{given:,} ambulance-hours are too few. To keep up with the calls at every hour, these shifts take "
                "about {needed:,}.",
                given=self.wanted.unit_hours,
                needed=int(fewest.sum()),
            )
        return _(
            "No roster of these shifts has enough ambulances on duty at every hour. Allow more lengths, more start "
            "times or more ambulances at once."
        )
