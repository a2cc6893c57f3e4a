"""How many ambulances at each hour of the week, on which shifts."""

from dataclasses import replace

import streamlit as st

import engine
from dashboard.recommend import aims, proposal, shift_rules
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import comparison, rosters
from dashboard.widgets import navigation, ui
from dashboard.widgets.roster import bars, picture
from engine import InputError
from engine.messages import _
from engine.shifts import ShiftPlan, hours_of


def show(session: Session) -> None:
    study = session.stored
    try:
        fleets = hours_of(study).today
    except InputError as error:
        ui.alert(str(error), "info")
        navigation.link("data", _("Go to the Data page"))
        return
    asked = shift_rules.show(session)
    for caveat in rosters.caveats(study):
        ui.alert(caveat, "warning")
    if plan := _plan(session, asked):
        _proposal(session, replace(plan, roster=replace(plan.roster, hourly_costs=asked.costs)))
    else:
        (today,) = results.weeks(study, (fleets,), session.scenario, session.method)
        ui.answer(rosters.thin_sentences(today))
        picture.show(today)
        ui.note(rosters.basis())


def _plan(session: Session, asked: shift_rules.Asked) -> ShiftPlan | None:
    if asked.unit_hours is None and asked.target is None:
        ui.note(_("Enter the target."))
        return None
    # The Goal menu knows only the chosen period's types, and one that is off duty then may still move.
    settings = replace(aims.settings_of(session), goal=asked.goal)
    fixed = {*session.study.fleet.types} - {*settings.move}
    settings = replace(settings, move=tuple(name for name in hours_of(session.stored).units.types if name not in fixed))
    case = session.stored, asked.rules, settings, session.scenario
    return ui.computed(
        "search",
        _("Planning the week…"),
        ("shifts", *case, asked.unit_hours, asked.target),
        lambda job: engine.plan_shifts(*case, unit_hours=asked.unit_hours, target=asked.target, progress=job.report),
    )


def _proposal(session: Session, plan: ShiftPlan) -> None:
    study, roster, result = session.stored, plan.roster, plan.figures.require_result()
    ui.answer(rosters.answer(plan))
    ui.say(f"{rosters.effort(roster, plan.figures, plan.today)} {rosters.sources_of_gain(plan)}")
    with st.container():
        _confirmation(session, plan)
    if price := comparison.trade_off(plan.goal, result, plan.today.result):
        ui.alert(price, "warning")
    left, right = st.columns([62, 38], gap="medium")
    with left:
        picture.show(plan.today, plan.figures)
        ui.note(rosters.thin_sentences(plan.today, plan.figures))
    with right:
        proposal.buttons(session, _("Roster of {hours:,} hours", hours=roster.unit_hours), roster, "shifts")
        ui.table(
            rosters.side_by_side(plan.today, {_("Roster"): plan.figures}, roster),
            alt=_("The proposal beside today"),
            height="content",
        )
        ui.method_note(result.method, [rosters.basis(), *result.caveats])
    ui.heading(_("Shifts"), _("Each row is one ambulance. To change a shift, put the roster on the map."))
    with st.container(horizontal=True):
        bars.downloads(study, roster)
    bars.show(study, roster)


def _confirmation(session: Session, plan: ShiftPlan) -> None:
    study, scenario = session.stored, session.scenario
    key = "trials", study, scenario, plan.goal, plan.figures.fleets, plan.flat and plan.flat.fleets
    label = _("Simulating the week beside today's…")
    if trials := ui.computed("trials", label, key, lambda job: plan.trials(study, scenario, progress=job.report)):
        simulated, doubts = rosters.confirmation(plan, trials)
        if simulated:
            ui.say(" ".join(simulated))
        if doubts:
            ui.alert(" ".join(doubts), "warning")
