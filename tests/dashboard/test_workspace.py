import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from dashboard.state.session import Session
from dashboard.state.workspace import ConflictError, Plan, Workspace, WorkspaceError
from engine import InputError, Period, Scenario
from engine.files import read_study, study_zip
from engine.study.editing import with_own_fleets, with_scaled_atom
from tests.browser.rig import ROOT
from tests.cities import case


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


def test_studies_of_one_name_are_told_apart(workspace):
    session = Session(workspace, "bauru")
    for _time in range(3):
        session.add_study(replace(case("bauru"), name="calls"))
    assert {"calls", "calls (2)", "calls (3)"} <= {*workspace.studies().values()}


def test_a_study_and_its_plans_come_back_whole_whatever_their_names(workspace):
    study = replace(case("duque_de_caxias"), name="../../=São <b>João</b>")
    session = Session(workspace, "bauru")
    session.add_study(study)
    session.try_out(study.fleet.move("BLS-1", "01"), Scenario(1.25, "unlimited"))
    session.save_plan("../CON: night/day")
    later = Session(Workspace(workspace.folder), session.study_id)
    assert later.stored == study
    (plan,), problems = later.workspace.plans(later.study_id)
    assert (plan.name, plan.placement, plan.scenario, problems) == (
        "../CON: night/day",
        session.placement,
        session.scenario,
        [],
    )
    assert list(workspace.folder.parent.iterdir()) == [workspace.folder]
    assert read_study({"export.zip": study_zip(later.stored)}).study == study


def test_the_working_placement_survives_a_restart(workspace):
    session = Session(workspace, "bauru")
    session.try_out(session.placement.move("BLS-1", "6").add("ALS", "2"), Scenario(1.5, 0))
    workspace.save_tab("one", session.state())
    later = Session(Workspace(workspace.folder), "bauru")
    later.resume(later.workspace.tab("one"))
    assert (later.placement, later.scenario) == (session.placement, Scenario(1.5, 0))


def test_two_tabs_cannot_overwrite_each_other(workspace):
    one, other = Session(workspace, "bauru"), Session(workspace, "bauru")
    one.save_plan("Plan")
    first, second = (with_scaled_atom(case("bauru"), atom, 2) for atom in "12")
    one.change_study(first)
    assert other.is_outdated
    with pytest.raises(ConflictError):
        workspace.save("bauru", second)
    other.change_study(second)
    assert workspace.load("bauru")[0] == first
    assert workspace.load(other.study_id)[0] == replace(second, name="SAMU Bauru (copy)")
    assert other.notices[-1][0] == "warning"
    with pytest.raises(InputError, match='already a plan called "Plan"'):
        other.save_plan("Plan")


def test_deleting_can_be_undone(workspace):
    session = Session(workspace, "bauru")
    session.add_study(case("larson_1975"))
    for name in ("First", "Second"):
        session.save_plan(name)
    workspace.delete_plan(session.study_id, "First")
    workspace.delete(session.study_id)
    assert session.study_id not in workspace.studies()
    study, plan = workspace.deleted()
    with pytest.raises(InputError, match="Restore the study first"):
        workspace.restore(plan)
    workspace.restore(study)
    workspace.restore(plan)
    assert workspace.load(session.study_id)[0] == case("larson_1975")
    assert {plan.name for plan in workspace.plans(session.study_id)[0]} == {"First", "Second"}
    assert workspace.deleted() == []


def test_correcting_the_fleet_keeps_the_moves_on_the_map_and_can_be_undone(workspace):
    session = Session(workspace, "bauru")
    session.try_out(session.placement.move("BLS-1", "6").remove("BLS-2"))
    fleet = session.study.fleet
    session.make_today(type(fleet)(replace(unit, service_minutes=70) for unit in fleet))
    assert (session.placement.unit("BLS-1").station, session.placement.unit("BLS-1").service_minutes) == ("6", 70)
    assert len(session.placement) == 8
    session.undo_edit()
    assert workspace.load("bauru")[0] == case("bauru")
    session.make_today(session.placement)
    assert session.is_today
    assert len(session.study.fleet) == 8


