"""Today's fleet as the log shows it, in a table that can be corrected."""

from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.text import glossary
from dashboard.widgets import grid, ui
from dashboard.widgets.call_log.draft import Draft
from engine import AmbuplanError, Study, Unit, calls
from engine.calls.corrections import Entry, corrections_in, entries
from engine.messages import _, quoted
from engine.study.placement import USUAL_SERVICE_MINUTES

_serials = count()


def show(draft: Draft, study: Study, inference: calls.Inference) -> bool:
    """False while the table holds something that cannot be used."""
    titles = {"steady": _("Today's fleet: the log's own ambulances"), "given": _("Today's fleet: the study's")}
    ui.heading(titles.get(inference.kind, _("Today's fleet: an equivalent one, not the log's own ambulances")))
    # Streamlit keeps a table's edits apart from its data, so the data must stay as it was when they began.
    shown_for, key, frame = draft.memory.get("fleet", (None, "", None))
    if shown_for is not inference or key not in st.session_state:
        key, frame = f"inferred_{next(_serials)}", _frame(draft, study, inference)
        draft.memory["fleet"] = inference, key, frame
    edited = st.data_editor(
        frame,
        column_config=_columns(study),
        hide_index=True,
        key=key,
        on_change=lambda: draft.memory.update(touched=key),
        num_rows="dynamic",
        placeholder="",
        alt=_("Today's fleet"),
    )
    try:
        if draft.memory.get("touched") == key:
            draft.corrections = corrections_in(_entries(edited, study), inference)
    except AmbuplanError as error:
        ui.alert(str(error))
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        if draft.corrections:
            ui.note(_("You corrected {units}, and the fit follows.", units=quoted(draft.corrections)))
            ui.button(_("Undo my corrections"), _start_again, draft)
        else:
            ui.note(_("Double-click a cell to correct it, untick an ambulance to leave it out, or add a row."))
    return True


def _start_again(draft: Draft) -> None:
    draft.corrections = {}
    del draft.memory["fleet"]


def _frame(draft: Draft, study: Study, inference: calls.Inference) -> pd.DataFrame:
    labels = study.station_labels
    evidence = {
        each.unit.id: (each.hours_per_week, f"{each.sureness_label}: {labels[each.unit.station]}", each.basis_label)
        for each in inference.units
    }
    rows = [
        (
            *(in_study, unit.id, unit.type, labels.get(unit.station), unit.service_minutes, list(periods)),
            *evidence.get(unit.id, (None, None, None)),
        )
        for unit, periods, in_study in entries(inference, draft.corrections, [p.name for p in study.periods])
    ]
    kinds = {"unit": str, "type": str, "station": str, "minutes": float, "periods": list}
    return grid.frame(rows, used=bool, **kinds, hours=float, sure=str, basis=str).astype({"used": bool})


def _entries(edited: pd.DataFrame, study: Study) -> list[Entry]:
    ids = {label: id_ for id_, label in study.station_labels.items()}
    return [
        Entry(
            Unit(grid.text(row["unit"]), grid.text(row["type"]), ids.get(row["station"], ""), float(row["minutes"])),
            tuple(period.name for period in study.periods if period.name in grid.texts(row["periods"])),
            bool(row["used"]),
        )
        for row in edited.to_dict("records")
    ]


def _columns(study: Study) -> dict[str, Any]:
    column, periods = st.column_config, [period.name for period in study.periods]
    return {
        "origin": None,
        "used": column.CheckboxColumn(_("Use"), default=True, help=_("Those that hardly worked start unticked.")),
        "unit": column.TextColumn(_("Ambulance"), required=True),
        "type": column.TextColumn(_("Type"), required=True),
        "station": column.SelectboxColumn(_("Station"), options=list(study.station_labels.values()), required=True),
        "minutes": column.NumberColumn(
            _("Service (min)"),
            required=True,
            default=USUAL_SERVICE_MINUTES,
            format="%.0f",
            help=ui.md(glossary.meaning("service")),
        ),
        "periods": column.MultiselectColumn(_("On duty"), options=periods) if periods else None,
        "hours": column.NumberColumn(
            _("Hours a week"),
            format="%.0f",
            disabled=True,
            help=_("On duty by the log, of the week's 168. Choose periods to give an ambulance its own hours."),
        ),
        "sure": column.TextColumn(_("How sure"), disabled=True, help=_("The station that the log points to.")),
        "basis": column.TextColumn(_("Evidence"), disabled=True),
    }
