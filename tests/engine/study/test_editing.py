from dataclasses import replace

import numpy as np
import pytest

from engine import Atom, InputError, Period, Priority, evaluate
from engine.files.replacement import read_replacement
from engine.geography.places import add_station_at, edit_atoms, edit_stations
from engine.study.editing import with_calendar, with_more_units, with_priorities, with_rates, with_scaled_atom
from tests.cities import case, plain_city


def day_and_night(study):
    rates, minutes = study.calls_per_hour, study.travel_minutes
    return study.with_periods([Period("day", 112, rates * 1.25, minutes * 1.1), Period("night", 56, rates * 0.5)])


def test_the_weeks_rates_are_the_periods_mean():
    study = day_and_night(case("bauru"))
    assert study.calls_per_hour == pytest.approx(case("bauru").calls_per_hour)
    quiet = with_rates(study, np.zeros((6, 2)), "night")
    assert quiet.calls_per_hour == pytest.approx(case("bauru").calls_per_hour * 1.25 * 2 / 3)
    with pytest.raises(InputError, match="come from its periods"):
        replace(study, calls_per_hour=study.calls_per_hour * 2)
    with pytest.raises(InputError, match="add up to 178 hours"):
        with_calendar(study, [("day", 112), ("night", 56), ("dawn", 10)], [0, 1, None])


def test_scaling_an_atom_reaches_every_period_and_no_other_atom():
    study = day_and_night(case("bauru"))
    ratio = with_scaled_atom(study, "2", 1.5).period("night").calls_per_hour / study.period("night").calls_per_hour
    assert ratio[:, 0] == pytest.approx([1, 1.5, 1, 1, 1, 1])


def test_renaming_and_reordering_places_changes_no_figure():
    study = day_and_night(case("bauru"))
    order = [3, 1, 0, 5, 4, 2]
    edited = edit_atoms(study, [replace(study.atoms[at], id=f"zone {at}") for at in order], order)
    edited = edit_stations(edited, [replace(edited.stations[at], id=f"base {at}") for at in order[::-1]], order[::-1])
    for period in ("day", "night"):
        before, after = (evaluate(each.in_period(period)) for each in (study, edited))
        assert after.response_minutes == pytest.approx(before.response_minutes[order])


def test_priorities_take_their_calls_with_them():
    study = case("bauru")
    edited = with_priorities(study, [Priority("new"), study.priorities[1], study.priorities[0]], [None, 1, 0])
    assert edited.calls_per_hour.tolist() == [
        [0, urgent, emergency] for emergency, urgent in study.calls_per_hour.tolist()
    ]


def test_a_station_with_ambulances_cannot_be_removed():
    study = case("bauru")
    with pytest.raises(InputError, match=r'"Nações" cannot be removed .* "ALS-1"'):
        edit_stations(study, study.stations[1:], range(1, 6))


def test_new_places_get_the_times_that_the_citys_own_speed_gives_and_are_marked():
    city = plain_city(1, 30, 6, stations=30)
    study = edit_stations(city, city.stations[:29], range(29))
    last = city.atoms[29]
    edited = add_station_at(study, "Mall", last.lat, last.lon)
    assert edited.travel_minutes[-1] == pytest.approx(city.travel_minutes[29], rel=0.07)
    assert (edited.stations[-1].atom, edited.travel_estimate.places) == ("30", ("Mall",))
    edited = edit_atoms(edited, [*study.atoms, Atom("31", "", last.lat, last.lon)], [*range(30), None])
    assert edited.travel_minutes[:29, -1] == pytest.approx(city.travel_minutes[:29, 29], rel=0.07)
    with pytest.raises(InputError, match="latitude and longitude"):
        edit_atoms(study, [*study.atoms, Atom("31")], [*range(30), None])


def test_more_units_go_where_the_calls_are_and_within_capacity():
    study = plain_city(1, 3, 3)
    study = replace(study, fleet=type(study.fleet)(), calls_per_hour=[[6.0], [3.0], [1.0]])
    assert list(with_more_units(study, "BLS", 10, 50).fleet.counts().values()) == [6, 3, 1]
    with pytest.raises(InputError, match="Every station is full"):
        with_more_units(replace(study, stations=[replace(s, capacity=1) for s in study.stations]), "BLS", 4, 50)


def test_one_table_can_be_replaced_from_a_file():
    study = case("bauru")
    reading = read_replacement(study, "fleet", {"atoms.csv": b"viatura;tipo;base;atendimento\nU1;BLS;Geisel;45,5\n"})
    assert [(unit.id, unit.station, unit.service_minutes) for unit in reading.study.fleet] == [("U1", "2", 45.5)]
    assert replace(reading.study, fleet=study.fleet) == study
