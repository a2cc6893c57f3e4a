"""The Map while it shows a roster: the ambulances of some hours, and under them the whole week."""

from functools import lru_cache

import streamlit as st

from dashboard.map import board, figures, reach, roster_editor, toolbar
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import rosters
from dashboard.widgets import header, ui
from dashboard.widgets.drag_map import Action, drag_map
from dashboard.widgets.roster import bars, picture
from dashboard.widgets.shading import shading
from engine import AmbuplanError, Evaluation, InputError, Roster, Scenario, Study
from engine.messages import _
from engine.shifts import Fleets, evaluate_hours, fleets_of, hours_of
from engine.shifts.figures import hourly_method
from engine.shifts.hours import alike
from engine.study import AS_STORED
from engine.study.calendar import hours_label


def show(session: Session, roster: Roster) -> None:
    study = session.stored
    top = header.show(session, _("A roster for {study}", study=study.name), with_period=False)
    fleets, hours = _fleets(study, roster), _hours_shown(session, roster)
    left, right = st.container(key="board").columns([61, 39], gap="medium")
    result = None
    with right:
        _choose_hours(session, fleets, hours)
        ui.note(_("These figures are for those hours. The whole week, and the shifts to edit, are under the map."))
        with ui.refusals():
            if ui.models_ready():
                result, today = _figures(study, fleets, hours, session.scenario)
                figures.show_for_hours(session, result, today)
    with left:
        _board(session, fleets, hours[0], result)
    toolbar.show(session, top)
    ui.heading(_("The whole week"))
    with st.container(), ui.refusals():
        if ui.models_ready():
            _week(session, roster, fleets)
    ui.heading(_("Shifts"))
    with st.container(horizontal=True):
        bars.downloads(study, roster)
    bars.show(study, roster)
    ui.heading(_("Edit the shifts"))
    ui.note(_("Under each day is how many such shifts start on it."))
    roster_editor.show(session, roster)


_fleets = lru_cache(maxsize=8)(fleets_of)


def _hours_shown(session: Session, roster: Roster) -> tuple[int, ...]:
    """All those with the same ambulances on duty as the chosen hour, at first the busiest."""
    hour = session.memory.get("roster_hour", int(hours_of(session.stored).calls.argmax()))
    return next(own for own in alike(_fleets(session.stored, roster)) if hour in own)


def _choose_hours(session: Session, fleets: Fleets, shown: tuple[int, ...]) -> None:
    labels = {
        own[0]: _("{count:,} on duty: {hours}", count=len(fleets[own[0]]), hours=hours_label(own))
        for own in sorted(alike(fleets), key=lambda own: -len(own))
    }
    ui.bound(
        st.selectbox,
        _("Hours on the map"),
        f"roster_hours_{hash(tuple(labels))}",
        shown[0],
        lambda hour: session.memory.update(roster_hour=hour),
        options=labels,
    )


@lru_cache(maxsize=32)
def _figures(
    study: Study, fleets: Fleets, hours: tuple[int, ...], scenario: Scenario
) -> tuple[Evaluation, Evaluation | None]:
    """The roster's in these hours, and today's in the same."""
    today = hours_of(study).today
    method = hourly_method(study, {*fleets, *today}, scenario)
    result = evaluate_hours(study, fleets, scenario, method, hours).require_result()
    try:
        return result, evaluate_hours(study, today, AS_STORED, method, hours).result
    except AmbuplanError:
        return result, None


def _board(session: Session, fleets: Fleets, hour: int, result: Evaluation | None) -> None:
    def act(action: Action) -> None:
        if action.kind == "post":
            raise InputError(_("A shift needs a station. To use a new place, add it as a station on the Data page."))
        if action.kind == "select":
            reach.select(session, action.station)
        if (roster := session.roster) and action.kind in ("move", "remove"):
            hours = _hours_shown(session, roster)
            unit = _fleets(session.stored, roster)[hours[0]].unit(action.unit)
            session.try_roster(roster.moved((unit.type, unit.station), hours, action.station or None))

    city = hours_of(session.stored).city(hour)
    if selected := reach.selected(session):
        shades, caption = reach.shown(session, selected)
    else:
        shades = shading(city, result, session.shade, session.scenario.demand)
        caption = _("An ambulance that you move takes the whole of its shifts with it.")
    drag_map(
        "map",
        city,
        fleets[hour],
        shading=shades,
        on_action=act,
        tiles=session.tiles,
        height=board.LEAST_HEIGHT,
        unit_notes=board.unit_notes(result),
        selected=selected or "",
        caption=caption,
    )


def _week(session: Session, roster: Roster, fleets: Fleets) -> None:
    study = session.stored
    today, week = results.weeks(study, (hours_of(study).today, fleets), session.scenario, session.method)
    ui.say(f"{rosters.effort(roster, week, today)} {rosters.thin_sentences(today, week)}")
    left, right = st.columns([61, 39], gap="medium")
    with left:
        picture.show(today, week)
    with right:
        ui.table(
            rosters.side_by_side(today, {_("Roster"): week}, roster),
            alt=_("The proposal beside today"),
            height="content",
        )
    ui.method_note(week.require_result().method, [rosters.basis(), *rosters.caveats(study)])
