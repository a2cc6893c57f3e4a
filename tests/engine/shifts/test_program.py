"""The integer programs against plain enumeration."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from engine import Roster, ShiftRules
from engine.progress import silent
from engine.shifts.curves import Curve
from engine.shifts.program import best_counts, cut_into_shifts
from engine.shifts.rules import Wanted

MOST = 3
HOURS = np.arange(168)


def prices(seed, daily):
    """Hours × numbers on duty. Each further unit gains something, but not always less than the one before."""
    rng = np.random.default_rng(seed)
    gains = rng.gamma(1.5, size=(24 if daily else 168, MOST)) / (1 + np.arange(MOST))
    table = np.hstack([np.zeros((len(gains), 1)), -gains.cumsum(axis=1)]) + gains.sum(axis=1, keepdims=True)
    return np.resize(table * rng.gamma(2, size=(len(gains), 1)) / 168, (168, MOST + 1))


def curves(table, least=0):
    return [Curve(range(least, MOST + 1), row[least:].tolist()) for row in table]


def every_week(rules, most_shifts, least=0):
    """The numbers on duty of every roster that keeps the rules."""
    days = [range(7)] if rules.same_every_day else [[day] for day in range(7)]
    kinds = list(product(days, rules.starts, rules.lengths))
    covers = [sum((HOURS - 24 * day - start) % 168 < length for day in own) for own, start, length in kinds]
    for count in range(most_shifts + 1):
        for chosen in combinations_with_replacement(range(len(kinds)), count):
            on_duty = sum((covers[at] for at in chosen), np.zeros(168, dtype=int))
            few_starts = len({kinds[at][1] for at in chosen}) <= rules.start_limit
            if few_starts and least <= on_duty.min() and on_duty.max() <= (rules.most_units or MOST):
                yield on_duty


def wanting(unit_hours, bound=np.inf, mix=(1,)):
    today = np.repeat(np.array(mix)[:, None], 168, axis=1)
    return Wanted(today, 0 * today, unit_hours, bound)


def price(table, on_duty):
    return table[HOURS, on_duty].sum()


CASES = [
    (ShiftRules((12, 24), (7, 19), most_starts=1), 36, 0),
    (ShiftRules((12,), (0, 7, 19), most_starts=2), 36, 0),
    (ShiftRules((8, 12, 24), (7, 15, 19, 23), most_starts=3, same_every_day=True), 7 * 44, 1),
    (ShiftRules((12, 24), (6, 10, 18, 22), most_starts=2, most_units=2, same_every_day=True), 7 * 36, 1),
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("rules", "budget", "least"), CASES)
def test_the_best_roster_for_some_hours_is_that_of_brute_force(rules, budget, least, seed):
    table, most_shifts = prices(seed, rules.same_every_day), budget // min(rules.lengths) // (7 if least else 1)
    best = min(price(table, week) for week in every_week(rules, most_shifts, least) if week.sum() <= budget)
    (found,) = best_counts({"A": curves(table, least)}, rules, wanting(budget), silent)
    assert found.sum() <= budget
    assert price(table, found) == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("rules", "budget", "least"), CASES)
def test_the_fewest_hours_for_a_price_are_those_of_brute_force(rules, budget, least, seed):
    table, most_shifts = prices(seed, rules.same_every_day), budget // min(rules.lengths) // (7 if least else 1)
    weeks = [(price(table, week), week.sum()) for week in every_week(rules, most_shifts, least) if week.sum() <= budget]
    bound = np.quantile([cost for cost, _hours in weeks], 0.05) + 1e-7
    wanted = wanting(None, bound)
    (found,) = best_counts({"A": curves(table, least)}, rules, wanted, silent)
    assert price(table, found) <= bound + 1e-8
    assert found.sum() == min(hours for cost, hours in weeks if cost <= bound)


def test_two_types_share_the_start_times_and_keep_their_hours():
    rules = ShiftRules((12,), (0, 6, 12, 18), most_starts=2, same_every_day=True)
    tables, hours = {"A": prices(1, True), "B": prices(2, True)}, {"A": 84, "B": 168}
    best = min(
        sum(min(price(tables[name], week) for week in every_week(own, hours[name] // 84)) for name in tables)
        for starts in combinations_with_replacement(rules.starts, 2)
        for own in [ShiftRules((12,), starts, same_every_day=True)]
    )
    wanted = wanting(252, mix=(1, 2))
    found = best_counts({name: curves(table) for name, table in tables.items()}, rules, wanted, silent)
    assert found.sum(axis=1).tolist() == [84, 168]
    assert sum(map(price, tables.values(), found)) == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_shifts_are_cut_to_just_the_numbers_with_one_unit_on_a_rung(seed):
    rng, rules = np.random.default_rng(seed), ShiftRules((12, 24), (7, 10, 19))
    drawn = zip(
        24 * rng.integers(7, size=25) + rng.choice(rules.starts, 25), rng.choice(rules.lengths, 25), strict=True
    )
    counts = sum((HOURS - start) % 168 < length for start, length in drawn)
    shifts = cut_into_shifts(counts[None], {"A": list("abcdefghijklmnop")}, np.ones(168), rules, silent)
    on_duty = Roster(tuple(shifts)).on_duty
    assert [hour.total() for hour in on_duty] == counts.tolist()
    assert max(count for hour in on_duty for count in hour.values()) == 1
    assert {shift.hours for shift in shifts} <= {12, 24}
    assert {shift.start % 24 for shift in shifts} <= {7, 10, 19}


def test_numbers_that_no_shifts_give_are_refused():
    counts = (HOURS % 24 < 5).astype(int)[None]
    assert cut_into_shifts(counts, {"A": ["a"]}, np.ones(168), ShiftRules(), silent) is None


def test_a_convex_curve_lies_under_the_curve():
    assert Curve([0, 1, 2, 3, 5], [10, 9, 4, 3.5, 1]).convex() == Curve((0, 2, 5), (10, 4, 1))
