"""Which of my saved plans do I take to the board?"""

import streamlit as st

from dashboard.compare import view
from dashboard.compare.plans import candidates, compared_plans
from dashboard.text import wording
from dashboard.widgets import header, navigation, scenario, ui
from engine.messages import _

FIRST_SHOWN = 4


def show() -> None:
    session = ui.current()
    with header.show(session, _("Which plan goes to the board?")):
        scenario.show(session)
    plans, chosen = candidates(session), []
    if plans:
        names = list(plans)
        key = f"compared_{hash(tuple(names))}"
        picked = ui.remembered(
            st.multiselect,
            _("Plans to compare with today"),
            key,
            names[-FIRST_SHOWN:],
            options=names,
            placeholder=_("None"),
        )
        chosen = [plans[name] for name in picked]
    else:
        ui.alert(_("There are no plans to compare yet. Save one on the Map page, or from a recommendation."), "info")
        with st.container(horizontal=True):
            navigation.link("map", _("Go to the map"))
            navigation.link("recommend", _("See the recommendations"))
    for plan in chosen:
        if plan.scenario != session.scenario or (plan.period != session.period and not plan.roster):
            saved = ", ".join(filter(None, [plan.period, wording.scenario_label(session.stored, plan.scenario)]))
            ui.note(
                _(
                    '"{plan}" was saved with: {scenario}. Here every plan has the scenario chosen above.',
                    plan=plan.name,
                    scenario=saved,
                )
            )
    if chosen or session.study.fleet.units:
        view.show(session, compared_plans(session, chosen))
