"""Whole rosters: the rules that they keep, and what they gain."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from engine import Goal, InputError, Period, Placement, Roster, Scenario, SearchSettings, Shift, ShiftRules, plan_shifts
from engine.calls import ImportSettings, import_calls, load_log
from engine.files.reading.geography import read_stations_file
from engine.shifts import evaluate_hours, fleets_of
from engine.study import AS_STORED
from tests.cities import OUTSIDE, case, one_atom_city, plain_city, through_the_week, tiered, with_model

FEW_STARTS = ShiftRules(starts=(7, 10, 19))
DAY = tuple(hour for hour in range(168) if 7 <= hour % 24 < 19)
NIGHT = tuple(sorted({*range(168)} - {*DAY}))


def town(swing=0.5):
    return through_the_week(plain_city(1, 40, 12, load=0.4, stations=12), swing)


@cache
def planned():
    return plan_shifts(town())


def day_and_night(study, day=1.4, night=0.6, fleets=(None, None)):
    parts = zip(("day", "night"), (day, night), fleets, (DAY, NIGHT), strict=True)
    return study.with_periods(
        Period(name, 84, study.calls_per_hour * factor, fleet=fleet, hours=hours)
        for name, factor, fleet, hours in parts
    )


def test_a_flat_demand_gives_a_flat_roster():
    plan = plan_shifts(town(swing=0))
    assert plan.figures.on_duty == [12] * 168
    assert plan.flat is plan.figures
    assert {(shift.start % 24, shift.hours) for shift in plan.roster.shifts} == {(7, 24)}


def test_a_daily_peak_gets_more_ambulances_for_the_same_hours():
    plan = planned()
    assert plan.roster.unit_hours == plan.today.unit_hours == plan.flat.unit_hours == 12 * 168
    assert plan.figures.on_duty[15] > 12 > plan.figures.on_duty[3]
    assert {shift.hours for shift in plan.roster.shifts} <= {12, 24}
    assert len(plan.roster.starts) <= 3
    assert 15 in plan.today.thin and 15 not in plan.figures.thin


def test_the_simulation_confirms_the_gain_over_the_best_flat_roster():
    plan = planned()
    over_today, over_flat = plan.trials(town(), AS_STORED)
    assert (over_today.verdict, over_flat.verdict) == ("better", "better")
    foreseen = plan.goal.gain(plan.figures.result, plan.flat.result)
    assert -over_flat.change.value == pytest.approx(foreseen, rel=0.25)
    assert over_flat.figure.value == pytest.approx(plan.figures.result.mean_response_minutes, rel=0.02)


@pytest.mark.skipif(not OUTSIDE.is_dir(), reason="needs other people's data")
def test_virginia_beach_gains_over_the_best_flat_roster():
    folder = OUTSIDE / "virginia_beach"
    stations = read_stations_file({"stations.csv": (folder / "stations.csv").read_bytes()})
    settings = ImportSettings(stations=stations, targets={"1": 8.0})
    study = import_calls(load_log(folder / "calls.csv"), settings, tested=False).reading.require_study()
    plan = plan_shifts(study, ShiftRules(starts=(8, 10, 12, 20)), unit_hours=15 * 168)
    assert plan.trials(study, AS_STORED)[1].change.high < -0.1


@pytest.mark.parametrize("peak", [1.2, 1.5])
def test_the_whole_plan_is_the_best_of_all_rosters_in_a_city_of_one_station(peak):
    study = day_and_night(one_atom_city(5, [2.0]), peak, 2 - peak)
    rules = ShiftRules((12,), (7, 13, 19), same_every_day=True)

    def response(counts):
        starts = Counter(dict(zip(rules.starts, counts, strict=True))).elements()
        roster = Roster(tuple(Shift("BLS", "1", 24 * day + start, 12) for start in starts for day in range(7)))
        result = evaluate_hours(study, fleets_of(study, roster)).result
        return result.mean_response_minutes if result else np.inf

    best = min(response((a, 10 - a - b, b)) for a, b in product(range(1, 10), repeat=2) if a + b <= 10)
    assert plan_shifts(study, rules).figures.result.mean_response_minutes == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize(("measure", "target"), [("response", 6.5), ("p90", 11.0), ("within_target", 0.85)])
def test_a_target_is_met_and_a_day_of_shifts_fewer_misses_it(measure, target):
    settings = SearchSettings(goal := Goal(measure))
    plan = plan_shifts(town(), FEW_STARTS, settings, target=target)
    assert plan.meets_target
    assert goal.quantity.cost(goal.figure(plan.figures.result)) <= goal.quantity.cost(target)
    fewer = plan_shifts(town(), FEW_STARTS, settings, unit_hours=plan.roster.unit_hours - 84)
    assert goal.quantity.cost(goal.figure(fewer.figures.result)) > goal.quantity.cost(target)


def test_every_limit_is_kept():
    study = tiered(town())
    study = replace(study, stations=[replace(station, capacity=2) for station in study.stations])
    rules = ShiftRules((8, 12), (7, 15, 19, 23), most_starts=4, most_units=13, same_every_day=True)
    plan = plan_shifts(study, rules, SearchSettings(pinned=["U1"], forbidden=["5"]))
    assert plan.figures.on_duty == plan.figures.on_duty[:24] * 7
    assert max(plan.figures.on_duty) <= 13
    assert plan.figures.hours_by_type == plan.today.hours_by_type
    assert {shift.hours for shift in plan.roster.shifts} <= {8, 12}
    for hour in plan.roster.on_duty:
        stations = Counter(station for _type, station in hour.elements())
        assert hour["BLS", "2"] and not stations["5"] and max(stations.values()) <= 2
        assert any(name == "ALS" for name, _station in hour)


def test_no_hour_is_stripped_of_the_type_that_is_called_from_furthest():
    plan = plan_shifts(tiered(through_the_week(plain_city(1, 40, 20, load=0.3))), FEW_STARTS)
    for fleet in plan.figures.fleets:
        assert abs(sum(unit.type == "ALS" for unit in fleet) - len(fleet) / 5) < 1.5


def test_periods_with_their_own_fleets_give_todays_hours():
    city = plain_city(2, 20, 6, load=0.3)
    study = day_and_night(city, fleets=(city.fleet, Placement(city.fleet.units[:3])))
    plan = plan_shifts(study, FEW_STARTS)
    assert (plan.today.unit_hours, plan.roster.unit_hours, plan.flat) == (84 * 9, 84 * 9, None)
    assert plan.goal.gain(plan.figures.result, plan.today.result) >= 0


def test_a_service_that_closes_at_night_gets_no_shifts_then():
    city = plain_city(2, 20, 6, load=0.3)
    study = day_and_night(city, 1, 0, fleets=(city.fleet, Placement()))
    plan = plan_shifts(study, FEW_STARTS)
    assert plan.figures.on_duty == plan.today.on_duty
    assert plan.trials(study, AS_STORED)[0].verdict in ("better", "noise")


def test_hours_that_today_cannot_cope_with_are_mended():
    study = through_the_week(plain_city(3, 20, 6, load=0.7), 0.6)
    plan = plan_shifts(study, FEW_STARTS)
    assert 15 in plan.today.overloaded and plan.today.result is None
    assert not plan.figures.overloaded
    assert plan.trials(study, AS_STORED)[0].verdict == "better"


def test_a_target_is_not_met_by_losing_calls():
    study = with_model(town(), queue_capacity=0)
    plan = plan_shifts(study, FEW_STARTS, target=6.5)
    more_lost = plan.figures.result.loss_probability - plan.today.result.loss_probability
    assert plan.meets_target
    assert plan.figures.result.mean_response_minutes + 60 * max(more_lost, 0) <= 6.5 + 0.006


@pytest.mark.parametrize(
    ("rules", "wanted", "cause"),
    [
        (FEW_STARTS, {"unit_hours": 500}, "500 ambulance-hours are too few"),
        (FEW_STARTS, {"target": 1.0}, "However many ambulances"),
        (FEW_STARTS, {"target": 7.0, "unit_hours": 2000}, "not both"),
        (replace(FEW_STARTS, most_units=9), {"target": 5.5}, "up to 9 ambulances"),
        (ShiftRules((8,), (7, 19)), {}, "Allow more lengths"),
        (FEW_STARTS, {"scenario": Scenario(demand=20)}, "cannot keep up"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(rules, wanted, cause):
    with pytest.raises(InputError, match=cause):
        plan_shifts(town(), rules, **wanted)


def test_a_study_without_hours_is_told_what_to_load():
    with pytest.raises(InputError, match="Load a call log"):
        plan_shifts(case("bauru"))
