"""Work whose early results are worth looking at."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

from dashboard.state import rankings
from dashboard.state.jobs import JOBS, Job
from dashboard.state.session import Session
from dashboard.widgets import ui
from engine import Ranking
from engine.messages import _

Value = TypeVar("Value")


def computed(label: str, key: Hashable, work: Callable[[Job[Value]], Value]) -> tuple[Value | None, bool]:
    """Like `ui.computed`, for a search."""
    return awaited(JOBS.want(ui.current(), "search", key, work), "search", label)


def awaited(job: Job[Value], slot: str, label: str) -> tuple[Value | None, bool]:
    """Like `ui.awaited`, but gives the best so far while the work goes on, and whether the result is final."""
    with st.container():
        if (final := ui.awaited(job, slot, label)) is not None or job.error or job.cancelled:
            return final, not job.cancelled
        _redraw_when_better(job, early := job.result)
    return early, False


def ranking(session: Session) -> tuple[Ranking | None, bool]:
    """First a small set, then the usual one, and in the end all placements if idle time allows."""
    found, is_final = awaited(rankings.ranking_job(session), "ranking", _("Ranking the placements…"))
    if found and is_final and (whole := rankings.idle_ranking_job(session)):
        if whole.running:
            redraw_when_done(whole)
        return whole.result or found, True
    return found, is_final


@st.fragment(run_every=ui.POLL_SECONDS)
def _redraw_when_better(job: Job[Any], shown: object) -> None:
    if job.result is not shown:
        st.rerun()


@st.fragment(run_every=2 * ui.POLL_SECONDS)
def redraw_when_done(job: Job[Any]) -> None:
    if not job.running:
        st.rerun()
