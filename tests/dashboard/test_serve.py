import os
import socket

import pytest
from streamlit.web import cli as streamlit_cli

from dashboard import warmup
from dashboard.cli.serve import LOOPBACK, choose_port, serve
from engine.errors import AmbuplanError
from tests.browser.rig import ROOT


@pytest.fixture
def started(monkeypatch):
    """The settings that Streamlit would have been started with."""
    settings = {}
    monkeypatch.setattr(streamlit_cli, "_main_run", lambda _file, _args, flag_options: settings.update(flag_options))
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(warmup, "start", dict)
    return settings


@pytest.fixture
def taken_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        yield listener.getsockname()[1]


def test_the_settings_hold_from_any_folder(started, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    serve.main(["bauru", "--no-browser", "--workspace", "plans"], standalone_mode=False)
    assert started["server_address"] == LOOPBACK
    assert set(started["server_allowedHosts"]) == {"localhost", LOOPBACK}
    assert started["browser_gatherUsageStats"] is False
    assert started["server_headless"] is True
    assert os.environ["AMBUPLAN_STUDY"] == "bauru"
    assert os.environ["AMBUPLAN_WORKSPACE"] == str(tmp_path.resolve() / "plans")


def test_a_path_is_made_absolute_and_the_browser_opens(started, monkeypatch):
    monkeypatch.chdir(ROOT / "tests")
    serve.main(["data/larson_1975"], standalone_mode=False)
    assert os.environ["AMBUPLAN_STUDY"] == str(ROOT / "tests/data/larson_1975")
    assert started["server_headless"] is False


def test_a_bad_study_is_refused_before_the_server_starts(started):
    with pytest.raises(AmbuplanError, match="atlantis"):
        serve.main(["atlantis"], standalone_mode=False)
    assert not started


def test_a_given_port_that_is_taken_is_refused(taken_port):
    with pytest.raises(AmbuplanError, match=f"Port {taken_port} is in use"):
        choose_port(taken_port)


def test_a_usual_port_that_is_taken_is_passed_over(taken_port, monkeypatch):
    monkeypatch.setitem(choose_port.__globals__, "USUAL_PORTS", [taken_port])
    assert choose_port(None) not in (0, taken_port)
