"""A change in service time, against closed forms and against a study that has the change."""

from dataclasses import replace
from math import factorial

import pytest

from engine import InputError, Placement, Scenario, evaluate, simulate
from engine.call_time import logged_stages, modelled_stages, worth_of_change
from engine.study.observed import Durations, Observed
from tests.cities import case, one_atom_city, with_model


def erlang_response(units, minutes, calls=3.0):
    load = calls * minutes / 60
    last = load**units / factorial(units) / (1 - load / units)
    waits = last / (last + sum(load**n / factorial(n) for n in range(units)))
    return 5 + waits * minutes / (units - load)


@pytest.mark.parametrize("method", ["exact", "approximate"])
@pytest.mark.parametrize("name", ["bauru", "duque_de_caxias"])
def test_a_change_is_the_same_as_editing_every_service_time(name, method):
    study = with_model(case(name), calibrate=False)
    edited = replace(study, fleet=Placement(replace(u, service_minutes=u.service_minutes - 12) for u in study.fleet))
    changed = evaluate(study, None, Scenario(service_change_minutes=-12), method)
    assert changed.mean_response_minutes == pytest.approx(evaluate(edited, method=method).mean_response_minutes)
    assert changed.mean_response_minutes < evaluate(study, method=method).mean_response_minutes


def test_the_simulation_has_the_change_too():
    found = simulate(one_atom_city(5, [3.0]), scenario=Scenario(service_change_minutes=-15)).mean_response
    assert found.value == pytest.approx(erlang_response(5, 45), abs=2 * found.half_width)


@pytest.mark.parametrize(("change", "slow", "quick"), [(-20, 60, 40), (20, 80, 60)])
def test_its_worth_in_ambulances_is_that_of_erlang_c(change, slow, quick):
    study = one_atom_city(5, [3.0])
    worth = worth_of_change(study, study.fleet, Scenario(service_change_minutes=change))
    wanted, more = erlang_response(5, quick), [erlang_response(5 + n, slow) for n in range(4)]
    whole = sum(each > wanted for each in more) - 1
    assert worth.units == pytest.approx(whole + (more[whole] - wanted) / (more[whole] - more[whole + 1]), rel=1e-4)
    assert (worth.is_reached, worth.hours_a_week) == (True, pytest.approx(3 * 168 / 3))
    assert worth.slow.mean_response_minutes == pytest.approx(more[0])


def test_a_fleet_that_longer_calls_overwhelm_is_told_how_many_more_it_needs():
    study = one_atom_city(4, [3.0])
    worth = worth_of_change(study, study.fleet, Scenario(service_change_minutes=30))
    assert worth.slow is None
    assert erlang_response(5, 90) > erlang_response(4, 60) > erlang_response(6, 90)
    assert 1 < worth.units < 2


@pytest.mark.parametrize("change", [-60, float("nan"), 1e9])
def test_a_change_that_leaves_no_time_is_refused(change):
    with pytest.raises(InputError, match="service time cannot change"):
        evaluate(one_atom_city(5, [3.0]), None, Scenario(service_change_minutes=change))


def test_the_stages_of_a_call_add_up_to_its_service_time():
    def took(count, minutes):
        return Durations("", count, minutes, ())

    stays = {"on_scene": took(100, 20), "to_hospital": took(60, 15), "at_hospital": took(60, 40)}
    observed = Observed(100, 24, service=took(100, 65), travel=took(90, 8), **stays)
    stages = {stage.name: stage.minutes_a_call for stage in logged_stages(observed)}
    assert stages == pytest.approx({"travel": 8, "on_scene": 20, "to_hospital": 9, "at_hospital": 24, "rest": 4})
    assert logged_stages(Observed(100, 24, service=took(100, 65))) == []
    assert [stage.minutes for stage in modelled_stages(evaluate(one_atom_city(5, [3.0])))] == pytest.approx([5, 55])
