"""Under the map: where a call's time goes, and what less of it would be worth."""

from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from dashboard.state.session import Session
from dashboard.text import wording
from dashboard.widgets import plots, scenario, ui
from engine import Evaluation
from engine.call_time import Stage, Worth, logged_stages, modelled_stages, worth_of_change
from engine.messages import _, number

USUAL_CHANGE = -10.0
SHORTER_STAYS = (10, 20, 30, 45, 60)
COLOURS = {
    "travel": "#55606e",
    "on_scene": "#0b5cad",
    "to_hospital": "#0f766e",
    "at_hospital": "#a84300",
    "rest": "#5b3fa3",
}


def show(session: Session, result: Evaluation) -> None:
    section = st.expander(_("Where a call's time goes"), icon=":material/timer:", key="time_section", on_change="rerun")
    if not section.open:
        return
    with section, ui.refusals():
        logged = logged_stages(session.stored.observed)
        stages = logged or modelled_stages(result)
        ui.answer(_("A call keeps an ambulance for {minutes:,.0f} min.", minutes=sum(s.minutes_a_call for s in stages)))
        plots.show(_chart(stages, bool(logged)), _("Where a call's time goes"))
        ui.note(" ".join(_about(logged)))
        if ui.models_ready():
            _what_if(session, result, logged)


def _chart(stages: list[Stage], is_logged: bool) -> go.Figure:
    labels = {
        "travel": _("Reaching the scene"),
        "on_scene": _("On scene"),
        "to_hospital": _("Driving to hospital"),
        "at_hospital": _("At hospital"),
        "rest": _("Not in the log") if is_logged else _("On scene, at hospital and on the way back"),
    }
    chart = plots.figure(_("Minutes, averaged over all calls"), "", 150)
    for stage in stages:
        look = {"name": labels[stage.name], "marker_color": COLOURS[stage.name], "hoverinfo": "skip"}
        text = {"text": [number(stage.minutes_a_call, ",.1f")], "insidetextanchor": "middle", "textfont_color": "white"}
        chart.add_bar(x=[stage.minutes_a_call], y=[""], orientation="h", **look, **text)
    return chart.update_layout(barmode="stack", legend_traceorder="normal")


def _about(logged: list[Stage]) -> list[str]:
    if not logged:
        return [_("A call log with the times of leaving the scene and of reaching the hospital shows each part.")]
    return [_("From the call log.")] + [
        _(
            "{share:.0%} of calls go to hospital, where the ambulance stays {minutes:,.0f} min. So 10 min less there "
            "is {each:,.1f} min less on the average call.",
            share=stage.share,
            minutes=stage.minutes,
            each=10 * stage.share,
        )
        for stage in logged
        if stage.name == "at_hospital"
    ]


def _what_if(session: Session, result: Evaluation, logged: list[Stage]) -> None:
    shortest = min(unit.service_minutes for unit in result.placement)
    at_hospital = _shorter_stays(logged)
    steps = {**at_hospital, **scenario.service_changes(session.scenario), **at_hospital}
    steps = {change: text for change, text in steps.items() if change and change > -shortest}
    liked = session.scenario.service_change_minutes, *at_hospital, USUAL_CHANGE, *steps
    first = next(change for change in liked if change in steps)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        minutes = ui.choice(_("What if"), f"service_what_if_{first}", steps, first, width=300)
        changed = replace(session.scenario, service_change_minutes=minutes)
        ui.button(_("Make it the scenario"), session.try_out, None, changed, disabled=changed == session.scenario)
    case = result.study, result.placement, changed, result.method
    if worth := ui.computed(
        "worth", _("Finding what it is worth…"), ("worth", *case), lambda job: worth_of_change(*case, job.report)
    ):
        ui.answer(" ".join(worth_sentences(worth, minutes < 0)))
        ui.method_note(
            worth.quick.method, [_("Each further ambulance is put where it gains most, and no other moves.")]
        )


def _shorter_stays(logged: list[Stage]) -> dict[float, str]:
    """By what they take off the average call."""
    return {
        round(-minutes * stage.share, 1): _("{minutes:g} min less at hospital", minutes=minutes)
        for stage in logged
        for minutes in SHORTER_STAYS
        if stage.name == "at_hospital" and minutes < stage.minutes
    }


def worth_sentences(worth: Worth, is_shorter: bool) -> list[str]:
    slow, quick = (each and wording.minutes(each.mean_response_minutes) for each in (worth.slow, worth.quick))
    if not slow:
        response = _(
            "With the longer calls the fleet cannot keep up. With the shorter, the response is {quick}.", quick=quick
        )
    else:
        before, now = (slow, quick) if is_shorter else (quick, slow)
        response = _("The mean response goes from {before} to {now}.", before=before, now=now)
    units = (
        _("about {count:,.1f}", count=worth.units) if worth.is_reached else _("over {count:,.0f}", count=worth.units)
    )
    values = {"units": units, "hours": worth.hours_a_week}
    if is_shorter:
        return [
            response,
            _("That is worth {units} more ambulances, and frees {hours:,.0f} crew-hours a week.", **values),
        ]
    return [
        response,
        _("Making up for it takes {units} more ambulances. It ties up {hours:,.0f} crew-hours a week.", **values),
    ]
