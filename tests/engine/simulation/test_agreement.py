"""The simulation against results that were found in other ways.

Each test makes many comparisons, so its 95% intervals are widened until all hold together 999 times in 1,000.
"""

import numpy as np
import pytest
from scipy.stats import t as student

from benchmarks.simulation import ciw_records
from engine import Scenario, evaluate
from engine.simulation import SimulationSettings, compare, simulate
from tests.cities import awkward_city, case, one_atom_city

STUDIES = ("bauru", "ribeirao_preto", "duque_de_caxias", "three_priorities", "larson_1975", "larson_odoni")
RUNS = 30


def fixed_runs(**settings):
    return SimulationSettings(min_replications=RUNS, max_replications=RUNS, **settings)


def widening(comparisons):
    return student.ppf(1 - 0.0005 / comparisons, RUNS - 1) / student.ppf(0.975, RUNS - 1)


def beside_the_model(found, exact):
    """(name, estimate, exact value) for every figure that rests on enough events for a t interval."""
    rare = 300

    def of_calls(name, figures, response, on_time, wait=None, waited=None, lost=None):
        if figures.calls < rare:
            return
        yield f"{name} response", figures.response_minutes, response
        if wait is not None and waited * figures.calls > rare:
            yield f"{name} wait", figures.wait_minutes, wait
        for share, value in (("on_time_share", on_time), ("wait_probability", waited), ("loss_probability", lost)):
            if value is not None and not 1e-6 < min(value, 1 - value) * figures.calls < rare:
                yield f"{name} {share}", getattr(figures, share), value

    e = exact
    overall = e.mean_response_minutes, e.on_time_share, e.mean_wait_minutes, e.wait_probability, e.loss_probability
    yield from of_calls("all", found.overall, *overall)
    yield "travel", found.overall.travel_minutes, e.mean_travel_minutes
    for name in ("outside_share", "all_free_probability", "all_busy_probability"):
        if getattr(e, name) * found.overall.calls > rare:
            yield name, getattr(found, name), getattr(e, name)
    for figures, p in zip(found.priorities, e.priorities, strict=True):
        own = p.response_minutes, p.on_time_share, p.wait_minutes, p.wait_probability, p.loss_probability
        yield from of_calls(p.priority, figures, *own)
    for (a, p), response in np.ndenumerate(e.response_minutes):
        # Where hardly any call waits, a few long waits make the mean, and a short run may see none.
        if not 0 < e.priorities[p].wait_probability * found.cells[a][p].calls < 30:
            yield from of_calls(f"atom {a} {p}", found.cells[a][p], response, e.on_time_shares[a, p])
    for unit, expected in zip(found.units, e.units, strict=True):
        if expected.calls_per_hour * found.hours_each * found.replications > rare:
            for name in ("workload", "response_minutes", "travel_minutes", "service_minutes", "calls_per_hour"):
                yield f"{unit.unit} {name}", getattr(unit, name), getattr(expected, name)


def assert_agrees(rows):
    rows = list(rows)
    wide = widening(len(rows))
    assert [row for row in rows if abs(row[1].value - row[2]) > wide * row[1].half_width + 1e-7] == []


@pytest.mark.parametrize("scenario", [Scenario(), Scenario(demand=1.5, queue=0)], ids=["stored", "no queue"])
@pytest.mark.parametrize("name", STUDIES)
def test_agrees_with_the_exact_model(name, scenario):
    exact = evaluate(case(name), None, scenario)
    assert exact.method == "exact"
    assert_agrees(beside_the_model(simulate(case(name), None, scenario, fixed_runs()), exact))


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_the_exact_model_on_awkward_cities(seed):
    study = awkward_city(seed)
    assert_agrees(beside_the_model(simulate(study, settings=fixed_runs(calls=5000, seed=seed)), evaluate(study)))


def test_intervals_hold_the_truth_95_times_in_100():
    study = one_atom_city(2, [1.0])
    # M/M/2 at half load: a third of calls wait, for an exponential hour.
    truth = {"response_minutes": 25, "p90_minutes": 5 + 60 * np.log(10 / 3), "on_time_share": 2 / 3}
    runs = [
        simulate(study, settings=SimulationSettings(seed=seed, calls=2000, max_replications=10)).overall
        for seed in range(200)
    ]
    for name, value in truth.items():
        assert 0.89 < np.mean([getattr(run, name).low <= value <= getattr(run, name).high for run in runs]) < 0.995


def ciw_waits(rates, minutes):
    """Each run's mean wait by priority, leaving out its first and last day."""
    for seed in range(RUNS):
        records = [each for each in ciw_records(3, rates, minutes, seed) if 1440 < each.arrival_date < minutes - 1440]
        yield [np.mean([each.waiting_time for each in records if each.customer_class == f"p{p}"]) for p in range(3)]


def test_agrees_with_ciw_on_a_priority_queue():
    rates = [0.4, 0.6, 0.8]
    theirs = np.array(list(ciw_waits(rates, 80_000)))
    ours = simulate(one_atom_city(3, rates), settings=fixed_runs()).priorities
    for figures, waits in zip(ours, theirs.T, strict=True):
        margin = np.hypot(figures.wait_minutes.half_width, student.ppf(0.975, RUNS - 1) * waits.std(ddof=1) / RUNS**0.5)
        assert abs(figures.wait_minutes.value - waits.mean()) < widening(3) * margin < 0.2 * waits.mean()


@pytest.mark.parametrize(("shape", "variation"), [("fixed", 0), ("gamma", 0.5), ("gamma", 1.5), ("lognormal", 0.7)])
def test_pollaczek_khinchine(shape, variation):
    settings = fixed_runs(service=shape, service_variation=variation or 1)
    found = simulate(one_atom_city(1, [0.6]), settings=settings)
    wait = 0.6 / 0.4 * 60 * (1 + variation**2) / 2
    assert_agrees([("wait", found.overall.wait_minutes, wait), ("workload", found.units[0].workload, 0.6)])


def test_service_by_priority_gives_cobhams_waits():
    settings = fixed_runs(service_by_priority=(3, 1), calls=50_000)
    found = simulate(one_atom_city(1, [0.3, 0.3]), settings=settings)
    residual = 0.3 / 60 * (90**2 + 30**2)
    waits = [each.wait_minutes.value for each in found.priorities]
    assert waits == pytest.approx([residual / 0.55, residual / 0.55 / 0.4], rel=0.025)
    assert found.units[0].service_minutes.value == pytest.approx(60, rel=0.01)


def test_common_random_numbers_narrow_the_interval():
    study = case("duque_de_caxias")
    moved = study.fleet.move("BLS-1", "33")
    found = compare(study, study.fleet, moved, settings=fixed_runs(calls=5000))
    apart = np.hypot(found.before.mean_response.half_width, found.after.mean_response.half_width)
    assert found.response_change.half_width < apart / 2
    change = evaluate(study, moved).mean_response_minutes - evaluate(study).mean_response_minutes
    assert_agrees([("change", found.response_change, change)])
    assert found.verdict == ("better" if change < 0 else "worse")
    assert compare(study, study.fleet, study.fleet, settings=fixed_runs(calls=500)).verdict == "noise"
