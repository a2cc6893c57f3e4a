"""Each page's first useful answer in a capital and a metropolis, beside opening the Map there."""

import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row
from engine import Study, save_study
from tests import cities
from tests.browser import rig, steps

# In the order of the visit, so that each page has the work of those before it to get past.
ANSWERS = {
    "Ranking": "has a mean response of",
    "Concentration": "^Placements that|rank about alike",
    "Recommend": "One move gives|No move was found",
    "Simulation": "Beside the model",
    "Compare": "Today the mean response is",
}


def run() -> Iterator[Row]:
    yield from _visit("40 units", cities.rio() if cities.OUTSIDE.is_dir() else cities.plain_city(1, 160, 40))
    yield from _visit("300 units", cities.metropolis())


def _visit(name: str, study: Study) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, rig.chromium() as browser:
        save_study(study, Path(folder, "city"))
        with (
            rig.serve_dashboard(str(Path(folder, "city")), env={"AMBUPLAN_CACHE": folder}) as server,
            rig.open_tab(browser) as tab,
        ):
            page, start = tab.page, time.perf_counter()
            page.goto(server.url)
            steps.headline(page, "mean_response").wait_for()
            opening = time.perf_counter() - start
            steps.headline(page, "rank").filter(has_text=" of ").wait_for()
            ranked = time.perf_counter() - start - opening
            yield Row(f"First rank after the Map's figures, {name}", ranked, "opening the Map", opening, at_most=1)
            for title, answer in ANSWERS.items():
                page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
                # Not before the click: with no graphics card, the browser takes seconds over the last page's map.
                start = time.perf_counter()
                page.locator("[data-stale=false]").get_by_text(re.compile(answer)).first.wait_for()
                waited = time.perf_counter() - start
                yield Row(f"First answer on {title}, {name}", waited, "opening the Map", opening, at_most=1)
