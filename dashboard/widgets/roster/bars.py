"""A roster as bars over the week: on a page, in the report, and as a sheet for the wall."""

from datetime import date
from functools import partial
from importlib.resources import files
from typing import Any

import pandas as pd
import streamlit as st
from babel.dates import format_date
from jinja2 import Environment, StrictUndefined

from dashboard.text import rosters
from dashboard.widgets import ui
from dashboard.widgets.colours import type_styles
from engine import Roster, Shift, Study
from engine.files import workbook_bytes
from engine.messages import _, language
from engine.shifts import hours_of
from engine.shifts.weeks import unit_ids
from engine.study.calendar import clock, day_names
from engine.study.periods import HOURS_A_WEEK

ROWS_IN_VIEW = 22


def show(study: Study, roster: Roster) -> None:
    with st.container(height=460 if len(roster.rows()) > ROWS_IN_VIEW else "content", border=False):
        st.html(html(study, roster))


def downloads(study: Study, roster: Roster) -> None:
    name = _("{study} roster", study=study.name)
    about = _("Opens in any browser. Print it on A4 or A3, sideways.")
    ui.download(_("Sheet for the wall"), partial(wall_sheet, study, roster), name, ".html", help=about)
    ui.download(_("Shifts for Excel"), partial(workbook, study, roster), name, ".xlsx")


def html(study: Study, roster: Roster) -> str:
    """A row for each ambulance, with its own styles."""
    styles = type_styles(study, (shift.type for shift in roster.shifts))
    rows = [
        {
            "unit": unit,
            "station": study.station_labels[row[0].station],
            "colour": styles[row[0].type].colour,
            "bars": [bar for shift in row for bar in _bars(shift)],
        }
        for unit, row in _named_rows(study, roster)
    ]
    return _rendered("bars.html", rows=rows, days=day_names(), corner=f"{_('Ambulance')}, {_('Station').lower()}")


def wall_sheet(study: Study, roster: Roster) -> bytes:
    note = _(
        "Each row is one ambulance, and each bar a shift, with the hours at which it starts and ends. {hours:,} "
        "ambulance-hours a week.",
        hours=roster.unit_hours,
    )
    return _rendered(
        "wall.html",
        language=language().replace("_", "-"),
        title=_("The week's shifts: {study}", study=study.name),
        notes=[note, *rosters.caveats(study), f"Ambuplan, {format_date(date.today(), 'long', language())}"],
        bars=html(study, roster),
    ).encode()


def workbook(study: Study, roster: Roster) -> bytes:
    rows, days = [], day_names()
    for unit, row in _named_rows(study, roster):
        cells = [", ".join(rosters.times(s.start, s.hours) for s in row if s.start // 24 == day) for day in range(7)]
        rows.append([unit, row[0].type, study.station_labels[row[0].station], *cells])
    listed = [
        (s.type, study.station_labels[s.station], days[s.start // 24], clock(s.start), s.hours) for s in roster.shifts
    ]
    post = [_("Type"), _("Station")]
    return workbook_bytes(
        {
            _("Roster"): pd.DataFrame(rows, columns=[_("Ambulance"), *post, *days]),
            _("Shifts"): pd.DataFrame(listed, columns=[*post, _("Day"), _("Starts at"), _("Hours")]),
        }
    )


def _named_rows(study: Study, roster: Roster) -> list[tuple[str, list[Shift]]]:
    """By the ids that the map shows."""
    ids, rows = unit_ids(hours_of(study), roster), roster.rows()
    posts = [(row[0].type, row[0].station) for row in rows]
    return [(ids.get((post, posts[:at].count(post)), post[0]), rows[at]) for at, post in enumerate(posts)]


def _bars(shift: Shift) -> list[tuple[str, str, str]]:
    """Left edge, width and text. What runs past Sunday midnight is a second bar, on Monday."""
    end = shift.start + shift.hours
    pieces = [(shift.start, end, rosters.times(shift.start, shift.hours))]
    if end > HOURS_A_WEEK:
        pieces = [(shift.start, HOURS_A_WEEK, f"{shift.start % 24:02}–"), (0, end - HOURS_A_WEEK, f"–{end % 24:02}")]
    return [(f"{a / HOURS_A_WEEK:.3%}", f"{(b - a) / HOURS_A_WEEK:.3%}", text) for a, b, text in pieces]


def _rendered(name: str, **values: Any) -> str:
    text = files("dashboard.widgets.roster").joinpath(name).read_text(encoding="utf-8")
    return Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(text).render(values)
