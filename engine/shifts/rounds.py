"""Rounds of the program, each with prices that are made anew around the last one's roster."""

from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.messages import _
from engine.progress import Progress, in_turn, portion, silent
from engine.shifts.curves import foreseen
from engine.shifts.prices import Price, Prices
from engine.shifts.program import best_counts, cut_into_shifts
from engine.shifts.roster import Roster
from engine.shifts.rules import ShiftRules, Wanted
from engine.study.periods import HOURS_A_WEEK

MOST_ROUNDS = 5
STAFFING_POWER = 0.6  # a first guess: twice the calls take about one and a half times the units
# The least by which a roster must beat a plainer one, in gaps.
WORTH_DIFFERENT_DAYS, WORTH_A_START = 25, 5
WIDE, CLOSE = 0.3, 0.06  # how far the curves reach in the first round and in the others
FREE_STARTS = 2  # each further one is added to those before


class Found(NamedTuple):
    """`miss` is how far the roster's `price` is over the target's, if there is one."""

    roster: Roster
    counts: Ints
    price: float
    miss: float


@dataclass(frozen=True)
class Rounds:
    """`usual` is each type's likely mean on duty. `lost_today` is part of today's price."""

    prices: Prices
    wanted: Wanted
    usual: Ints
    lost_today: float

    def best(self, rules: ShiftRules, progress: Progress) -> tuple[Roster, Roster | None]:
        """The plainest roster that is as good as any, and the flat one of equal hours if there is one."""
        best = self._daily(replace(rules, same_every_day=True), portion(progress, 0, 0.8))
        if not rules.same_every_day:
            # One day for all seven chooses the start times many times quicker, but a flat day says nothing of them.
            starts = best.roster.starts if best and best.counts.std(axis=1).any() else rules.starts
            best = self._rounds(replace(rules, starts=starts), portion(progress, 0.8, 1), best, WORTH_DIFFERENT_DAYS)
        if not best:
            raise InputError(self._obstacle(rules))
        flat = self._flat(best.roster, rules)
        return (self._plainer(flat, best, WORTH_A_START) or best).roster, flat and flat.roster

    def stricter(self, roster: Roster, excess: float) -> "Rounds":
        """For a target that the roster, whatever its price says, misses by `excess`."""
        price = self.prices.of_week(roster.on_duty, silent)
        bound = min(self._charged(price), self.wanted.bound) - max(excess, 0) - self.wanted.gap
        return replace(self, wanted=replace(self.wanted, bound=bound))

    def _daily(self, rules: ShiftRules, progress: Progress) -> Found | None:
        """With one start time, two and so on. More can do worse, since shifts that overlap leave gaps in the ladder."""
        best = None
        for limit, step in in_turn(range(1, min(rules.start_limit, len(rules.starts)) + 1), progress):
            kept = best.roster.starts if best and limit > FREE_STARTS else ()
            found = self._rounds(replace(rules, most_starts=limit), step, best, WORTH_A_START, kept)
            if kept and found is best:
                break
            best = found
        return best

    def _rounds(
        self, rules: ShiftRules, progress: Progress, plain: Found | None, gaps: float, kept: tuple[int, ...] = ()
    ) -> Found | None:
        """The `plain` roster, unless these rules beat it by so many `gaps`.

        The first round chooses the start times, among many numbers on duty. The others look closer.
        """
        centre, reach, found = self._first_guess(rules), WIDE if self.wanted.unit_hours else 1.0, list[Found]()
        wanted = replace(self.wanted, bound=self.wanted.bound + self.lost_today)
        for done in range(MOST_ROUNDS):
            step = portion(progress, 1 - 0.4**done, 1 - 0.4 ** (done + 1))
            curves = self.prices.curves(centre, reach, self.wanted.least, portion(step, 0, 0.4))
            if not found:  # which makes the choice among start times many times quicker
                curves = {name: [curve.convex() for curve in own] for name, own in curves.items()}
            elif wanted.unit_hours is None:  # the curves know nothing of rungs that overlapping shifts skip
                miss = found[-1].miss
                wanted = replace(wanted, bound=foreseen(curves, centre) - miss - self.wanted.gap * (miss > 0))
            wanted = replace(wanted, gap=self.wanted.gap * (1 if found else WORTH_A_START))
            counts = best_counts(curves, rules, wanted, portion(step, 0.4, 1), () if found else kept)
            if counts is None and not found and reach < 1:
                reach = 1.0
                continue
            if counts is None or any(np.array_equal(counts, each.counts) for each in found):
                break
            if plain and wanted.unit_hours and not found and plain.counts.sum() == counts.sum():
                gain = foreseen(curves, plain.counts) - foreseen(curves, counts)
                if gain < gaps * self.wanted.gap:
                    break
            if not (last := self._judged(counts, rules)):
                break
            found.append(last)
            if wanted.unit_hours and min(found, key=self._merit) is not last:
                break
            centre, reach, rules = counts, CLOSE, replace(rules, starts=last.roster.starts)
        return self._plainer(plain, min(found, key=self._merit, default=None), gaps)

    def _merit(self, found: Found) -> tuple[float, int, float]:
        return max(found.miss, 0), 0 if self.wanted.unit_hours else found.roster.unit_hours, found.price

    def _plainer(self, plain: Found | None, other: Found | None, gaps: float) -> Found | None:
        """The `plain` one unless the other is better, and for equal hours by so many `gaps`."""
        if not (plain and other):
            return plain or other
        trouble = gaps * self.wanted.gap * (plain.roster.unit_hours == other.roster.unit_hours)
        return min(plain, other, key=lambda it: self._merit(it._replace(price=it.price + trouble * (it is other))))

    def _judged(self, counts: Ints, rules: ShiftRules) -> Found | None:
        if not (shifts := cut_into_shifts(counts, self.prices.ladder, self.prices.hours.calls, rules, silent)):
            return None
        price = self.prices.of_week((roster := Roster(tuple(shifts))).on_duty, silent)
        return Found(
            roster, counts, price.total, self._charged(price) - self.wanted.bound if isfinite(price.total) else inf
        )

    def _charged(self, price: Price) -> float:
        return price.figure + max(price.lost - self.lost_today, 0)

    def _flat(self, roster: Roster, rules: ShiftRules) -> Found | None:
        hours = [[sum(shift.hours for shift in roster.shifts if shift.type == name)] for name in self.prices.ladder]
        counts, rest = np.divmod(np.array(hours), HOURS_A_WEEK)
        if rest.any() or (counts < self.wanted.least).any():
            return None
        return self._judged(np.repeat(counts, HOURS_A_WEEK, axis=1), rules)

    def _first_guess(self, rules: ShiftRules) -> Ints:
        """In coarse steps, so that many hours share their solves."""
        relative = np.maximum(self.prices.pressure / self.prices.pressure.mean(), 1e-3)
        counts = (self.usual[:, None] * np.exp((4 * np.log(relative)).round() / 4 * STAFFING_POWER)).round().clip(1)
        if rules.most_units:
            counts = np.minimum(counts, counts * rules.most_units // counts.sum(axis=0))
        return np.clip(counts.astype(np.int64), np.maximum(self.wanted.least, 1), self.prices.most[:, None])

    def _obstacle(self, rules: ShiftRules) -> str:
        curves = self.prices.curves(self._first_guess(rules), 1.0, self.wanted.least, silent)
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
