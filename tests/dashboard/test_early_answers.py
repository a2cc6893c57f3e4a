"""A large city's rankings come in steps, each of which can be shown."""

from dataclasses import replace

import pytest

from dashboard.state import rankings
from dashboard.state.jobs import Job
from dashboard.state.session import Session
from dashboard.state.workspace import Workspace
from tests.cities import plain_city


@pytest.fixture
def session(tmp_path, monkeypatch):
    session = Session(Workspace(tmp_path), "bauru")
    session.add_study(replace(plain_city(3, 30, 12, 0.3, stations=20, queue_capacity=0), name=tmp_path.name))
    monkeypatch.setattr(rankings, "_effort", lambda *_case: (100, "approximate"))
    monkeypatch.setattr(rankings, "SECONDS_A_FIRST_LOOK", 0)
    return session


def steps_of(start, session, monkeypatch):
    kept = []
    monkeypatch.setattr(Job, "keep", lambda _job, result: kept.append(result))
    (job := start(session)).finished.wait()
    return [*kept, job.result]


def test_the_rank_rests_on_ever_more_placements(session, monkeypatch):
    first, last = steps_of(rankings.ranking_job, session, monkeypatch)
    assert (first.uniform, last.uniform) == (10, 100)
    assert first.position(session.placement).minutes_behind > 0


def test_concentration_starts_from_a_bare_sample_and_gains_a_scenario_at_a_time(session, monkeypatch):
    steps = [each.general.rankings for each in steps_of(rankings.all_scenarios_job, session, monkeypatch)]
    assert [(len(step), step[0].uniform) for step in steps] == [(1, 50), (1, 100), (2, 100), (3, 100), (3, 100)]
    assert len(steps[0][0]) == 51
