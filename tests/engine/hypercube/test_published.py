"""The model against reference results and closed forms."""

import json
from math import factorial

import numpy as np
import pytest

from engine import Scenario, evaluate
from tests.cities import DATA, case, one_atom_city


def assert_matches(expected, actual):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_matches(value, actual[key])
    elif isinstance(expected, list):
        for one, other in zip(expected, actual, strict=True):
            assert_matches(one, other)
    else:
        assert actual == (expected if isinstance(expected, str) else pytest.approx(expected, abs=1e-6))


@pytest.mark.parametrize("file", sorted((DATA / "expected").glob("*.json")), ids=lambda file: file.stem)
def test_expected_figures(file):
    scenario = Scenario(demand=1.5, queue=0) if "demand_1.5_queue_0" in file.name else Scenario()
    result = evaluate(case(file.name.split(".")[0]), scenario=scenario)
    assert_matches(json.loads(file.read_text()), result.to_dict())


@pytest.mark.parametrize(
    ("name", "workloads"), [("larson_1975", [0.3548, 0.3650, 0.3724]), ("larson_odoni", [0.5574, 0.4734, 0.4693])]
)
def test_larsons_workloads(name, workloads):
    assert [unit.workload for unit in evaluate(case(name)).units] == pytest.approx(workloads, abs=5e-5)


def erlang_b(servers, erlangs):
    return erlangs**servers / factorial(servers) / sum(erlangs**n / factorial(n) for n in range(servers + 1))


def erlang_c(servers, erlangs):
    loss = erlang_b(servers, erlangs)
    return loss / (1 - erlangs / servers * (1 - loss))


@pytest.mark.parametrize(("units", "erlangs"), [(1, 0.5), (3, 2.0), (10, 9.5), (60, 40.0)])
def test_erlang_b_and_c(units, erlangs):
    no_queue = evaluate(one_atom_city(units, [erlangs], queue_capacity=0))
    assert no_queue.loss_probability == pytest.approx(erlang_b(units, erlangs), rel=1e-9)
    queue = evaluate(one_atom_city(units, [erlangs]))
    assert queue.wait_probability == pytest.approx(erlang_c(units, erlangs), rel=1e-9)
    assert queue.mean_wait_minutes == pytest.approx(60 * erlang_c(units, erlangs) / (units - erlangs), rel=1e-9)
    assert queue.highest_workload == pytest.approx(erlangs / units, rel=1e-9)


@pytest.mark.parametrize("queue", ["unlimited", 70])
def test_cobhams_priority_waits(queue):
    """A queue too long to fill takes the chain's queue states, and the unlimited one its closed form."""
    rates, units = [0.5, 0.9, 1.2], 4
    load = np.cumsum([0, *rates]) / units
    cobham = 60 / units * erlang_c(units, sum(rates)) / ((1 - load[:-1]) * (1 - load[1:]))
    result = evaluate(one_atom_city(units, rates, queue_capacity=queue))
    assert [priority.wait_minutes for priority in result.priorities] == pytest.approx(cobham, rel=1e-6)


@pytest.mark.parametrize("queue", ["unlimited", 70])
def test_first_come_first_served_gives_every_priority_erlangs_wait(queue):
    result = evaluate(one_atom_city(4, [0.5, 2.1], queue_capacity=queue, discipline="fcfs"))
    assert [priority.wait_minutes for priority in result.priorities] == pytest.approx([60 * erlang_c(4, 2.6) / 1.4] * 2)


@pytest.mark.parametrize("erlangs", [0.01, 1.3, 40.0])
def test_a_long_finite_queue_at_any_load(erlangs):
    places = 2000
    logs = np.arange(places + 2) * np.log(erlangs)
    chance = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    result = evaluate(one_atom_city(1, [erlangs], queue_capacity=places))
    assert result.loss_probability == pytest.approx(chance[-1], abs=1e-10)
    assert result.mean_wait_minutes == pytest.approx(
        60 * chance[1:] @ np.arange(places + 1) / erlangs / (1 - chance[-1])
    )


def test_a_priority_with_no_calls_waits_as_a_lone_call_would():
    result = evaluate(one_atom_city(3, [0.0, 2.0, 0.0], queue_capacity=60))
    first = 20 * erlang_c(3, 2.0)
    assert [priority.wait_minutes for priority in result.priorities] == pytest.approx(
        [first, 3 * first, 9 * first], rel=1e-5
    )


@pytest.mark.parametrize(
    ("stations", "minutes"),
    [
        ("01 34 06 12 19 20 33 41 46", 13.358),
        ("01 02 09 10 11 12 30 33 34", 17.377),
        ("01 02 06 16 19 20 23 33 34", 13.129),
        ("02 06 09 10 16 19 20 33 34", 13.246),
    ],
)
def test_barretos_placements(stations, minutes):
    study = case("duque_de_caxias")
    placement = study.fleet
    for unit, station in zip(study.fleet, stations.split(), strict=True):
        placement = placement.move(unit.id, station)
    assert evaluate(study, placement).mean_response_minutes == pytest.approx(minutes, abs=5e-4)
