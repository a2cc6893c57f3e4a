"""From drop to figures and rank with ten sessions letting go at once, beside one session alone.

The browser shares the machine with the server, so the delays include its drawing of all ten pages.
"""

from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Page

from benchmarks.drag import FIGURES, WATCH
from benchmarks.measure import Row
from engine import Ranking, load_study, rank
from tests.browser import rig
from tests.browser.test_main_job import expect_figures
from tests.browser.test_sessions import SESSIONS, different_moves, hold, open_sessions

ROUNDS = 10
DELAY = """(patience) => Promise.race([
    window.delay,
    new Promise((_, reject) => setTimeout(() => reject(new Error("The figures did not change.")), patience)),
])"""


def run(rounds: int = ROUNDS) -> Iterator[Row]:
    ranking = rank(load_study("bauru"))
    alone, together = (_on_a_new_server(count, ranking, rounds) for count in (1, SESSIONS))
    for name, summary in (("median", median), ("worst", max)):
        work = f"Drop to figures and rank, {SESSIONS} sessions at once, {name} of {len(together)} drops"
        yield Row(work, summary(together), f"one session, {name} of {len(alone)}", summary(alone))


def _on_a_new_server(sessions: int, ranking: Ranking, rounds: int) -> list[float]:
    with (
        rig.chromium() as browser,
        rig.serve_dashboard("bauru") as server,
        open_sessions(browser, server, sessions) as pages,
    ):
        return _delays(pages, ranking, rounds)


def _delays(pages: list[Page], ranking: Ranking, rounds: int) -> list[float]:
    study, delays = ranking.space.study, []
    for moves in different_moves(study, len(pages), rounds):
        hold(pages, moves)
        pages[0].wait_for_timeout(400)
        for page in pages:
            page.evaluate(WATCH, FIGURES)
        for page in pages:
            page.mouse.up()
        delays += [page.evaluate(DELAY, rig.PATIENCE_SECONDS * 1000) / 1000 for page in pages]
    for page, move in zip(pages, moves, strict=True):
        expect_figures(page, study, move.placement, ranking)
    return delays