def test_periods_share_a_placement_unless_they_have_their_own_fleets(workspace):
    study = case("bauru")
    session = Session(workspace, "bauru")
    session.add_study(study.with_periods(Period(name, 84, study.calls_per_hour) for name in ("day", "night")))
    session.set_period("day")
    session.try_out(study.fleet.move("BLS-1", "6"))
    session.set_period("night")
    assert session.placement.unit("BLS-1").station == "6"
    session.change_study(with_own_fleets(session.stored, True))
    session.try_out(study.fleet.remove("BLS-1"))
    session.set_period("day")
    assert len(session.placement) == 9


def test_damaged_and_later_files_are_named_and_left_alone(workspace):
    workspace.save_plan("bauru", Plan("Good", case("bauru").fleet.units, Scenario()))
    plans = workspace.folder / "studies" / "bauru" / "plans"
    (plans / "cut.json").write_text('{"format": 1, "na')
    (plans / "later.json").write_text('{"format": 3}')
    found, problems = workspace.plans("bauru")
    assert [plan.name for plan in found] == ["Good"]
    assert sorted("is damaged" in problem for problem in problems) == [False, True]
    assert workspace.tab("../studies/bauru/plans/cut") is None


def test_a_damaged_study_is_named_with_its_file_and_left_alone(workspace):
    study = replace(case("bauru"), name="North")
    workspace.save("north-1", study)
    file = workspace.folder / "studies" / "north-1" / "study.zip"
    whole = file.read_bytes()
    for at in [*range(0, len(whole), 97), *range(len(whole) - 140, len(whole))]:  # a zip ends with its list of files
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            try:
                assert workspace.load("north-1")[0] == study  # a zip has bytes that nothing reads
            except InputError as error:
                assert f'"{workspace.studies()["north-1"]}" cannot be opened' in str(error)
                assert str(file) in str(error)
            assert file.read_bytes() == damaged


def test_a_full_disk_leaves_the_study_as_it_was(workspace, monkeypatch):
    session = Session(workspace, "bauru")
    session.change_study(saved := with_scaled_atom(session.stored, "1", 2))

    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(WorkspaceError, match="No space left"):
        session.change_study(case("bauru"))
    assert session.stored == workspace.load("bauru")[0] == saved


SAVER = """
import os, sys, time
from dataclasses import replace
from pathlib import Path
from dashboard.state.workspace import Workspace
workspace = Workspace(Path(sys.argv[1]))
study, revision = workspace.load("bauru")
if sys.argv[2] != "anywhere":
    setattr(os, sys.argv[2], lambda *_arguments: (print(int(study.about), flush=True), time.sleep(60)))
for number in range(int(study.about) + 1, 10**9):
    revision = workspace.save("bauru", replace(study, about=str(number)), revision)
    print(number, flush=True)
"""


def test_killing_the_process_during_a_save_loses_nothing_saved_before(workspace):
    workspace.save("bauru", replace(case("bauru"), about="0"))
    for stop_in, seconds in [("anywhere", 0.013), ("fsync", 0), ("anywhere", 0.05), ("replace", 0)]:
        command = [sys.executable, "-c", SAVER, str(workspace.folder), stop_in]
        with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as saver:
            confirmed = [saver.stdout.readline()]
            time.sleep(seconds)
            saver.kill()
            last = int([*confirmed, *saver.stdout][-1])
        found, revision = workspace.load("bauru")
        assert int(found.about) in (last, last + 1)
        assert replace(found, about="") == replace(case("bauru"), about="")
        if stop_in != "anywhere":
            assert list(workspace.folder.rglob("*.part"))
        workspace.tidy()
        assert [path.name for path in (workspace.folder / "studies" / "bauru").iterdir()] == ["study.zip"]
        workspace.save("bauru", found, revision)
