import logging
import os
import sys

import pytest


@pytest.fixture(autouse=True, scope="session")
def own_folders(tmp_path_factory):
    """No test, and no process that one starts, reads or writes the user's results or workspace."""
    with pytest.MonkeyPatch.context() as patch:
        # Parallel workers share a cache, so that a sample is ranked once.
        base = tmp_path_factory.getbasetemp()
        patch.setenv("AMBUPLAN_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"))
        patch.setenv("AMBUPLAN_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))
        yield


@pytest.fixture(autouse=True)
def main_module(monkeypatch):
    """Streamlit leaves a tested page as `__main__`, which every process that is spawned later would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def faults(monkeypatch):
    """The exceptions that pages and jobs in this process turned into alerts. A test that means to cause one pops it."""
    met, handle = [], logging.Logger.handle

    def note(logger, record):
        if record.exc_info and record.levelno >= logging.ERROR and record.name.startswith(("dashboard", "streamlit")):
            met.append(record.exc_info[1])
        handle(logger, record)

    # Not a handler, since Streamlit's loggers pass nothing up to the root.
    monkeypatch.setattr(logging.Logger, "handle", note)
    yield met
    if met:
        raise AssertionError("A page or job met a fault.") from met[0]
