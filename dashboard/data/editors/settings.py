"""Priorities, periods and how the service works."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.session import Session
from dashboard.text import wording
from dashboard.widgets import grid, ui
from engine import InputError, Priority, Study
from engine.files.reading.shifts.names import typed_hours
from engine.messages import _
from engine.study import UNLIMITED
from engine.study.calendar import hours_label
from engine.study.editing import with_calendar, with_priorities
from engine.study.parts import DEFAULT_TARGET_MINUTES
from engine.study.validation import MOST_QUEUE_PLACES


def show_priorities(session: Session) -> None:
    stored = session.stored
    listed = [name for priority in stored.priorities for tier in priority.responders for name in tier]
    own = [name for period in stored.periods for name in stored.in_period(period.name).fleet.types]
    types = sorted({*stored.fleet.types, *own, *listed})
    tiers = [f"tier{at}" for at in range(max(3, *(len(priority.responders) for priority in stored.priorities)))]

    def frame_of(study: Study) -> pd.DataFrame:
        rows = [
            (
                at + 1,
                p.name,
                p.target_minutes,
                *(list(tier) for tier in (*p.responders, *[()] * len(tiers))[: len(tiers)]),
            )
            for at, p in enumerate(study.priorities)
        ]
        return grid.frame(rows, order=float, name=str, target=float, **dict.fromkeys(tiers, list))

    def shown(row: Any) -> dict[str, Any]:
        responders = tuple(filter(None, (grid.texts(getattr(row, tier)) for tier in tiers)))
        return {"name": grid.text(row.name), "responders": responders, "target_minutes": float(row.target)}

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        edited = edited.sort_values("order", kind="stable")
        return with_priorities(study, grid.records(edited, Priority, study.priorities, shown), grid.origins(edited))

    config = {
        "order": st.column_config.NumberColumn(_("Order"), help=_("The lowest number is the most urgent.")),
        "name": st.column_config.TextColumn(_("Priority"), required=True),
        "target": st.column_config.NumberColumn(_("Target (min)"), required=True, default=DEFAULT_TARGET_MINUTES),
    }
    for at, tier in enumerate(tiers):
        label = _("Types sent first") if at == 0 else _("Choice {choice}, if none is free", choice=at + 1)
        config[tier] = st.column_config.MultiselectColumn(label, options=types, accept_new_options=True)
    ui.note(_("A type that a priority does not list never answers it. With no types listed, every type answers."))
    grid.edit(session, "priorities", frame_of, study_of, config, num_rows="dynamic", alt=_("Priorities"))


def show_periods(session: Session) -> None:
    def frame_of(study: Study) -> pd.DataFrame:
        rows = [(period.name, hours_label(period.hours), period.hours_per_week) for period in study.periods]
        return grid.frame(rows, name=str, clock=str, hours=float)

    def stated(study: Study, row: Any, origin: int | None) -> tuple[str, float | tuple[int, ...]]:
        """Clock hours count only if they were typed, and then settle the hours a week."""
        is_typed = grid.text(row.clock) not in ("", "" if origin is None else hours_label(study.periods[origin].hours))
        return grid.text(row.name), typed_hours(grid.text(row.clock)) if is_typed else float(row.hours)

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        origins = grid.origins(edited)
        periods = [stated(study, row, origin) for row, origin in zip(edited.itertuples(), origins, strict=True)]
        return with_calendar(study, periods, origins)

    ui.note(
        _(
            "Parts of the week, such as day and night, each with its own calls. A new one starts with the week's mean "
            "rates."
        )
    )
    config = {
        "name": st.column_config.TextColumn(_("Period"), required=True),
        "clock": st.column_config.TextColumn(
            _("Clock hours"), help=_('Such as "07-19", or "Mon-Fri 07-19; Sat 07-13".')
        ),
        "hours": st.column_config.NumberColumn(_("Hours a week (of 168)"), required=True),
    }
    grid.edit(session, "periods", frame_of, study_of, config, num_rows="dynamic", alt=_("Periods"), width=720)


def show_service(session: Session) -> None:
    study, model = session.stored, session.stored.model

    def rename(name: str) -> None:
        if not name.strip():
            raise InputError(_("Give the study a name."))
        session.change_study(replace(session.stored, name=name.strip()))

    def setting(widget: Any, label: str, name: str, value: Any, **options: Any) -> None:
        def change(new: Any) -> None:
            new = UNLIMITED if new is None else new
            session.change_study(replace(session.stored, model=replace(session.stored.model, **{name: new})))

        ui.bound(widget, label, f"model_{name}", value, change, **options)

    def choice(label: str, name: str, labels: dict[Any, str]) -> None:
        setting(st.selectbox, label, name, getattr(model, name), options=labels)

    left, right = st.columns(2, gap="large")
    with left:
        ui.bound(st.text_input, _("Name"), "study_name", study.name, rename)
        ui.bound(
            st.text_area,
            _("Sources and assumptions"),
            "study_about",
            study.about,
            lambda text: session.change_study(replace(session.stored, about=text)),
            height=200,
        )
    with right:
        choice(_("Who is sent"), "dispatch", wording.dispatch_labels())
        if st.toggle(
            _("Limit the queue"),
            model.queue_capacity != UNLIMITED,
            key=f"limited_{model.queue_capacity != UNLIMITED}",
            on_change=ui.guarded(_toggle_queue, session),
        ):
            setting(
                st.number_input,
                _("Calls that can wait"),
                "queue_capacity",
                model.queue_capacity,
                min_value=0,
                max_value=MOST_QUEUE_PLACES,
            )
        choice(_("Who leaves the queue first"), "discipline", wording.discipline_labels())
        choice(
            _("A call that waited is reached"),
            "queued_travel_from",
            {"station": _("From the ambulance's station"), "scene": _("From the previous call")},
        )
        setting(
            st.toggle,
            _("Service time follows travel time"),
            "calibrate",
            model.calibrate,
            help=_("An ambulance that is moved closer to its calls then finishes them sooner."),
        )


def _toggle_queue(session: Session) -> None:
    study = session.stored
    places: Any = 10 if study.model.queue_capacity == UNLIMITED else UNLIMITED
    session.change_study(replace(study, model=replace(study.model, queue_capacity=places)))
