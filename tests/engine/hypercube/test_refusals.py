"""Impossible input is refused with its cause."""

from dataclasses import replace

import pytest

from engine import InputError, OverloadError, Placement, Scenario, TooLargeError, evaluate
from tests.cities import case, one_atom_city, plain_city, with_model


def test_a_unit_at_no_station():
    with pytest.raises(InputError, match='"BLS-1" is at "Mars", which is not a station'):
        evaluate(case("bauru"), case("bauru").fleet.move("BLS-1", "Mars"))


def test_a_priority_that_no_unit_answers():
    only_advanced = Placement(unit for unit in case("bauru").fleet if unit.type == "ALS")
    with pytest.raises(InputError, match=r'No ambulance answers priority "urgent".*"BLS"'):
        evaluate(case("bauru"), only_advanced)


@pytest.mark.parametrize("calls", [3.0, 4.5])
def test_overload_gives_demand_and_capacity(calls):
    with pytest.raises(OverloadError, match=rf"{calls:.2f} calls an hour.*at most 3\.00"):
        evaluate(one_atom_city(3, [calls]))


@pytest.mark.parametrize("demand", [3.18, 3.3])
def test_overload_of_one_dedicated_type(demand):
    """At 3.18 the basic units could serve the urgent calls (9.47 of 9.57), but not with spilled emergencies."""
    with pytest.raises(OverloadError, match=r'\("urgent"\)'):
        evaluate(with_model(case("bauru"), calibrate=False), scenario=Scenario(demand, "unlimited"))


def test_an_overloaded_city_can_try_more_ambulances():
    study = one_atom_city(2, [2.5], calibrate=True)
    assert evaluate(study, study.fleet.add("BLS", "1")).highest_workload == pytest.approx(2.5 / 3)


def test_too_many_states():
    with pytest.raises(TooLargeError, match="1,073,741,824 states for these 30 ambulances"):
        evaluate(plain_city(0, 40, 30), method="exact")


def test_first_come_first_served_with_dedicated_units():
    with pytest.raises(InputError, match='"ALS" never answers "urgent"'):
        evaluate(case("bauru"), scenario=Scenario(discipline="fcfs"))


def test_travel_from_the_scene_needs_a_square_matrix():
    with pytest.raises(InputError, match='none from "03"'):
        evaluate(with_model(case("duque_de_caxias"), queued_travel_from="scene"))


def test_a_service_time_shorter_than_the_travel_in_it():
    with pytest.raises(InputError, match=r"too short: 4\.0 minutes, when travel alone takes 5\.0"):
        evaluate(one_atom_city(2, [1.0], service_minutes=4, calibrate=True))


@pytest.mark.parametrize(
    "scenario", [Scenario(0), Scenario(-1), Scenario(float("nan")), Scenario(queue=-1), Scenario(queue=2.5)]
)
def test_impossible_scenarios(scenario):
    with pytest.raises(InputError, match=r"demand factor|queue capacity"):
        evaluate(case("bauru"), scenario=scenario)


def test_a_study_reports_all_its_faults_at_once():
    study = case("bauru")
    with pytest.raises(InputError) as refusal:
        replace(study, travel_minutes=study.travel_minutes - 7.5, fleet=study.fleet.move("ALS-1", "9"))
    assert len(refusal.value.problems) == 3
