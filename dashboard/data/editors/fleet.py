"""Today's ambulances."""

from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import glossary
from dashboard.widgets import grid, ui
from engine import Placement, Study, Unit
from engine.messages import _
from engine.study.editing import has_own_fleets, with_fleet, with_more_units, with_own_fleets
from engine.study.placement import USUAL_SERVICE_MINUTES
from engine.study.validation import MOST_UNITS


def show(session: Session) -> None:
    stored, period = session.stored, session.period
    if stored.periods:
        ui.bound(
            st.toggle,
            _("Each period has its own fleet"),
            "own_fleets",
            has_own_fleets(stored),
            lambda wanted: session.change_study(with_own_fleets(session.stored, wanted)),
        )
    if has_own_fleets(stored) and period is None:
        ui.alert(_("Choose a period, at the top, to edit its fleet."), "info")
        return
    if not session.study.fleet.units:
        ui.alert(
            _("There are no ambulances yet. Say how many you have, then correct their stations here or on the map."),
            "info",
        )
    _add_several(session)
    if not session.study.fleet.units:
        return
    labels = stored.station_labels
    ids = {label: id_ for id_, label in labels.items()}

    def frame_of(study: Study) -> pd.DataFrame:
        rows = [(u.id, u.type, labels[u.station], u.service_minutes) for u in study.in_period(period).fleet]
        return grid.frame(rows, unit=str, type=str, station=str, minutes=float)

    def shown(row: Any) -> dict[str, Any]:
        names = {"id": grid.text(row.unit), "type": grid.text(row.type), "station": ids.get(row.station, "")}
        return {**names, "service_minutes": float(row.minutes)}

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        units = grid.records(edited, Unit, study.in_period(period).fleet.units, shown)
        return with_fleet(study, Placement(units), period)

    config = {
        "unit": st.column_config.TextColumn(_("Ambulance"), required=True),
        "type": st.column_config.TextColumn(_("Type"), required=True),
        "station": st.column_config.SelectboxColumn(_("Station"), options=list(ids), required=True),
        "minutes": st.column_config.NumberColumn(
            _("Service time (min)"), required=True, help=ui.md(glossary.meaning("service"))
        ),
    }
    grid.edit(session, f"fleet_{period}", frame_of, study_of, config, num_rows="dynamic", alt=_("Today's fleet"))
    for warning in results.health(session.study):
        ui.alert(warning, "warning")


def _add_several(session: Session) -> None:
    def add() -> None:
        count, unit_type, minutes = (st.session_state[f"several_{name}"] for name in ("count", "type", "minutes"))
        session.change_study(with_more_units(session.stored, unit_type.strip(), count, minutes, session.period))

    with (
        st.form("several", border=False, enter_to_submit=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.number_input(_("Number of ambulances"), 1, MOST_UNITS, key="several_count", width=180)
        st.text_input(_("Type"), "BLS", key="several_type", width=140, help=_("Such as BLS (basic) or ALS (advanced)."))
        st.number_input(
            _("Service time (min)"),
            1.0,
            None,
            USUAL_SERVICE_MINUTES,
            5.0,
            "%g",
            "several_minutes",
            ui.md(glossary.meaning("service")),
            width=180,
        )
        st.form_submit_button(
            _("Add ambulances"), on_click=ui.guarded(add), type="secondary" if session.study.fleet.units else "primary"
        )
