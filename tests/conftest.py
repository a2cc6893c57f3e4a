import os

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
