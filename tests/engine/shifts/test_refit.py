"""A study that is fitted to a log with a daily peak, against the simulation that wrote the log."""

from statistics import fmean

import pytest

from engine import ShiftRules, evaluate, load_study, plan_shifts
from engine.shifts import evaluate_hours, with_roster
from engine.study import AS_STORED
from tests.dashboard.commands import run
from tests.tour import city


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    log, stations, streets = map(str, city.write_files(folder := tmp_path_factory.mktemp("tour"), "en"))
    assert run("import-calls", log, "--stations", stations, "--osm", streets, "--out", str(folder / "s")).exit_code == 0
    return load_study(folder / "s")


@pytest.fixture(scope="module")
def plan(study):
    return plan_shifts(study, ShiftRules(starts=(7, 10, 19)))


def test_the_peaks_waits_count_once(study):
    for steady, hourly in zip(evaluate(study).priorities, evaluate_hours(study).result.priorities, strict=True):
        assert hourly.response_minutes == pytest.approx(steady.response_minutes, abs=0.02)


@pytest.mark.parametrize("name", ["today", "flat", "figures"])
def test_a_week_gives_what_other_years_of_calls_show(plan, name):
    week = getattr(plan, name)
    on_duty = [{unit.id: unit.station for unit in fleet} for fleet in week.fleets]
    truth = fmean(times[3] - times[0] for *_call, times in city.calls(1000, 9, on_duty.__getitem__))
    assert week.result.mean_response_minutes == pytest.approx(truth, abs=0.2)


def test_the_simulation_and_the_rosters_own_study_agree(study, plan):
    minutes = plan.figures.result.mean_response_minutes
    assert plan.trials(study, AS_STORED)[0].figure.value == pytest.approx(minutes, abs=0.15)
    assert evaluate(with_roster(study, plan.roster)).mean_response_minutes == pytest.approx(minutes, abs=0.15)
