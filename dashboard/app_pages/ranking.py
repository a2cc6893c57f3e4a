"""Which placements are best, where is mine, and why?"""

import streamlit as st

from dashboard.ranking import explanation, listing, settings
from dashboard.widgets import header, meanwhile, navigation, scenario, ui
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Which placements are best?"))
    if not session.placement.units:
        navigation.ask_for_fleet(_("There are no ambulances to rank yet."))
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
        settings.show(session)
    general, is_whole = settings.general_ranking(session) if all_scenarios else (None, False)
    if all_scenarios and not is_whole:
        ui.note(_("Until all the scenarios are ranked, this is the ranking in one."))
    if ranking := general if is_whole else meanwhile.ranking(session)[0]:
        listing.summary(session, ranking)
        chosen = listing.show(session, ranking)
        explanation.show(session, ranking, chosen)
