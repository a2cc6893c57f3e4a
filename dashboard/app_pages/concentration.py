"""Should I spread or cluster, and which stations matter?"""

import streamlit as st

from dashboard import results, ui
from dashboard.panels import concentration, ranking_settings
from engine.messages import _


def show() -> None:
    session = ui.current()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(_("Spread out, or gather?"), anchor=False, width="stretch")
        ranking_settings.show(session)
    found = ui.awaited(results.all_scenarios_job(session), "scenarios", _("Ranking in each scenario…"))
    if found:
        concentration.show(session, ranking_settings.general_ranking(found))
