import pytest


@pytest.fixture(autouse=True, scope="session")
def own_folders(tmp_path_factory):
    """No test, and no process that one starts, reads or writes the user's results or workspace."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AMBUPLAN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("AMBUPLAN_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))
        yield
