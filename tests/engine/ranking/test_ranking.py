import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from engine import (
    Cancelled,
    IndexSettings,
    InputError,
    OverloadError,
    Scenario,
    concentration,
    evaluate,
    placement_space,
    rank,
    rank_scenarios,
    ranking_table,
)
from engine.ranking import scenario_agreement, spread_of
from tests.cities import DATA, case, plain_city, shuffled
from tests.plain_dea import plain_bcc

BALANCED = IndexSettings("balanced")


@cache
def ranked(name, index=None):
    return rank(case(name), index=IndexSettings(index))


@pytest.mark.parametrize("name", ["bauru", "ribeirao_preto"])
def test_expected_scores(name):
    expected = pd.read_csv(DATA / "expected" / f"{name}.scores.csv")
    stations = list(expected.filter(like="@"))
    for index in ("detailed", "balanced"):
        table = ranking_table(ranked(name, index)).rename(columns={"index": f"{index}_index"})
        both = expected.merge(table, on=stations, suffixes=("", " ours"), validate="1:1")
        assert len(both) == len(table) == len(expected)
        for column in set(expected) & set(table) - set(stations):
            assert both[f"{column} ours"].to_numpy() == pytest.approx(
                both[column].to_numpy(), abs=6e-6 if "index" in column else 1e-6
            )


def test_ties_in_the_index_go_to_the_quicker_placement():
    ranking = ranked("ribeirao_preto", "detailed")
    keys = [(-round(ranking.scored.index[at], 5), round(ranking.outcomes.response[at], 7)) for at in ranking.order]
    assert keys == sorted(keys)
    assert len({index for index, _ in keys}) < len(keys)


