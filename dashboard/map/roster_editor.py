"""The roster on the map as a table: how many of each shift start on each day."""

import pandas as pd
import streamlit as st

from dashboard.state.session import Session
from dashboard.widgets import grid
from engine import InputError, Roster, Shift
from engine.messages import _
from engine.shifts import hours_of
from engine.study.calendar import clock, day_names
from engine.study.periods import HOURS_A_WEEK
from engine.study.validation import MOST_UNITS

DAYS = [f"day{at}" for at in range(7)]


def show(session: Session, roster: Roster) -> None:
    study, columns = session.stored, st.column_config
    types, labels = hours_of(study).units.types, study.station_labels

    def save(base: Roster, edited: pd.DataFrame) -> Roster:
        session.try_roster(roster_of(base, edited))
        return session.roster or base

    config = {
        "type": columns.SelectboxColumn(_("Type"), options=types, required=True, default=types[0]),
        "station": columns.SelectboxColumn(
            _("Station"), options=list(labels), format_func=lambda id_: labels[str(id_)], required=True
        ),
        "start": columns.SelectboxColumn(
            _("Starts at"), options=map(clock, range(24)), required=True, default=clock(7)
        ),
        "hours": columns.NumberColumn(
            _("Hours"), min_value=1, max_value=HOURS_A_WEEK, step=1, required=True, default=12
        ),
    }
    for key, name in zip(DAYS, day_names(), strict=True):
        config[key] = columns.NumberColumn(name, min_value=0, max_value=MOST_UNITS, step=1, default=1)
    grid.edit_value(session, "roster", roster, frame_of, save, config, num_rows="dynamic", alt=_("Shifts"))
    if session.roster is not roster:
        st.rerun()


def frame_of(roster: Roster) -> pd.DataFrame:
    rows = [(*post, clock(start), hours, *days) for (*post, start, hours), days in roster.by_day().items()]
    return grid.frame(rows, type=str, station=str, start=str, hours=float, **dict.fromkeys(DAYS, float))


def roster_of(base: Roster, edited: pd.DataFrame) -> Roster:
    if edited[["type", "station", "start", "hours"]].isna().to_numpy().any():
        raise InputError(_("Give every shift a type, a station, a start and its hours."))
    return base.with_shifts(
        Shift(row["type"], row["station"], 24 * day + int(row["start"][:2]), int(row["hours"]))
        for row in edited.to_dict("records")
        for day, key in enumerate(DAYS)
        for _shift in range(int(grid.optional(row[key]) or 0))
    )
