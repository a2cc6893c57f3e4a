import io
from dataclasses import replace

import openpyxl
import pytest

from dashboard.compare import sentences
from dashboard.compare.plans import candidates, compared_plans
from dashboard.compare.ranks import ranks_job
from dashboard.compare.report import report_html, report_workbook
from dashboard.state.session import Session
from dashboard.state.workspace import Workspace
from engine import Scenario, atom_changes, evaluate, rank
from tests.cities import case
from tests.engine.test_verdict import checked, group

HOSTILE = '=1+1 <script>alert(1)</script> "{{ 7 * 7 }}'


@pytest.fixture
def session(tmp_path):
    return Session(Workspace(tmp_path), "bauru")


def all_plans(session):
    return compared_plans(session, list(candidates(session).values()))


def test_the_two_sides_hold_everyone_whose_response_changes():
    study = case("duque_de_caxias")
    today, after = evaluate(study), evaluate(study, study.fleet.move("BLS-7", "33"))
    changes = atom_changes(today, after)
    slower = [
        atom
        for atom, now, then in zip(study.atoms, after.response_minutes[:, 0], today.response_minutes[:, 0], strict=True)
        if now - then >= 0.1
    ]
    assert (changes.losing.atoms, changes.losing.population) == (
        tuple(a.id for a in slower),
        sum(a.population for a in slower),
    )
    sides = changes.gaining, changes.losing, changes.unchanged
    assert sum(side.population for side in sides) == sum(atom.population for atom in study.atoms)
    assert sum(side.share_of_calls for side in sides) == pytest.approx(1)


def test_a_worse_plan_is_not_recommended_and_one_without_figures_is_named(session):
    fleet = session.study.fleet
    session.save_plan("Worse", fleet.move("BLS-1", "2").move("BLS-2", "2"))
    session.save_plan("No basic units", type(fleet)(fleet.units[:2]))
    compared = all_plans(session)
    assert compared.best is None
    assert sentences.recommendation(compared, compared.best)[0].startswith("Keep today's placement")
    assert compared.problems[0].startswith('No basic units: No ambulance answers priority "urgent"')


def test_a_plan_that_is_quicker_by_losing_calls_is_called_a_trade_off(session):
    session.open("ribeirao_preto")
    session.try_out(session.study.fleet.remove("BLS-3").remove("BLS-4"), Scenario(1.5, 0))
    compared = all_plans(session)
    assert sentences.recommendation(compared, compared.best)[0].startswith("Keep today's placement")
    for chosen in (compared.best, compared.entries[0]):
        text = " ".join(sentences.recommendation(compared, chosen))
        assert "is a trade-off" in text and "Adopt" not in text


def test_each_prioritys_target_and_an_emptied_station_are_named(session):
    study = session.study
    station = next(at for at in study.station_index if sum(unit.station == at for unit in study.fleet) == 1)
    (unit,) = (unit for unit in study.fleet if unit.station == station)
    session.try_out(moved := study.fleet.move(unit.id, next(at for at in study.station_index if at != station)))
    compared, first = all_plans(session), study.priorities[0]
    html = report_html(compared, compared.entries[0], None).decode()
    assert f"Left without an ambulance: &#34;{study.station_labels[station]}&#34;." in html
    assert f"On time, {first.name} (≤ {first.target_minutes:g} min)" in html
    assert f"{evaluate(study, moved).priorities[0].within_target_share:.1%}" in html


def test_the_report_and_workbook_hold_the_engines_figures_and_names_stay_text(session):
    study = replace(case("ribeirao_preto"), name=HOSTILE)
    session.add_study(study)
    session.ranking = replace(session.ranking, index=replace(session.ranking.index, name="balanced"))
    larger = study.fleet.add("BLS", "1")
    session.save_plan(HOSTILE, larger)
    session.save_plan("Today", study.fleet.move("BLS-1", "2"))
    compared = all_plans(session)
    job = ranks_job(session, compared)
    job.finished.wait()
    busy = Scenario(1.5, 0)
    assert job.result.positions[busy][0] == rank(study, busy, session.ranking.index).position(study.fleet)
    assert [position.of for position in job.result.positions[busy]] == [715, 1001, 715]

    minutes = evaluate(study, larger).mean_response_minutes
    html = report_html(compared, compared.best, job.result).decode()
    assert f"to {minutes:.2f} min" in html
    assert "It needs 1 more ambulance." in html
    assert "<script" not in html
    assert "{{ 7 * 7 }}" in html

    book = openpyxl.load_workbook(io.BytesIO(report_workbook(compared, compared.best, job.result)))
    assert (HOSTILE, "Response (min)", pytest.approx(minutes)) in [row[:3] for row in book["Figures"].values]
    assert book["Ranking"].max_row == 716
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_the_report_and_workbook_carry_the_verdict_in_any_period(session):
    def texts():
        compared = all_plans(session)
        book = openpyxl.load_workbook(io.BytesIO(report_workbook(compared, None, None)))
        return report_html(compared, None, None).decode(), str(list(book["Recommendation"].values))

    session.save_plan("Moved", session.study.fleet.move("BLS-1", "2"))
    assert all("never checked against a call log" in text for text in texts())
    session.add_study(checked(group(HOSTILE, response_minutes=8)))
    session.set_period("night")
    session.save_plan("Moved", session.study.fleet.move("BLS-1", "2"))
    assert all("too optimistic" in text for text in texts())
    assert "8.00 / 10.00" in texts()[0] and "<script" not in texts()[0]
    session.make_today(session.study.fleet.move("BLS-2", "5"))
    assert all("edited after it was checked" in text and "8.00 / 10.00" not in text for text in texts())
