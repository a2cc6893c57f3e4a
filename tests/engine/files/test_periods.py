"""Periods as people write them."""

from dataclasses import replace

import numpy as np
import pytest

from engine.files import load_study, read_placement, read_study, save_study
from engine.study import Period
from engine.study.observed import Observed
from tests.engine.files import town

SETTINGS = '[[period]]\nname="day"\nhours_per_week=126\n[[period]]\nname="night"\nhours_per_week=42\n'
COUNTS = "atom,period,calls\n1,day,252\n1,night,42\n2,,336\n3,,0\n"
FLEET = "unit,type,station,service_minutes,period\nA,ALS,1,50,\nB,BLS,3,40,day\n"
NIGHT = "from,1,2,3\n3,2,7.5,7\n1,8.5,4,5.25\n"
TWO_WEEKS = {"arrival_rates.span_days": "14"}


def rates(study):
    return [period.calls_per_hour[:, 0].tolist() for period in study.periods]


def test_counts_are_divided_by_the_periods_share_of_the_span():
    study = town.study(TWO_WEEKS, arrival_rates=COUNTS, study=SETTINGS)
    assert rates(study) == [[1, 1, 0], [0.5, 1, 0]]
    assert study.calls_per_hour.sum() * 336 == pytest.approx(630)


def test_undeclared_periods_share_the_week():
    found = town.reading(TWO_WEEKS, arrival_rates=COUNTS)
    assert "period.day.hours_per_week" in [guess.key for guess in found.guesses if guess.doubtful]
    assert rates(found.study) == [[1.5, 1, 0], [0.25, 1, 0]]
    study = town.study(TWO_WEEKS | {"period.day.hours_per_week": "126"}, arrival_rates=COUNTS)
    assert study.period("night").hours_per_week == 42


def test_a_gap_names_its_period():
    (guess,) = town.reading(TWO_WEEKS, arrival_rates=COUNTS.replace("2,,", "2,day,")).open_guesses
    assert 'period "night"' in guess.question


def test_calls_per_day_in_a_period_are_asked_about():
    table = COUNTS.replace("calls", "calls per day")
    assert town.open_keys(town.reading(arrival_rates=table)) == ["arrival_rates.period_figures"]


def test_the_weeks_times_are_the_periods_mean():
    tables = {"travel_times.day": town.FILES["travel_times"], "travel_times.Night": NIGHT}
    study = town.study(travel_times=None, study=SETTINGS, **tables)
    np.testing.assert_allclose(study.travel_minutes, [[5.5, 10, 8.25], [8, 13.5, 4]])
    trips = "".join(
        f"{station.id},{atom.id},{period.travel_minutes[s, a]},{period.name}\n"
        for period in study.periods
        for s, station in enumerate(study.stations)
        for a, atom in enumerate(study.atoms)
    )
    assert town.study(travel_times="from,to,minutes,period\n" + trips, study=SETTINGS) == study


def test_each_periods_file_has_its_own_unit():
    seconds = {"travel_times.night": "from,1,2,3\n1,300,600,900\n3,600,900,300\n"}
    assert town.open_keys(town.reading(study=SETTINGS, **seconds)) == ["period.night.travel_times.unit"]


def test_fleets_by_period():
    study = town.study(fleet=FLEET, study=SETTINGS)
    assert [len(period.fleet) for period in study.periods] == [2, 1]
    assert read_placement("f.csv", FLEET.encode(), study, period="night") == study.period("night").fleet
    assert "not a period" in town.reading(fleet=FLEET.replace("day", "noon"), study=SETTINGS).problems[0]


def test_a_workbook():
    tables = town.FILES | {"fleet": FLEET, "travel_times.night": NIGHT}
    tables["settings"] = "setting,value\nperiod.day.hours_per_week,126\nperiod.night.hours,0-41"
    book = town.workbook({name: town.typed_rows(text) for name, text in tables.items()})
    night = read_study({"town.xlsx": book}).require_study().period("night")
    assert (night.hours_per_week, night.hours[-1], len(night.fleet), night.travel_minutes[0, 0]) == (42, 41, 1, 8.5)


def test_saving_leaves_nothing_stale(tmp_path):
    plain = town.study()
    periods = [Period(name, 42, town.RATES, town.MINUTES) for name in ("Day", "day", "../x", "night")]
    for study in (replace(plain.with_periods(periods), observed=Observed(5, 2)), plain):
        save_study(study, tmp_path)
        assert load_study(tmp_path) == study
    assert len(list(tmp_path.iterdir())) == 6


@pytest.mark.parametrize("text", [b"", b"{", b"[]", b'{"calls": "many", "hours": 1}'])
def test_damaged_observations(text):
    (problem,) = read_study(town.files() | {"observed.json": text}).problems
    assert problem.startswith("observed.json: The file is damaged")
