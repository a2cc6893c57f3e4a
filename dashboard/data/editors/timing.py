"""What a response takes besides the table's travel time, with its effect on today's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state import results
from dashboard.state.session import Session
from dashboard.widgets import grid, headline, ui
from engine import Priority, Study
from engine.messages import _
from engine.response import usual_range
from engine.study import AS_STORED
from engine.study.editing import without_timing

EXAMPLE_TRIP_MINUTES = 10.0
MOST_ROWS_IN_SIGHT = 7


def show(session: Session) -> None:
    parts = {"priorities": _("By priority"), "periods": _("By period"), "atoms": _("By atom")}
    if not session.stored.periods:
        del parts["periods"]
    tables, effect = st.columns([62, 38], gap="large")
    with tables:
        # One table at a time: saving one starts the others afresh, which would lose the next edit in them.
        look: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed"}
        part = ui.remembered(st.radio, _("Times to enter"), "timing", "priorities", options=parts, **look)
        {"priorities": _priorities, "periods": _periods, "atoms": _atoms}[part](session)
    with effect:
        with ui.refusals():
            _effect(session)
        if session.stored.observed and session.stored.observed.errors:
            ui.note(_("These times were fitted to the call log. If you change them, its check no longer holds."))
        ui.button(
            _("Clear all these times"),
            lambda: session.change_study(without_timing(session.stored)),
            help=_("A response is then only the wait and the table's travel time. Undo edit brings them back."),
            disabled=not session.stored.has_timing,
        )


def show_in_words(priorities: Sequence[Priority]) -> None:
    """What each priority's figures mean for a call."""

    def spread(mean: float, variation: float) -> str:
        if not mean * variation:
            return _("Always {mean:,.1f} min", mean=mean)
        low, high = usual_range(mean, variation)
        return _("{mean:,.1f} min, usually {low:,.1f} to {high:,.1f}", mean=mean, low=low, high=high)

    rows = [
        (
            priority.name,
            spread(priority.delay_minutes, priority.delay_variation),
            spread(EXAMPLE_TRIP_MINUTES * priority.travel_factor, priority.travel_variation),
        )
        for priority in priorities
    ]
    trip = _("A trip of {minutes:g} minutes in the table takes", minutes=EXAMPLE_TRIP_MINUTES)
    ui.table(pd.DataFrame(rows, columns=[_("Priority"), _("Taking the call and setting off take"), trip]))
    ui.note(_('"Usually" is eight times in ten. One time in ten is quicker, and one slower.'))


def _priorities(session: Session) -> None:
    varies = _("0% is always the same. With 40%, what averages 10 minutes usually takes from 6 to 15.")
    factor = _("Multiplies the table's travel times: 0.8 is a fifth quicker, as with lights and sirens.")
    grace = _("How long after its target a call is still on time. A log without seconds allows 0.5 on average.")
    columns = {
        "handling_minutes": (_("Take the call (min)"), _("The average from the call until an ambulance can be sent.")),
        "turnout_minutes": (_("Set off (min)"), _("The average from the crew's alert until the ambulance moves.")),
        "delay_variation": (_("These vary by (%)"), varies),
        "travel_factor": (_("Travel factor"), factor),
        "travel_variation": (_("Trips vary by (%)"), varies),
        "grace_minutes": (_("Grace (min)"), grace),
    }
    _edit(session, "priorities", _("Priority"), [priority.name for priority in session.stored.priorities], columns)
    show_in_words(session.stored.priorities)


def _periods(session: Session) -> None:
    columns = {"travel_factor": (_("Travel factor"), "")}
    _edit(session, "periods", _("Period"), [period.name for period in session.stored.periods], columns)
    ui.note(_("With 1.2, a 10-minute trip takes 12 in that period, as in a rush hour. With 1 nothing changes."))


def _atoms(session: Session) -> None:
    columns = {"access_minutes": (_("Access time (min)"), "")}
    _edit(session, "atoms", _("Atom"), list(session.stored.atom_labels.values()), columns)
    ui.note(
        _(
            "Minutes added to every trip to that atom, as for gates, hills or tall buildings. Enter less than 0 where "
            "it is quicker to reach than the table says."
        )
    )


def _edit(session: Session, part: str, title: str, names: list[str], columns: Mapping[str, tuple[str, str]]) -> None:
    """`part` is the study's field that lists the records. `columns` gives some of their fields a label and help."""
    scales = {key: 100 if key.endswith("variation") else 1 for key in columns}

    def frame_of(study: Study) -> pd.DataFrame:
        figures = ([getattr(record, key) * scales[key] for key in columns] for record in getattr(study, part))
        rows = [(name, *own) for name, own in zip(names, figures, strict=True)]
        return grid.frame(rows, name=str, **dict.fromkeys(columns, float))

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        records: Any = list(getattr(study, part))
        before = frame_of(study)
        for key in columns:
            for at in edited.index[edited[key] != before[key]]:
                typed, default = edited[key][at], getattr(type(records[at]), key)
                records[at] = replace(records[at], **{key: default if pd.isna(typed) else float(typed) / scales[key]})
        return replace(study, **{part: records})

    config: dict[str, Any] = {"name": st.column_config.TextColumn(title, disabled=True)}
    for key, (label, meaning) in columns.items():
        digits = "%.2f" if scales[key] == 1 else "%.0f"  # with three decimals, 1.574 is over a thousand in Brazil
        config[key] = st.column_config.NumberColumn(label, format=digits, help=ui.md(meaning) or None)
    height = "content" if len(names) <= MOST_ROWS_IN_SIGHT else 33 * (MOST_ROWS_IN_SIGHT + 1)
    grid.edit(session, f"timing_{part}", frame_of, study_of, config, height=height, alt=title)


def _effect(session: Session) -> None:
    study = session.study
    if not study.fleet.units:
        ui.alert(_("Enter the fleet to see what these times do to today's figures."), "info")
        return
    if not ui.models_ready(method := results.map_method(session)):
        return
    result = results.evaluation(study, study.fleet, AS_STORED, method)
    before = session.before_last_edit
    ui.note(_("Today's placement, and what the last edit changed:") if before else _("Today's placement:"))
    earlier = results.today(before, AS_STORED, method) if before else None
    with st.container(key="headline"):
        headline.show(st.columns(3, gap="xsmall"), result, earlier)
    for warning in results.health(session.stored):
        ui.alert(warning, "warning")
