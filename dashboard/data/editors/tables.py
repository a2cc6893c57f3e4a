"""Arrival rates and travel times."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from dashboard.data.editors import travel
from dashboard.state.session import Session
from dashboard.widgets import grid, ui
from engine import Study
from engine.arrays import Floats
from engine.messages import _
from engine.study.editing import with_rates, with_scaled_atom, with_travel

MOST_CELLS_AT_ONCE = 20_000


def show_rates(session: Session) -> None:
    stored, period = session.stored, session.period

    def scale() -> None:
        factor = 1 + st.session_state["scaled_by"] / 100
        session.change_study(with_scaled_atom(session.stored, st.session_state["scaled_atom"], factor))

    with st.form("scale", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            _("Atom"),
            list(stored.atom_labels),
            format_func=stored.atom_labels.__getitem__,
            key="scaled_atom",
            width=260,
        )
        st.number_input(_("Change its calls by (%)"), -100.0, None, 10.0, 5.0, "%g", "scaled_by", width=200)
        st.form_submit_button(
            _("Change the calls"), on_click=ui.guarded(scale), help=_("In every priority and period.")
        )
    if stored.periods and period is None:
        ui.alert(_("Choose a period, at the top, to edit its rates."), "info")
        return
    ui.note(_("Calls per hour, with a column for each priority."))
    _matrix(
        session,
        f"rates_{period}",
        [priority.name for priority in stored.priorities],
        lambda study: study.in_period(period).calls_per_hour,
        lambda study, rates: with_rates(study, rates, period),
    )


def show_travel(session: Session) -> None:
    stored, period = session.stored, session.period
    travel.show(session)
    labels, shown = list(stored.station_labels.values()), list(range(len(stored.stations)))
    if stored.travel_minutes.size > MOST_CELLS_AT_ONCE:
        shown = [st.selectbox(_("Station"), shown, format_func=labels.__getitem__, key="travel_station", width=300)]
    ui.note(_("Minutes from each station (a column) to each atom (a row)."))

    def changed(study: Study, columns: Floats) -> Study:
        minutes = study.in_period(period).travel_minutes.copy()
        minutes[shown] = columns.T
        return with_travel(study, minutes, period)

    _matrix(
        session,
        f"travel_{period}_{shown[0]}",
        [labels[at] for at in shown],
        lambda study: study.in_period(period).travel_minutes[shown].T,
        changed,
    )


def _matrix(
    session: Session,
    name: str,
    columns: list[str],
    values_of: Callable[[Study], Floats],
    study_of: Callable[[Study, Floats], Study],
) -> None:
    keys = [f"c{at}" for at in range(len(columns))]

    def frame_of(study: Study) -> pd.DataFrame:
        table = pd.DataFrame(values_of(study), columns=keys, copy=True)
        table.insert(0, "atom", list(study.atom_labels.values()))
        return table

    config = {
        key: st.column_config.NumberColumn(label, min_value=0, required=True)
        for key, label in zip(keys, columns, strict=True)
    }
    config["atom"] = st.column_config.TextColumn(_("Atom"), disabled=True, pinned=True)
    grid.edit(session, name, frame_of, lambda study, edited: study_of(study, edited[keys].to_numpy(float)), config)
