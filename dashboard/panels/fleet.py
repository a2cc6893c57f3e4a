"""Entering today's fleet."""

import pandas as pd
import streamlit as st

from dashboard import glossary, ui
from dashboard.panels.toolbar import USUAL_SERVICE_MINUTES
from dashboard.session import Session
from engine import Placement, Unit
from engine.messages import _
from engine.study.editing import with_more_units
from engine.study.validation import MOST_UNITS


def show(session: Session) -> None:
    study = session.study
    ui.heading(_("Today's fleet"), glossary.meaning("placement", "service"))
    if not study.fleet.units:
        ui.alert(_("There are no ambulances yet. Say how many you have, then correct their stations."), "info")
    with st.form("more_units", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input(_("Number of ambulances"), 1, MOST_UNITS, width=180)
        unit_type = st.text_input(_("Type"), "BLS", width=140)
        minutes = st.number_input(_("Service time (min)"), 1.0, value=USUAL_SERVICE_MINUTES, step=5.0, width=180)
        if st.form_submit_button(_("Add ambulances")):
            session.make_today(with_more_units(study, unit_type.strip(), count, minutes).fleet)
            st.rerun()
    labels = study.station_labels
    ids = {label: id_ for id_, label in labels.items()}
    frame = pd.DataFrame(
        [(unit.id, unit.type, labels[unit.station], unit.service_minutes) for unit in study.fleet],
        columns=["unit", "type", "station", "minutes"],
    ).astype({"unit": str, "type": str, "station": str, "minutes": float})
    config = {
        "unit": st.column_config.TextColumn(_("Ambulance"), required=True),
        "type": st.column_config.TextColumn(_("Type"), required=True),
        "station": st.column_config.SelectboxColumn(_("Station"), options=list(ids), required=True),
        "minutes": st.column_config.NumberColumn(_("Service time (min)"), required=True),
    }
    with st.form("fleet", border=False):
        edited = st.data_editor(frame, column_config=config, num_rows="dynamic", key=f"fleet_{study.fingerprint}")
        if st.form_submit_button(_("Save the fleet"), type="primary"):
            session.make_today(Placement(Unit(r.unit, r.type, ids[r.station], r.minutes) for r in edited.itertuples()))
            st.rerun()
