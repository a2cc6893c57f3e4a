from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from engine import (
    IndexSettings,
    Scenario,
    SearchSettings,
    concentration,
    evaluate,
    optimize,
    rank,
    rank_scenarios,
)
from engine.location.next_move import next_move
from engine.ranking import Concentration, Correlation, placement_space
from engine.ranking import rank as rank_sample
from engine.ranking.ranking import further_count
from engine.ranking.scenarios import quick_limit, ranking_solver
from tests.cities import case, plain_city, shuffled, tiered


@pytest.fixture(scope="module")
def city():
    """Its 20 ambulances wait at the first ten of 25 stations, and can be placed in over 10^12 ways."""
    study = plain_city(3, 60, 20, 0.35, stations=25)
    fleet = [replace(unit, station=str(at % 10 + 1), service_minutes=55) for at, unit in enumerate(study.fleet)]
    return replace(study, fleet=type(study.fleet)(fleet))


@pytest.fixture(scope="module")
def ranking(city):
    return rank(city, limit=1000, method="approximate")


def test_hundreds_of_rows_beat_the_whole_sample_and_the_best_is_the_searchs(city, ranking):
    responses = ranking.outcomes.response
    searched = optimize(city, SearchSettings(effort=0.1), starts=()).result.mean_response_minutes
    assert (responses[ranking.uniform :] < responses[: ranking.uniform].min()).sum() > 300
    assert responses.min() < 1.01 * searched
    assert len(np.unique(ranking.rows, axis=0)) == len(ranking) <= 2001


def test_the_rank_improves_all_the_way_to_the_best(city, ranking):
    best, placement, positions = ranking.placement(1), city.fleet, [ranking.position(city.fleet)]
    while moves := [placement.move(unit.id, unit.station) for unit in best if unit not in placement.units]:
        placement = min(moves, key=lambda each: ranking.position(each).rank)
        positions.append(ranking.position(placement))
    assert len(positions) > 8
    gaining = [(before, now) for before, now in pairwise(positions) if now.index > before.index + 1e-3]
    assert len(gaining) > 5
    assert all(now.rank < before.rank for before, now in gaining)
    today = evaluate(city, method=ranking.method).mean_response_minutes
    assert positions[0].minutes_behind == pytest.approx(today - ranking.outcomes.response.min())


def test_correlations_use_the_sample_alone(city, ranking):
    alone = rank_sample(city, limit=1000, method="approximate")
    assert ranking.rows[:1000].tolist() == alone.rows[:1000].tolist()
    assert concentration(ranking).placements == 1000


def test_the_set_depends_on_the_seed_and_not_on_the_order_of_rows(city):
    one, again, other = (
        rank(s, limit=60, seed=seed, method="approximate") for s, seed in ((city, 1), (shuffled(city, 2), 1), (city, 2))
    )
    assert one.rows.tolist() == again.rows.tolist() != other.rows.tolist()


def test_the_set_holds_the_true_best_of_a_city_that_can_be_ranked_whole():
    study, index = case("bauru"), IndexSettings("balanced")
    space = placement_space(study, move=["ALS", "BLS"])
    part, whole = rank(space, index=index, limit=1500), rank(space, index=index)
    assert part.outcomes.response.min() == pytest.approx(whole.outcomes.response.min(), abs=1e-6)
    true_share = whole.position(study.fleet).rank / len(whole)
    assert part.position(study.fleet).share_ahead == pytest.approx(true_share, abs=0.04)


def test_limits_hold_in_every_row_and_scenarios_share_the_rows(city):
    study = tiered(replace(city, stations=[replace(station, capacity=2) for station in city.stations]))
    space = placement_space(study, move=["ALS", "BLS"], pinned=["U1"], forbidden=["20"])
    general = rank_scenarios(space, [Scenario(queue=0), Scenario(1.25, 0)], limit=60, method="approximate")
    first, second = general.rankings
    assert first.rows.tolist() == second.rows.tolist()
    assert len(first) > 90
    assert (space.counts(first.rows) <= space.room).all()


def test_a_placement_that_is_quicker_by_losing_calls_is_not_the_one_to_be_behind(ranking, city):
    outcomes = ranking.outcomes.copy()
    outcomes.lost[outcomes.response < np.median(outcomes.response)] = 0.2
    today = replace(ranking, outcomes=outcomes).position(city.fleet)
    assert today.minutes_behind <= max(today.mean_response_minutes - np.median(outcomes.response), 0) + 1e-9


def test_a_larger_city_gets_a_smaller_sample_for_the_same_work():
    space = placement_space(plain_city(1, 400, 100, stations=80))
    each = ranking_solver(space, Scenario(), 1, "approximate").seconds_each
    drawn = quick_limit(space, Scenario(), "approximate", 30)
    assert (drawn + 1.5 * further_count(drawn)) * each == pytest.approx(30, rel=0.15)


def test_a_small_sample_still_gets_hundreds_of_rows_that_beat_it(city):
    responses = rank(city, limit=200, method="approximate").outcomes.response
    assert (responses[200:] < responses[:200].min()).sum() > 300


def test_among_many_stations_chance_names_none():
    """Of 200 stations that do not matter, about ten would earn a star."""
    links = {str(at): Correlation(0.3, (at + 0.5) / 200) for at in range(200)} | {"real": Correlation(-0.7, 1e-6)}
    assert Concentration(Correlation(0, 1), links, (), 50).clear_stations == {"real": -0.7}


@pytest.mark.parametrize("name", ["bauru", "duque_de_caxias"])
def test_the_next_move_is_the_best_single_one(name):
    study = case(name)
    moves = [study.fleet.move(unit.id, station) for unit in study.fleet for station in study.station_index]
    best = min(evaluate(study, each).mean_response_minutes for each in moves)
    assert next_move(evaluate(study)).result.mean_response_minutes == pytest.approx(best, abs=0.005)


def test_the_best_placement_has_no_next_move():
    study = case("bauru")
    assert next_move(optimize(study, SearchSettings(move=study.fleet.types, effort=0.1)).result) is None


@pytest.mark.parametrize(("limit", "others"), [(10, []), (20, ["within_target", "worst_atom"])])
def test_a_first_look_searches_for_fewer_goals_and_still_beats_its_sample(city, monkeypatch, limit, others):
    goals = []

    def noted(study, settings, *arguments, **options):
        goals.append(settings.goal.measure)
        return optimize(study, settings, *arguments, **options)

    monkeypatch.setattr("engine.reference.optimize", noted)
    look = rank(city, limit=limit, seed=7, method="approximate")
    assert goals == ["response", *others, "balanced"]
    assert look.outcomes.response.min() < look.outcomes.response[: look.uniform].min()
