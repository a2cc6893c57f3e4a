"""The workspace's studies and plans, and what was deleted."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.session import Session
from dashboard.state.workspace import Plan
from dashboard.text import wording
from dashboard.widgets import navigation, ui
from engine import sample_names
from engine.files import study_zip
from engine.messages import _

MOST_DELETED_SHOWN = 20


def show(session: Session) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _studies(session)
    with right:
        _plans(session)
        _deleted(session)
    ui.note(_("All of this is kept in {folder}", folder=session.workspace.folder))


def _studies(session: Session) -> None:
    workspace = session.workspace

    def delete(study_id: str) -> None:
        workspace.delete(study_id)
        if study_id == session.study_id:
            session.open(study_id if study_id in sample_names() else next(iter(workspace.studies())))
        session.tell(_("Deleted. It can be restored from the list of deleted things."))

    ui.heading(_("Studies"))
    for study_id, name in workspace.studies().items():
        is_sample, is_saved = study_id in sample_names(), bool(workspace.revision(study_id))
        if is_sample:
            name = _("{study} (sample, edited)", study=name) if is_saved else _("{study} (sample)", study=name)
        with _row(name, f"study_{study_id}", study_id == session.study_id):
            ui.button(_("Open"), navigation.open_study, study_id, key=f"open_{study_id}")
            label = _("Discard edits") if is_sample else _("Delete")
            ui.button(label, delete, study_id, key=f"delete_{study_id}", disabled=not is_saved)
    study, about = session.stored, _("The city and today's fleet, without the plans. They stay in this workspace.")
    with st.container(horizontal=True):
        ui.download(_("Export the open study"), lambda: study_zip(study), study.name, ".zip", help=about)
        copy = replace(study, name=_("{study} (copy)", study=study.name))
        ui.button(_("Make a copy of it"), session.add_study, copy, icon=":material/content_copy:")


def _plans(session: Session) -> None:
    def open_(plan: Plan) -> None:
        session.open_plan(plan)
        navigation.go_to("map")

    ui.heading(_("Plans of {study}", study=session.stored.name))
    plans, problems = session.plans()
    for problem in problems:
        ui.alert(problem, "warning")
    if not plans:
        ui.note(_("There are none yet. On the Map page, move some ambulances and choose Save."))
    for at, plan in enumerate(plans):
        kind = _("roster") if plan.roster else plan.period
        details = ", ".join(filter(None, [kind, wording.scenario_label(session.stored, plan.scenario)]))
        with _row(f"{plan.name} ({details})", f"plan_{at}"):
            ui.button(_("Put on map"), open_, plan, key=f"open_plan_{plan.name}")
            delete = session.workspace.delete_plan
            ui.button(_("Delete"), delete, session.study_id, plan.name, key=f"delete_plan_{plan.name}")


def _deleted(session: Session) -> None:
    if items := session.workspace.deleted()[:MOST_DELETED_SHOWN]:
        ui.heading(_("Deleted"))
    for at, item in enumerate(items):
        name = item.name if item.study is None else _("{plan}, a plan of {study}", plan=item.name, study=item.study)
        with _row(name, f"deleted_{at}"):
            ui.button(_("Restore"), session.workspace.restore, item, key=f"restore_{item.path}")


def _row(name: str, key: str, is_open: bool = False) -> DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key)
    row.markdown(f"**{ui.md(name)}**" if is_open else ui.md(name), width="stretch")
    return row
