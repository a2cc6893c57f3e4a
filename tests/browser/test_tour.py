"""The manual's walk-through, from a Brazilian dispatch export."""

import re

from playwright.sync_api import expect

from engine.messages import speaking
from tests.browser import rig, steps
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
        steps.open_page(tab.page, "Mapa")
        steps.unfold(tab.page, "Para onde vai o tempo")
        # Six calls in ten go to hospital: 10 min × 0.6 × 3.56 calls an hour × 168 hours.
        expect(tab.page.get_by_text(re.compile("libera (59|60|61) horas"))).to_be_visible()
        assert tab.errors == []
