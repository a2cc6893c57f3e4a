"""A roster in the command, the workspace, Compare and the downloads."""

import io
import json
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest

from dashboard.compare import sentences, tables
from dashboard.compare.plans import candidates, compared_plans
from dashboard.compare.report import report_html, report_workbook
from dashboard.map.roster_editor import frame_of, roster_of
from dashboard.state.session import Session
from dashboard.state.workspace import Workspace
from dashboard.text import rosters
from dashboard.widgets.roster import bars
from engine import InputError, Roster, Scenario, Shift, ShiftRules, load_study, plan_shifts, save_study
from engine.shifts import evaluate_hours, fleets_of, hours_of, simulate_week
from tests.cities import plain_city, through_the_week
from tests.dashboard.commands import refusal, run, run_json
from tests.dashboard.test_report import HOSTILE

CITY = through_the_week(plain_city(2, 20, 6, load=0.35))


@pytest.fixture(scope="module")
def plan():
    return plan_shifts(CITY, ShiftRules(starts=(7, 10, 19)))


@pytest.fixture
def session(tmp_path):
    session = Session(Workspace(tmp_path), "bauru")
    session.add_study(CITY)
    return session


@pytest.fixture
def city(tmp_path):
    save_study(CITY, tmp_path / "city")
    return tmp_path / "city"


def test_the_command_prints_the_shifts_and_writes_a_study_that_has_them(city, tmp_path):
    arguments = "--lengths", "8,12", "--starts", "7,15,19,23", "--unit-hours", 1100, "--cost", "BLS=50"
    found = run_json("shifts", city, *arguments, "--out", tmp_path / "out")
    assert all(shift.keys() == {"type", "station", "start", "hours"} for shift in found["shifts"])
    assert {shift["hours"] for shift in found["shifts"]} <= {8, 12}
    assert found["unit_hours"] == sum(shift["hours"] for shift in found["shifts"]) == 1100
    assert (found["cost"], found["today"]["cost"]) == (55_000, 6 * 168 * 50)
    assert found["today"]["simulated"]["verdict"] == "better"
    for hour, fleet in enumerate(hours_of(load_study(tmp_path / "out")).today):
        there = [shift["station"] for shift in found["shifts"] if (hour - shift["start"]) % 168 < shift["hours"]]
        assert Counter(there) == Counter(unit.station for unit in fleet)
    assert run("simulate", tmp_path / "out").exit_code == 0


