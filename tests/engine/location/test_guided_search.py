"""The search where the guess leads it: in spaces that it does not try in full."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from engine import Goal, Placement, Scenario, SearchSettings, best_moves, evaluate, optimize
from engine.location.guess import Guess
from engine.location.margins import with_one_fewer, with_one_more
from engine.location.next_move import next_move
from engine.location.search_space import SearchSpace
from engine.progress import silent
from engine.study import Period
from tests.cities import one_atom_city, plain_city, tiered

BOTH = ("ALS", "BLS")


@cache
def town():
    """Two types, five units with one service time, and 1,300 or so placements. Two stations hold one unit each."""
    study = tiered(plain_city(4, 16, 5, load=0.3, stations=7, queue_capacity=2, calibrate=True))
    return replace(
        study,
        fleet=Placement(replace(unit, service_minutes=55.0) for unit in study.fleet),
        stations=[replace(station, capacity=1) if station.id in "36" else station for station in study.stations],
    )


@pytest.mark.parametrize(
    "goal",
    [Goal(), Goal("priority"), Goal("within_target"), Goal("p90"), Goal("worst_atom"), Goal(most_workload=0.33)],
    ids=lambda goal: f"{goal.measure}-{goal.most_workload}",
)
def test_a_short_search_comes_within_a_hundredth_of_trying_everything(goal):
    found = optimize(town(), SearchSettings(goal, BOTH, effort=0.002))
    best = optimize(town(), SearchSettings(goal, BOTH), exhaustive=True)
    assert not found.proven_best
    assert found.evaluated < best.evaluated / 5
    assert found.meets_cap == best.meets_cap
    assert goal.figure(found.result) == pytest.approx(goal.figure(best.result), rel=0.01)


@pytest.mark.parametrize("most_moves", [None, 3])
def test_a_short_search_keeps_the_limits_and_its_seed(most_moves):
    settings = SearchSettings(move=BOTH, pinned=("U1",), forbidden=("4",), effort=0.0003, seed=5)
    kept = []
    found = optimize(town(), settings, max_moves=most_moves, keep=kept.append)
    for each in (*kept, found):
        stations = [unit.station for unit in each.placement]
        assert (each.placement.unit("U1").station, "4" in stations) == ("2", False)
        assert max(stations.count("3"), stations.count("6")) <= 1
        assert len(each.moves) <= (most_moves or 5)
    again = optimize(town(), settings, max_moves=most_moves)
    assert (again.placement, again.evaluated, again.proven_best) == (found.placement, found.evaluated, False)


def test_the_first_answers_come_after_a_few_evaluations_and_hold_most_of_the_gain():
    study = plain_city(5, 60, 20, load=0.4, stations=30)
    settings, today = SearchSettings(effort=0.005), evaluate(study, method="approximate").mean_response_minutes
    kept, lists = [], []
    best, bests = optimize(study, settings, keep=kept.append), best_moves(study, settings, keep=lists.append)
    for first, last in [(kept[1], best), *zip(lists[1], bests, strict=True)]:
        assert first.evaluated <= 10
        assert today - first.result.mean_response_minutes > 0.8 * (today - last.result.mean_response_minutes) > 0


def test_a_short_search_of_a_week_with_shifts_comes_close_to_trying_everything():
    study = town()
    night = Period("night", 56, study.calls_per_hour[::-1] / 2, fleet=study.fleet.remove("U4"))
    week = study.with_periods([Period("day", 112, study.calls_per_hour), night])
    settings = SearchSettings(effort=0.0005)
    found, best = (optimize(week, settings, placement=study.fleet, exhaustive=every) for every in (False, True))
    assert not found.proven_best
    assert found.result.mean_response_minutes == pytest.approx(best.result.mean_response_minutes, rel=0.01)


def test_a_search_from_an_overloaded_placement_still_finds_a_steady_one():
    """Service follows travel, and today every unit is an hour from all the calls."""
    study = plain_city(1, 12, 6, load=0.6, stations=12, calibrate=True)
    study = replace(study, travel_minutes=study.travel_minutes + 60 * (np.arange(12) == 11)[:, None])
    far = Placement(replace(unit, station="12") for unit in study.fleet)
    found = optimize(study, SearchSettings(effort=0.001), placement=far)
    assert found.result.mean_response_minutes < evaluate(study).mean_response_minutes


def test_the_steps_allowed_are_those_whose_placements_keep_the_limits():
    space, rng = SearchSpace(town(), town().fleet, Scenario(), BOTH, (), ("7",), "exact"), np.random.default_rng(0)
    row = space.home
    for _step in range(12):
        steps = space.steps(row)
        rows = space.after(row, steps)
        moves = np.array([sum(a != b for a, b in zip(town().fleet, space.placement(r), strict=True)) for r in rows])
        allowed = space.allowed_steps(row, 2)
        assert space.moves(rows).tolist() == moves.tolist()
        assert allowed.tolist() == steps[space.fits(rows) & (moves <= 2)].tolist()
        row = space.after(row, rng.permutation(allowed))[0]


def test_the_guess_at_a_lone_units_workload_is_erlangs():
    study = one_atom_city(1, [0.7])
    assert Guess(study, study.fleet, Scenario(2), Goal()).today.busy == pytest.approx([1.4 / 2.4])


def test_the_gains_of_all_steps_at_once_follow_those_of_each_step_worked_out():
    study = plain_city(3, 80, 24, load=0.4, stations=30)
    guess = Guess(study, study.fleet, Scenario(), Goal())
    now, units = guess.today, np.arange(24)
    moves, swaps = guess.gains(now, 24)

    def gain(stations):
        return now.cost - guess.settled(stations).cost

    pairs = [(unit, other) for unit, other in product(range(0, 24, 4), range(24)) if unit != other]
    moved = [gain(np.where(units == unit, station + 6, now.stations)) for unit, station in pairs]
    swapped = [gain(np.where(units == a, b, np.where(units == b, a, now.stations))) for a, b in pairs]
    assert np.corrcoef(moved, [moves[unit, station + 6] for unit, station in pairs])[0, 1] > 0.97
    assert np.corrcoef(swapped, [swaps[pair] for pair in pairs])[0, 1] > 0.97


def test_where_only_a_few_changes_can_be_evaluated_the_guess_picks_the_best(monkeypatch):
    study, settings = plain_city(6, 80, 24, load=0.4, stations=40), SearchSettings(method="approximate")

    def margins():
        case = study, study.fleet, "BLS", Scenario(), settings, silent
        return [find(*case).mean_response_minutes for find in (with_one_more, with_one_fewer)]

    of_all = margins()
    monkeypatch.setattr("engine.location.margins.SECONDS_A_MARGIN", 0)
    assert margins() == pytest.approx(of_all, abs=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_next_move_has_most_of_the_best_ones_gain_with_two_types(seed):
    study = tiered(plain_city(seed, 50, 20, load=0.3, stations=25))
    today = evaluate(study, method="approximate")
    best = optimize(study, SearchSettings(move=BOTH, method="approximate"), max_moves=1, exhaustive=True)
    assert Goal().gain(next_move(today).result, today) >= 0.9 * Goal().gain(best.result, today)
