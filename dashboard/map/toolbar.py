"""The buttons above the map."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.map import reach
from dashboard.state.session import Session
from dashboard.text import glossary
from dashboard.widgets import scenario, ui
from dashboard.widgets.shading import shade_labels
from engine import InputError, Roster
from engine.geography.places import build_station
from engine.messages import _
from engine.shifts import with_roster
from engine.study import Post, natural_order
from engine.study.placement import USUAL_SERVICE_MINUTES


def show(session: Session, row: DeltaGenerator) -> None:
    with row:
        ui.button(_("Undo"), session.undo, icon=":material/undo:", disabled=not session.history)
        about_reset = _("Back to today's placement and calls.")
        ui.button(_("Reset"), session.reset, icon=":material/restart_alt:", help=about_reset, disabled=session.is_today)
        if session.roster:
            ui.button(_("Close the roster"), session.try_out, session.placement, icon=":material/close:")
        else:
            with st.popover(_("Add"), icon=":material/add:", key="add_menu"):
                _add(session)
            with st.popover(_("Remove"), icon=":material/remove:", key="remove_menu", disabled=not session.placement):
                _remove(session)
        scenario.show(session)
        with st.popover(_("Save"), icon=":material/save:", key="save_menu"):
            _save(session)
        with st.popover(_("View"), icon=":material/layers:", key="view_menu"):
            labels = shade_labels()
            ui.attribute(st.radio, _("Colour the atoms by"), session, "shade", options=labels)
            reach.show_choices(session)
            about_tiles = _("Fetched from OpenStreetMap when there is a network. Everything else works offline.")
            ui.attribute(st.toggle, _("Street map"), session, "tiles", help=about_tiles)


def _add(session: Session) -> None:
    study = session.study
    responders = {name for priority in study.priorities for tier in priority.responders for name in tier}
    types = sorted({*study.fleet.types, *session.placement.types, *responders}, key=natural_order) or ["BLS"]
    unit_type = st.selectbox(_("Type"), types, key="add_type", accept_new_options=True)
    labels = session.study_with_posts.station_labels
    st.selectbox(_("Station"), list(labels), format_func=labels.__getitem__, key="add_station")
    known = next((fleet for fleet in (session.placement, study.fleet) if unit_type in fleet.types), None)
    minutes_key = f"add_minutes_{study.fingerprint}_{unit_type}"
    st.number_input(
        _("Service time (min)"),
        min_value=0.001,
        value=float(known.mean_service_minutes(unit_type)) if known else USUAL_SERVICE_MINUTES,
        step=5.0,
        key=minutes_key,
        help=ui.md(glossary.meaning("service")),
    )

    def add() -> None:
        state = st.session_state
        if state.get(minutes_key) is None or not state["add_type"]:
            raise InputError(_("Give the new ambulance a type and a service time."))
        session.try_out(session.placement.add(state["add_type"].strip(), state["add_station"], state[minutes_key]))

    ui.button(_("Add ambulance"), add, type="primary")


def _remove(session: Session) -> None:
    st.selectbox(_("Ambulance"), [unit.id for unit in session.placement], key="remove_unit")

    def remove() -> None:
        session.try_out(session.placement.remove(st.session_state["remove_unit"]))

    ui.button(_("Remove ambulance"), remove, type="primary")


def _save(session: Session) -> None:
    with st.form("save_plan", border=False, clear_on_submit=True):
        st.text_input(_("Name of the plan"), key="plan_name", max_chars=100)
        save = ui.guarded(lambda: session.save_plan(st.session_state["plan_name"]))
        st.form_submit_button(_("Save as a plan"), type="primary", on_click=save, disabled=not session.placement.units)
    if roster := session.roster:
        about = _("A copy of the study in which this roster is today's, with a period for each set of ambulances.")
        ui.button(_("Save as a new study"), _adopt, session, roster, help=about)
        return
    posts = session.study_with_posts.posts
    for post in posts:
        _build(session, post)
    ui.button(
        _("Make this today's placement, with new stations") if posts else _("Make this today's placement"),
        lambda: session.make_today(session.placement),
        help=_("Changes are then measured from it."),
        disabled=session.placement == session.study.fleet,
    )


def _adopt(session: Session, roster: Roster) -> None:
    name = _("{study} with a roster", study=session.stored.name)
    session.add_study(replace(with_roster(session.stored, roster), name=name))


def _build(session: Session, post: Post) -> None:
    key = f"station_name_{post.id}"

    def build() -> None:
        session.change_study(study := build_station(session.stored, post.id, st.session_state[key]))
        session.tell(_('"{station}" is now a station of the study.', station=study.stations[-1].name))

    with st.form(f"build_{post.id}", border=False):
        units = ", ".join(unit.id for unit in session.placement if unit.station == post.id)
        st.text_input(ui.md(f"{post.name} ({units})"), key=key, max_chars=100, placeholder=_("Name of the station"))
        st.form_submit_button(_("Make it a station"), on_click=ui.guarded(build))
