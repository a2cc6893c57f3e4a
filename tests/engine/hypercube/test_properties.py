"""What must hold in every city."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Placement, Priority, Scenario, Unit, evaluate
from engine.hypercube.solver import prepare
from engine.hypercube.states import Shape, chain_of, count_states
from tests.cities import awkward_city, case, one_atom_city, shuffled
from tests.engine.hypercube.test_published import erlang_c
from tests.plain_hypercube import plain_evaluate


def close(expected):
    return pytest.approx(expected, abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("seed", range(120))
def test_aggregation_changes_nothing(seed):
    """The plain model has a state for each set of busy units."""
    study = awkward_city(seed)
    placement, scenario = study.fleet.move("U0", "2"), Scenario(demand=1.2)
    result, plain = evaluate(study, placement, scenario), plain_evaluate(study, placement, scenario)
    assert result.mean_response_minutes == close(plain["mean_response"])
    assert result.response_minutes == close(plain["response"])
    assert [priority.wait_minutes for priority in result.priorities] == close(plain["wait"])
    assert result.wait_probability == close(plain["wait_probability"])
    assert result.loss_probability == close(plain["loss_probability"])
    assert result.on_time_share == close(plain["on_time"])
    assert result.all_free_probability == close(plain["all_free"])
    assert result.dispatch_shares == close(plain["answered"] / plain["answered"].sum())
    assert [unit.workload for unit in result.units] == close(plain["workload"])
    answering = plain["calls"] > 1e-12
    assert np.array([unit.response_minutes for unit in result.units], float)[answering] == close(
        plain["unit_response"][answering]
    )
    away = [[unit.station != atom.id for atom in study.atoms] for unit in placement]
    assert result.outside_share == close((plain["answered"] * away).sum() / plain["answered"].sum())


@pytest.mark.parametrize("seed", range(200, 260))
def test_flow_is_conserved(seed):
    study = awkward_city(seed)
    result = evaluate(study)
    finished = [60 * unit.workload / unit.service_minutes for unit in result.units]
    assert finished == close([unit.calls_per_hour for unit in result.units])
    assert sum(finished) == close(study.calls_per_hour.sum() * (1 - result.loss_probability))


@pytest.mark.parametrize("seed", range(300, 330))
def test_the_order_of_rows_changes_no_figure(seed):
    def by_name(study):
        figures = evaluate(study).to_dict()
        units = {(unit["unit"], key): unit[key] for unit in figures["units"] for key in ("workload", "calls_per_hour")}
        atoms = {(atom["atom"], atom["priority"]): atom["response_minutes"] for atom in figures["atoms"]}
        return units | atoms | {key: value for key, value in figures.items() if isinstance(value, float)}

    study = awkward_city(seed)
    assert by_name(shuffled(study, seed)) == pytest.approx(by_name(study), abs=1e-7)


@pytest.mark.parametrize("seed", range(400, 410))
def test_a_batch_equals_its_placements_one_by_one(seed):
    study = awkward_city(seed)
    stations = np.random.default_rng(seed).integers(len(study.stations), size=(25, len(study.fleet)))
    solver = prepare(study, study.fleet)
    for row, figures in zip(stations, solver.solve(stations).overall, strict=True):
        assert figures == pytest.approx(solver.solve(row[None]).overall[0], abs=1e-8)


def test_dedicated_types_with_an_unlimited_queue_are_separate_erlang_systems():
    fleet = [Unit(f"{name}{n}", name, "1", 60) for name, units in (("A", 2), ("B", 3)) for n in range(units)]
    priorities = [Priority("a", (("A",),)), Priority("b", (("B",),))]
    result = evaluate(replace(one_atom_city(1, [0.8, 2.4]), fleet=Placement(fleet), priorities=priorities))
    waits = [60 * erlang_c(2, 0.8) / 1.2, 60 * erlang_c(3, 2.4) / 0.6]
    assert [priority.wait_minutes for priority in result.priorities] == pytest.approx(waits, rel=1e-7)
    assert result.loss_probability == 0


def test_an_unlimited_queue_is_the_limit_of_long_ones():
    unlimited, long = (evaluate(case("bauru"), scenario=Scenario(2, queue)) for queue in ("unlimited", 80))
    assert unlimited.response_minutes == close(long.response_minutes)


@pytest.mark.parametrize(("places", "queue_states"), [(3, 19), (5, 55), (10, 285)])
def test_souzas_numbers_of_queue_states(places, queue_states):
    shape = Shape((2, 1), (7, 7), places, (places,) * 3)
    assert len(chain_of(shape).content) == count_states(shape) == 6 + queue_states


@pytest.mark.parametrize("seed", range(40))
def test_the_count_of_states_is_never_too_low(seed):
    rng = np.random.default_rng(seed)
    answers = (*rng.integers(1, 16, 3).tolist(), 3, 12)
    shape = Shape(tuple(rng.integers(1, 4, 5).tolist()), answers, 6, tuple(rng.integers(1, 7, 4).tolist()))
    assert len(chain_of(shape).content) <= count_states(shape)


def test_population_within_counts_the_atoms_that_are_reached_in_time():
    study = case("duque_de_caxias")
    result = evaluate(study)
    reached = [atom.population for atom, row in zip(study.atoms, result.response_minutes, strict=True) if row[0] <= 13]
    assert 0 < result.population_within(13) == sum(reached) < result.population_within(60)