@pytest.mark.parametrize(("index", "limit"), [("detailed", None), ("balanced", None), ("balanced", 20)])
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_changes_no_index(seed, index, limit):
    study = plain_city(seed, 5, 4, stations=5, queue_capacity=3, calibrate=True)
    one, other = (
        ranking_table(rank(s, index=IndexSettings(index), limit=limit)) for s in (study, shuffled(study, seed))
    )
    pd.testing.assert_frame_equal(one, other, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_dominated_placement_never_has_the_higher_balanced_index(seed):
    ranking = rank(plain_city(seed, 15, 5, stations=6), index=BALANCED)
    outcomes, index = ranking.outcomes, ranking.scored.index
    costs = np.column_stack([outcomes.priority_response, outcomes.worst_response, outcomes.highest_workload])
    better, worse = np.nonzero((costs[:, None] <= costs[None]).all(axis=2))
    assert len(better) > 2 * len(index)
    assert (index[better] >= index[worse] - 1e-10).all()


def test_a_placement_outside_the_set_is_scored_against_the_set_plus_itself():
    study, ranking = case("bauru"), ranked("bauru", "detailed")
    placement = study.fleet.move("ALS-1", "5")
    result, position = evaluate(study, placement), ranking.position(placement)
    moved = [unit for unit in result.units if unit.type == "BLS"]
    responses = [*result.response_minutes.T.ravel(), *sorted((unit.response_minutes for unit in moved), reverse=True)]
    inputs = np.vstack([sorted((unit.workload for unit in moved), reverse=True), ranking.outcomes.workloads])
    outputs = 1 / np.vstack([responses, ranking.outcomes.responses])
    shares = [(range(6), 0.1), (range(6, 12), 0.1), (range(12, 19), 0.1)]
    combined = plain_bcc(inputs, outputs, 0, 1e-4, shares, [(a, a + 6) for a in range(6)]) + 1
    combined -= plain_bcc(outputs, inputs, 0, 1e-4)
    index = combined / (ranking.scored.efficiency + 1 - ranking.scored.inverted_efficiency).max()
    assert (position.of, position.in_set) == (793, False)
    assert position.index == pytest.approx(min(index, 1), abs=1e-7)
    others, own = ranking.scored.index.round(5), round(index, 5)
    quicker = ranking.outcomes.response < result.mean_response_minutes
    assert position.rank == 1 + ((others > own) | ((others == own) & quicker)).sum()


def test_each_rank_leads_to_a_placement_with_that_rank_and_response():
    ranking = ranked("bauru", "detailed")
    for wanted in (1, 14, 792):
        placement = ranking.placement(wanted)
        position = ranking.position(placement)
        assert (position.rank, position.of, position.estimated_rank) == (wanted, 792, None)
        assert position.mean_response_minutes == pytest.approx(evaluate(case("bauru"), placement).mean_response_minutes)
        assert sum(weight.share for weight in ranking.weights(placement)) == pytest.approx(1)


def test_a_sample_holds_today_and_estimates_its_true_rank():
    study = case("bauru")
    space = placement_space(study, move=["ALS", "BLS"])
    sample, whole = rank(space, index=BALANCED, limit=2000, seed=1), rank(space, index=BALANCED)
    position = sample.position(study.fleet)
    assert (sample.sampled, whole.sampled, position.in_set) == (True, False, True)
    assert concentration(sample).placements == 2000
    assert position.estimated_rank == pytest.approx(whole.position(study.fleet).rank, abs=0.05 * space.size)
    few = rank(space, index=BALANCED, limit=20)
    assert few.position(few.placement(1)).estimated_rank > space.size / 100


def test_an_impossible_least_share_names_one_that_works():
    study = case("three_priorities")
    space = placement_space(study, pinned=[f"BLS-{n}" for n in range(1, 7)])
    with pytest.raises(InputError, match="largest least share that works") as refusal:
        rank(space, index=IndexSettings(least_share=0.3))
    possible = float(re.search(r"is ([\d.]+)%\.$", str(refusal.value))[1]) / 100
    assert len(rank(space, index=IndexSettings(least_share=possible))) == 35
    with pytest.raises(InputError):
        rank(space, index=IndexSettings(least_share=possible + 0.002))


def test_placements_with_no_steady_state_come_last():
    # Today's placement is a good one at 97% load, so the longer trips of a poor one tip it over.
    study = plain_city(3, 5, 3, load=0.5, stations=5, calibrate=True)
    study = replace(study, fleet=rank(study).placement(1))
    capacity = sum(60 / unit.service_minutes for unit in study.fleet)
    study = replace(study, calls_per_hour=study.calls_per_hour * 0.97 * capacity / study.calls_per_hour.sum())
    table = ranking_table(rank(study))
    unsteady = table["mean_response_minutes"].isna()
    assert 0 < unsteady.sum() < len(table)
    assert unsteady.is_monotonic_increasing
    assert (table["index"][unsteady] == 0).all()
    with pytest.raises(OverloadError):
        rank(study, Scenario(demand=2))


def test_a_ranking_can_be_cancelled():
    def cancel(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        rank(case("bauru"), progress=cancel)


def test_the_general_ranking_is_by_mean_index_over_six_scenarios():
    study = case("bauru")
    general = rank_scenarios(study, index=BALANCED)
    alone = [rank(study, Scenario(demand, queue), BALANCED) for queue in (5, 0) for demand in (1, 1.25, 1.5)]
    table = ranking_table(general)
    assert table["index"].to_numpy() == pytest.approx(
        np.mean([r.scored.index for r in alone], axis=0)[general.order], abs=6e-6
    )
    assert (np.diff(table["index"]) < 1e-5).all()
    assert table["rank_demand_1.25_queue_0"].tolist() == alone[4].ranks[general.order].tolist()
    assert scenario_agreement(general)[0][5].rho == pytest.approx(spearmanr(alone[0].ranks, alone[5].ranks).statistic)


@pytest.mark.parametrize(("name", "rho", "groups"), [("bauru", 0.15, 12), ("ribeirao_preto", 0.10, 17)])
def test_concentration(name, rho, groups):
    ranking = ranked(name, "detailed")
    found, counts = concentration(ranking), ranking.space.counts(ranking.rows)
    assert (round(found.overall.rho, 2), len(found.effects)) == (rho, groups)
    spreads = counts.std(axis=1, ddof=1).round(9)
    for ours, values in zip([found.overall, *found.stations.values()], [spreads, *counts.T], strict=True):
        assert (ours.rho, ours.p_value) == pytest.approx(tuple(spearmanr(values, ranking.ranks)), rel=1e-6)
    today = spread_of(ranking, case(name).fleet)
    effect = next(effect for effect in found.effects if effect.spread == today)
    assert effect.mean_rank == pytest.approx(ranking.ranks[np.isclose(spreads, today)].mean())


def test_one_placement_has_no_correlations():
    study = plain_city(0, 3, 2, stations=1)
    ranking = rank(replace(study, name="One station"))
    assert (len(ranking), concentration(ranking).overall.rho) == (1, None)


def test_a_ranking_in_bulk_has_the_responses_of_single_evaluations():
    study = case("duque_de_caxias")
    ranking = rank(study, limit=41_000)
    for place in range(1, len(ranking), 800):
        alone = evaluate(study, ranking.placement(place)).mean_response_minutes
        assert ranking.outcomes.response[ranking.order[place - 1]] == pytest.approx(alone, abs=1e-6)
