"""The manual's walk-through, from a Brazilian dispatch export."""

from engine.messages import speaking
from tests.browser import rig
from tests.tour import city
from tests.tour.walk import NAME, Walk


def test_raw_files_become_a_report_and_a_roster_in_portuguese(browser, tmp_path):
    with rig.serve_dashboard() as server, rig.open_tab(browser, locale="pt-BR") as tab, speaking("pt_BR"):
        walk = Walk(tab.page)
        report = walk.to_a_report(server.url, city.write_files(tmp_path, "pt_BR"), "Vermelho")
        assert NAME in report
        assert "o modelo concorda com o registro" in report
        assert "para Vila Nova" in report  # the crowded district over the river, which has no ambulance
        assert NAME in walk.to_a_roster()
        assert tab.errors == []
