from playwright.sync_api import expect

from tests.browser import rig, steps
from tests.engine.calls.test_call_logs import log_text


def test_a_log_becomes_a_study(page, tmp_path):
    (tmp_path / "log.csv").write_text(log_text(), encoding="utf-8")
    with rig.serve_dashboard() as server:
        steps.open_map(page, server.url)
        steps.open_page(page, "Data")
        page.get_by_role("tab", name="Import a call log").click()
        expect(page.get_by_text("An export from your dispatch system")).to_be_visible()
        steps.upload(page, [tmp_path / "log.csv"])
        steps.click(page, "Create a study")
        page.get_by_role("tab", name="Check").click()
        expect(page.get_by_text("arrived 10.0 min after the call")).to_be_visible()
