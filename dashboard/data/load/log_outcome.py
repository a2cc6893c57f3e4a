"""What was understood of a log, and the step that makes it a study."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard.data import observed
from dashboard.data.editors import timing
from dashboard.data.load import log_fleet, naming
from dashboard.data.load.pile import put_away
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import wording
from dashboard.widgets import ui
from dashboard.widgets.call_log.draft import Draft
from dashboard.widgets.verdict import marked
from engine import Placement, Study, calls
from engine.calls.corrections import entries, with_entries
from engine.messages import _
from engine.study.observed import Observed


def show(draft: Draft, session: Session) -> calls.CallImport | None:
    """Gives the import as last inferred, if there is one."""
    settings, base = draft.chosen_settings(), session.stored if draft.updates else None
    understood, asked = st.container(), st.container()
    action, progress = st.container(horizontal=True, vertical_alignment="bottom"), st.container()
    cautions, fleet_table, fitted, folded = (st.container() for _part in range(4))
    with progress:
        inferred, ready = draft.imported("inferred", settings, base)
        if inferred is None and settings.fit:
            counting = replace(settings, fit=False, fleet=Placement(), streets=None)
            inferred = draft.imported("counted", counting, base).result
        else:
            draft.forget("counted")
    if inferred is None:
        return None
    result, study = inferred, inferred.reading.study
    if study and inferred.inference:
        with fleet_table:
            ready &= log_fleet.show(draft, study, inferred.inference)
    if not (study and inferred.inference and draft.corrections):
        draft.forget("corrected")
    elif ready:
        listed = entries(inferred.inference, draft.corrections, [period.name for period in study.periods])
        with progress:
            corrected, ready = draft.imported("corrected", with_entries(settings, listed), base)
        result = corrected or inferred
    with understood:
        if study and study.observed:
            _counts(study, study.observed)
    with asked:
        draft.answers.ask(result.reading, folded=folded)
    if final := result.reading.study:
        if result.inference:
            verdict = results.verdict(final)
            understood.markdown(marked(verdict, ui.md(verdict.sentence)))
        with action:
            if not draft.updates:
                naming.ask(final)
            label = _("Update the open study") if draft.updates else _("Create a study")
            ui.button(label, _finish, session, draft, final, type="primary", disabled=not ready)
        if ready:
            with progress:
                ui.note(_next_step(draft, final))
        with fitted:
            _fit(final, result.inference)
    with cautions:
        if result.warnings:
            ui.alert("\n".join(result.warnings), "warning")
    if study and study.observed:
        with folded, st.expander(_("Rows and columns left out")):
            observed.rate_note(study, study.observed)
            observed.row_counts(study.observed)
            if unused := result.unused_columns.items():
                ui.table(pd.DataFrame(list(unused), columns=[_("Column"), _("Why it is not used")]))
    return inferred


def _counts(study: Study, seen: Observed) -> None:
    ui.answer(calls.span_sentence(seen))
    listed = (_('{count:,} of "{priority}"', count=count, priority=name) for name, count in seen.calls_by_priority)
    sentence = _(
        "Atoms: {atoms:,}. Calls by priority, most urgent first: {listed}.",
        atoms=len(study.atoms),
        listed="; ".join(listed),
    )
    ui.say(sentence)
    if study.streets:
        ui.note(" ".join(wording.travel_sentences(study)))


def _next_step(draft: Draft, study: Study) -> str:
    if not (draft.updates or draft.settings.stations):
        return _("Add a file of your stations first, if you can. Without one, ambulances wait in the middle of atoms.")
    if not study.fleet.units:
        return _("The log shows no fleet, so you will enter your ambulances next.")
    if draft.settings.fit:
        return _("Look over the fleet below first. All of it can be changed later, under Edit.")
    return _("Only the calls and service times will come from the log.")


def _fit(study: Study, inference: calls.Inference | None) -> None:
    if inference is None:
        return
    if inference.findings or study.has_timing:
        ui.heading(_("What was fitted"))
        ui.say("\n".join(inference.findings))
    if study.has_timing:
        timing.show_in_words(study.priorities)
    if inference.unfitted:
        ui.heading(_("What the log could not tell"))
        ui.alert("\n\n".join(inference.unfitted), "info")


def _finish(session: Session, draft: Draft, study: Study) -> None:
    if draft.updates:
        session.change_study(study)
        session.tell(
            _("The study's rates, periods, service times and delays now come from the log.")
            if draft.settings.fit
            else _("The study's rates, periods and service times now come from the log.")
        )
    else:
        session.add_study(naming.named(study))
        session.tell(
            _("The study is saved, fitted to the log.")
            if draft.settings.fit
            else _("The study is saved. Its fleet and travel times are guesses: correct them under Edit.")
        )
    put_away()
