"""The mean response, nine in ten and on time, each with its change."""

import re
from collections.abc import Sequence
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.text import glossary, wording
from dashboard.widgets import ui
from engine import Evaluation
from engine.measures import P90, RESPONSE, WITHIN_TARGET, Measure

MEASURES = {"mean_response": RESPONSE, "p90": P90, "on_time": WITHIN_TARGET}


def show(columns: Sequence[DeltaGenerator], result: Evaluation, earlier: Evaluation | None) -> None:
    """Gains are blue and losses orange, which people who confuse red and green can tell apart."""
    for column, (key, measure) in zip(columns, MEASURES.items(), strict=True):
        now, before = measure.of(result), measure.of(earlier or result)
        with column.container(key=key):
            st.metric(
                re.sub(r" \(.*\)$", "", measure.label()),  # the figure carries the unit
                wording.figure(measure, now),
                wording.change(now, before, measure.spec) or None,
                "blue" if measure.cost(now - before) < 0 else "orange",
                help=ui.md(glossary.meaning(measure.name)),
            )


def change_html(measure: Measure, now: float, before: float) -> str:
    """The same change in the same colours, for a table."""
    text = wording.change(now, before, measure.spec)
    tone = "fig-gain" if measure.cost(now - before) < 0 else "fig-loss"
    return text and f'<span class="{tone}">{escape(text)}</span>'
