"""A week hour by hour: its lag, its figures, its rosters and the study that holds one."""

import numpy as np
import pytest

from engine import InputError, Roster, Scenario, Shift, evaluate, evaluate_week
from engine.files import read_study, study_files
from engine.files.reading.shifts.names import typed_hours
from engine.shifts import evaluate_hours, fleets_of, hours_of, simulate_week, with_roster
from engine.study import AS_STORED
from engine.study.calendar import hours_label
from engine.study.observed import Observed
from tests.cities import one_atom_city, plain_city, through_the_week


def daily(*shifts):
    """Each is a station, an hour of the day and a length."""
    return Roster(tuple(Shift("BLS", at, 24 * day + start, hours) for at, start, hours in shifts for day in range(7)))


ROSTER = daily(("1", 7, 24), ("2", 7, 24), ("3", 7, 12), ("3", 10, 12), ("4", 19, 12))
CITY = through_the_week(plain_city(4, 12, 4, load=0.25))


@pytest.mark.parametrize("minutes", [30, 60, 180])
def test_the_work_lags_a_wave_of_calls_as_in_the_closed_form(minutes):
    """For M(t)/M/∞, a sine of frequency ω is damped by 1/√(1 + (ωS)²) and delayed by arctan(ωS)/ω."""
    hours = hours_of(through_the_week(one_atom_city(9, [2.0], minutes), swing=0.5))
    turn = 2 * np.pi / 24
    wave = (
        0.5 / np.hypot(1, turn * minutes / 60) * np.cos(turn * (np.arange(168) - 14) - np.arctan(turn * minutes / 60))
    )
    assert hours.pressure(AS_STORED) == pytest.approx(2 * (1 + wave), abs=0.02)
    assert hours.pressure(AS_STORED).mean() == pytest.approx(2)


def test_a_flat_week_has_the_steady_figures():
    study = through_the_week(plain_city(4, 12, 4), swing=0)
    week, steady = evaluate_hours(study).result, evaluate(study)
    for name in ("mean_response_minutes", "p90_minutes", "within_target_share", "highest_workload"):
        assert getattr(week, name) == pytest.approx(getattr(steady, name))


def test_the_week_is_the_mean_of_its_hours_by_calls_and_agrees_with_a_simulation():
    week = evaluate_hours(CITY, fleets := fleets_of(CITY, ROSTER))
    assert week.result.mean_response_minutes == pytest.approx(np.average(week.response_minutes, weights=week.calls))
    simulated = simulate_week(CITY, hours_of(CITY).today, fleets).figure
    assert week.result.mean_response_minutes == pytest.approx(simulated.value, rel=0.04)


def test_a_short_log_of_steady_calls_shows_no_peaks():
    counts = np.random.default_rng(0).poisson(2 * 4, 168) / 4
    observed = Observed(int(counts.sum() * 4), 4 * 168, hourly_calls=tuple(counts))
    assert np.std(observed.usual_hourly_calls) < np.std(counts) / 3
    assert np.mean(observed.usual_hourly_calls) == pytest.approx(counts.mean())


def test_sunday_runs_on_into_monday():
    roster = Roster((Shift("BLS", "1", 163, 12),))
    assert [hour for hour, on_duty in enumerate(roster.on_duty) if on_duty] == [*range(7), *range(163, 168)]


def test_a_moved_unit_takes_its_shifts_and_no_others():
    moved = ROSTER.moved(("BLS", "3"), [hour for hour in range(168) if 7 <= hour % 24 < 10], "1")
    assert moved == daily(("1", 7, 24), ("2", 7, 24), ("1", 7, 12), ("3", 10, 12), ("4", 19, 12))
    assert ROSTER.moved(("BLS", "4"), [20], None).unit_hours == ROSTER.unit_hours - 12


def test_a_study_with_a_roster_has_its_units_at_every_hour_and_is_read_back():
    study = with_roster(CITY, ROSTER)
    assert [fleet.counts() for fleet in hours_of(study).today] == list(ROSTER.on_duty)
    assert hours_of(study).calls == pytest.approx(hours_of(CITY).calls)
    reading = read_study(study_files(study))
    assert reading.study == study
    assert not [guess for guess in reading.guesses if guess.doubtful]
    by_hour = evaluate_hours(CITY, fleets_of(CITY, ROSTER)).result.mean_response_minutes
    assert evaluate_hours(study).result.mean_response_minutes == pytest.approx(by_hour, rel=0.003)
    assert evaluate_week(study, {}).mean_response_minutes == pytest.approx(by_hour, rel=0.05)


@pytest.mark.parametrize(
    ("roster", "cause"),
    [
        (daily(("1", 7, 12)), "19–07: The fleet has no ambulances"),
        (daily(("nowhere", 7, 24)), "nowhere"),
        (Roster((Shift("Boat", "1", 0, 168),)), 'no type "Boat"'),
    ],
)
def test_a_roster_that_does_not_fit_is_refused(roster, cause):
    with pytest.raises(InputError, match=cause):
        evaluate_hours(CITY, fleets_of(CITY, roster))


def test_a_simulation_says_when_a_target_is_missed():
    trial = simulate_week(CITY, today := hours_of(CITY).today, today, scenario=Scenario(demand=1.2))
    assert (trial.verdict, trial.change.value) == ("noise", 0)
    assert trial.misses(trial.figure.low - 0.01) and not trial.misses(trial.figure.low + 0.001)


@pytest.mark.parametrize("text", ["07–19", "19–07", "Mon–Fri 07–19; Sat 07–13", "Fri–Sat 22–04"])
def test_hours_are_read_as_they_are_written(text):
    assert hours_label(typed_hours(text)) == text


@pytest.mark.parametrize("text", ["by day", "07:30-19:30", "07-19; later"])
def test_other_text_is_no_hours(text):
    with pytest.raises(InputError, match="whole hours"):
        typed_hours(text)
