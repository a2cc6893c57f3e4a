"""What if I move, add or remove this ambulance, or calls rise?"""

import streamlit as st

from dashboard.map import board, call_time, dispatch, figures, next_move, roster, stress, toolbar, week
from dashboard.server import warmup
from dashboard.state import results
from dashboard.text import glossary
from dashboard.widgets import header, ui
from engine import AmbuplanError
from engine.compiled import NeedsCompiling
from engine.messages import _, translated


def show() -> None:
    session = ui.current()
    if session.roster:
        roster.show(session, session.roster)
        return
    top = header.show(session, session.study.name)
    left, right = st.container(key="board").columns([61, 39], gap="medium")
    result, refusal, method = None, "", results.map_method(session)
    with right:
        try:
            result = results.evaluation(session.study, session.placement, session.scenario, method, wait=False)
        except NeedsCompiling:
            if ui.models_ready(method):
                st.rerun()
        except AmbuplanError as error:
            refusal = str(error)
    with left:
        board.show(session, result)
    with right:
        if result:
            figures.show(session, result)
            suggestion = st.container(key="next_move")
        elif refusal and session.placement.units:
            ui.alert(refusal)
        elif refusal:
            ui.alert(
                _("There are no ambulances yet. Use Add, above the map, or enter the fleet on the Data page."), "info"
            )
    # Drawn after the figures, which are what someone who has just dropped an ambulance is waiting for.
    toolbar.show(session, top)
    if result and warmup.is_ready(method):
        with suggestion:
            next_move.show(session, result)
    if result:
        dispatch.show(result)
        call_time.show(session, result)
    if session.placement.units:
        stress.show(session)
    if session.stored.periods:
        week.show(session)
    if warnings := results.health(session.stored):
        with st.expander(_("Warnings about the data ({count:,})", count=len(warnings)), icon=":material/warning:"):
            ui.say("\n\n".join(warnings))
    with st.expander(_("Terms"), icon=":material/help:"):
        terms = sorted(glossary.terms().values(), key=lambda entry: entry[0].casefold())
        st.markdown("\n\n".join(f"**{ui.md(term)}.** {ui.md(meaning)}" for term, meaning in terms))
    if session.study.about:
        ui.note(translated(session.study.about))
