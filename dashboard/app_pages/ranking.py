"""Which placements are best, where is mine, and why?"""

import streamlit as st

from dashboard import navigation, results, ui
from dashboard.panels import header, ranking_list, ranking_settings, ranking_why, scenario
from engine import GeneralRanking, Ranking
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Which placements are best?"))
    if not session.placement.units:
        ui.alert(_("There are no ambulances to rank yet."), "info")
        navigation.link("data", _("Enter the fleet"))
        return
    with top:
        all_scenarios = st.toggle(
            _("All six scenarios"),
            key="all_scenarios",
            persist_state="session",
            help=ui.md(
                _("Rank by the mean index over today's calls, +25% and +50%, each with the queue and with none.")
            ),
        )
        scenario.show(session)
        ranking_settings.show(session)
    ranking: Ranking | GeneralRanking | None
    if all_scenarios:
        found = ui.awaited(results.all_scenarios_job(session), "scenarios", _("Ranking in each scenario…"))
        ranking = ranking_settings.general_ranking(found) if found else None
    else:
        ranking = ui.awaited(results.ranking_job(session), "ranking", _("Ranking the placements…"))
    if ranking:
        ranking_list.summary(session, ranking)
        chosen = ranking_list.show(session, ranking)
        ranking_why.show(session, ranking, chosen)