def test_the_command_speaks_in_sentences(city, tmp_path):
    result = run("shifts", city, "--starts", "7,19", "--goal", "p90", "--target", 18, "--out", tmp_path / "out.zip")
    assert "The fewest ambulance-hours found" in result.stdout
    assert "Simulated, 9 in 10 within" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--lengths", "12h"], "whole hours"),
        (["--lengths", "0"], "from 1 to 168"),
        (["--starts", "24"], "from 0 to 23"),
        (["--unit-hours", "0"], "must be from 1"),
        (["--cost", "Boat=1"], "Boat"),
        (["--cost", "BLS=-1"], "cannot cost"),
        (["--cost", "BLS=much"], "much"),
    ],
)
def test_the_command_refuses_bad_options_and_writes_nothing(city, tmp_path, arguments, cause):
    assert cause in refusal("shifts", city, *arguments, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_command_says_what_to_load(tmp_path):
    assert "Load a call log" in refusal("shifts", "bauru", "--out", tmp_path / "out")


def test_a_gain_that_the_simulation_does_not_show_is_doubted(plan):
    same = simulate_week(CITY, plan.today.fleets, plan.today.fleets)
    assert "does not confirm the gain" in rosters.confirmation(plan, [same])[1][0]
    assert "misses the target" in " ".join(rosters.confirmation(replace(plan, target=1.0), [same])[1])
    assert rosters.confirmation(plan, plan.trials(CITY, Scenario()))[1] == []


def test_a_roster_is_undone_saved_and_resumed_like_a_placement(session, plan):
    roster = replace(plan.roster, hourly_costs=(("BLS", 12.5),))
    session.try_roster(roster)
    session.try_out(scenario=Scenario(demand=1.1))
    session.save_plan("Week")
    session.workspace.save_tab("tab", session.state())
    other = Session(session.workspace, session.study_id)
    other.resume(session.workspace.tab("tab"))
    assert other.roster == other.plans()[0][0].roster == roster
    session.try_out(CITY.fleet.move("U0", "2"))
    assert session.roster is None
    session.undo()
    assert session.roster == roster
    session.reset()
    assert session.is_today


def test_only_what_an_older_version_would_misread_has_the_new_format(session, plan):
    session.save_plan("Plain")
    session.save_plan("Week", plan.roster)
    session.try_out(scenario=Scenario(service_change_minutes=-5))
    session.save_plan("Quicker")
    saved = [json.loads(path.read_bytes()) for path in session.workspace.folder.rglob("plans/*.json")]
    assert {each["name"]: each["format"] for each in saved} == {"Plain": 1, "Week": 2, "Quicker": 2}


def test_a_roster_that_an_edit_strands_is_taken_off_with_a_warning(session, plan):
    session.try_roster(plan.roster)
    session.change_study(replace(CITY, observed=None))
    assert session.roster is None
    assert "no longer fits" in session.notices[-1][1]
    with pytest.raises(InputError, match="Load a call log"):
        session.try_roster(plan.roster)


def test_the_table_holds_the_whole_roster(plan):
    table = frame_of(plan.roster)
    assert roster_of(plan.roster, table) == plan.roster
    table.loc[0, "day2"] += 2
    assert roster_of(plan.roster, table).unit_hours == plan.roster.unit_hours + 2 * table.loc[0, "hours"]


def test_with_a_roster_every_plan_is_compared_hour_by_hour(session, plan):
    session.save_plan("Move", moved := CITY.fleet.move("U0", "2"))
    session.save_plan("Week", replace(plan.roster, hourly_costs=(("BLS", 10.0),)))
    session.save_plan("Gaps", Roster(plan.roster.shifts[:3]))
    compared = compared_plans(session, list(candidates(session).values()))
    weeks = [evaluate_hours(CITY, fleets_of(CITY, each)).result for each in (CITY.fleet, moved, plan.roster)]
    assert [r.mean_response_minutes for _name, r in compared.results] == [r.mean_response_minutes for r in weeks]
    assert [problem[:5] for problem in compared.problems] == ["Gaps:"]
    assert tables.figures(compared).iloc[-1].tolist() == ["Cost of a week", *["10,080"] * 3]
    assert not sentences.advice(compared, compared.best, None)[0].startswith("Adopt")
    page = report_html(compared, compared.best, None).decode()
    assert "Adopt &#34;Week&#34;" in page and "a real gain" in page and 'class="roster"' in page
    book = openpyxl.load_workbook(io.BytesIO(report_workbook(compared, compared.best, None)))
    assert sum(sum(row[4:]) for row in list(book["Shifts"].values)[1:]) == len(plan.roster.shifts)


def test_the_wall_sheet_has_every_shift_and_keeps_names_as_text():
    study = replace(CITY, name=HOSTILE, stations=[replace(station, name=HOSTILE) for station in CITY.stations])
    roster = Roster((Shift("BLS", "1", 7, 12), Shift("BLS", "1", 163, 12), Shift("BLS", "1", 8, 24)))
    page = bars.wall_sheet(study, roster).decode()
    assert "<script>" not in page and "{{ 7 * 7 }}" in page
    assert [page.count(f"<span>{text}</span>") for text in ("07–19", "19–", "–07", "08–08 (24 h)")] == [1] * 4
    sheet = openpyxl.load_workbook(io.BytesIO(bars.workbook(study, roster)))["Roster"]
    assert sheet["C2"].data_type == "s" and sheet["C2"].value.startswith(HOSTILE)
    assert sorted(filter(None, (cell.value for row in sheet["D2:J3"] for cell in row))) == [
        "07–19",
        "08–08 (24 h)",
        "19–07",
    ]


def test_the_wall_sheet_names_the_ambulances_as_the_map_does(plan):
    sheet = openpyxl.load_workbook(io.BytesIO(bars.workbook(CITY, plan.roster)))["Roster"]
    on_the_map = {(unit.id, CITY.station_labels[unit.station]) for fleet in plan.figures.fleets for unit in fleet}
    assert sorted((unit, station) for unit, _type, station, *_days in list(sheet.values)[1:]) == sorted(on_the_map)


def test_a_roster_of_more_hours_is_not_advised_without_saying_so(session, plan):
    session.save_plan("More", plan.roster.with_shifts([*plan.roster.shifts, Shift("BLS", "1", 7, 168)]))
    compared = compared_plans(session, list(candidates(session).values()))
    first, second, *_rest = sentences.recommendation(compared, compared.best)
    assert first.endswith("with more crews than today.")
    assert second.startswith("It takes 1,176 ambulance-hours a week, against 1,008 today.")
