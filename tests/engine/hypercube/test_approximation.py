from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy import LOADS, samples, small_cities
from engine import OverloadError, Scenario, SearchSettings, SimulationSettings, evaluate, optimize, rank, simulate
from engine.location import drop_changes
from tests.cities import (
    awkward_city,
    case,
    needs_outside,
    one_atom_city,
    outside_city,
    plain_city,
    shuffled,
    staffed,
    tiered,
    with_model,
)


def workloads(result):
    return np.array([unit.workload for unit in result.units])


def assert_near_exact(study, response, workload):
    ours, exact = evaluate(study, method="approximate"), evaluate(study, method="exact")
    assert (ours.method, exact.method, exact.caveats) == ("approximate", "exact", ())
    assert ours.mean_response_minutes == pytest.approx(exact.mean_response_minutes, rel=response)
    assert workloads(ours) == pytest.approx(workloads(exact), abs=workload + 0.01 * bool(ours.caveats))


def test_it_is_near_the_exact_model_on_the_samples_and_random_cities():
    for study in (*samples(), *small_cities(LOADS)):
        assert_near_exact(study, 0.02, 0.02)


def test_it_keeps_dedicated_types_ties_and_every_kind_of_queue():
    for study in small_cities(LOADS[:4], count=20):
        assert_near_exact(with_model(tiered(study), dispatch="home_then_random"), 0.02, 0.02)
    for seed in range(40):
        assert_near_exact(awkward_city(seed), 0.04, 0.05)


def test_it_is_nearer_to_larsons_exact_workloads_than_his_own_approximation():
    assert workloads(evaluate(case("larson_1975"), method="approximate")) == pytest.approx(
        [0.3548, 0.3650, 0.3724], abs=0.0038
    )


@pytest.mark.parametrize("queue", [0, 4, "unlimited"])
def test_at_one_station_it_is_exact(queue):
    study = one_atom_city(60, [20.0, 30.0], queue_capacity=queue)
    ours, exact = evaluate(study, method="approximate"), evaluate(study, method="exact")
    assert [p.wait_minutes for p in ours.priorities] == pytest.approx([p.wait_minutes for p in exact.priorities])
    assert (ours.loss_probability, ours.highest_workload) == pytest.approx(
        (exact.loss_probability, exact.highest_workload)
    )


@pytest.mark.parametrize("seed", range(3))
def test_flow_is_conserved_and_the_order_of_rows_does_not_matter(seed):
    study = with_model(tiered(plain_city(seed, 60, 45, 0.6, stations=25)), queue_capacity=3, calibrate=True)
    study = replace(study, travel_minutes=study.travel_minutes.round())
    result = evaluate(study)
    finished = sum(unit.workload * 60 / unit.service_minutes for unit in result.units)
    assert finished == pytest.approx(study.calls_per_hour.sum() * (1 - result.loss_probability), rel=1e-4)
    again = evaluate(shuffled(study, seed))
    assert again.mean_response_minutes == pytest.approx(result.mean_response_minutes, abs=1e-7)
    assert {u.unit: u.workload for u in again.units} == pytest.approx(
        {u.unit: u.workload for u in result.units}, abs=1e-7
    )


@pytest.mark.parametrize(
    "city", ["random", *(pytest.param(name, marks=needs_outside) for name in ("washington", "rio"))]
)
@pytest.mark.parametrize(("units", "load"), [(40, 0.7), (150, 0.55)])
def test_it_is_near_a_simulation_of_a_large_fleet(city, units, load):
    study = (
        plain_city(7, 200, units, load)
        if city == "random"
        else staffed(outside_city(city), units, load, calibrate=False)
    )
    simulated = simulate(study, settings=SimulationSettings(precision=0.008))
    assert evaluate(study).mean_response_minutes == pytest.approx(simulated.mean_response_minutes, rel=0.03)


def test_it_says_where_it_is_worse_and_refuses_overload():
    study = plain_city(1, 40, 30, 0.3)
    assert evaluate(study).caveats == ()
    assert "more than 3%" in evaluate(study, None, Scenario(3)).caveats[0]
    with pytest.raises(OverloadError, match="no steady state"):
        evaluate(with_model(study, calibrate=True), None, Scenario(4))


def test_a_large_fleet_is_ranked_searched_and_hinted_with_one_method():
    study = plain_city(1, 60, 30, stations=40)
    study = replace(study, fleet=type(study.fleet)(replace(unit, service_minutes=55) for unit in study.fleet))
    today, ranking = evaluate(study), rank(study, limit=60)
    assert (today.method, ranking.method, evaluate(case("bauru")).method) == ("approximate", "approximate", "exact")
    assert ranking.position(study.fleet).mean_response_minutes == pytest.approx(today.mean_response_minutes)
    found = optimize(study, SearchSettings(effort=0.02))
    assert found.result.method == "approximate"
    assert found.result.mean_response_minutes < today.mean_response_minutes
    moved = evaluate(study, study.fleet.move("U0", "40")).mean_response_minutes
    assert drop_changes(study, study.fleet, "U0")["40"] == pytest.approx(moved - today.mean_response_minutes)
