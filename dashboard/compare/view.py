"""A comparison on the page."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.compare import sentences, tables
from dashboard.compare.plans import ComparedPlans, Entry
from dashboard.compare.ranks import Ranks, ranks_job
from dashboard.compare.report import report_html, report_workbook
from dashboard.state.session import Session
from dashboard.text import comparison, glossary
from dashboard.widgets import decks, navigation, ui
from dashboard.widgets.colours import Scale
from dashboard.widgets.move_map import move_layers
from dashboard.widgets.roster import bars, picture
from engine.measures import COMPARED
from engine.messages import _

MOVES_IN_VIEW = 8


def show(session: Session, compared: ComparedPlans) -> None:
    for problem in compared.problems:
        ui.alert(problem, "warning")
    if not compared.results:
        return
    summary, downloads = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
    names = [entry.name for entry in compared.entries]
    chosen = compared.best
    if len(names) > 1 or (names and not chosen):
        with downloads:
            name = ui.remembered(
                st.selectbox,
                _("Plan to recommend"),
                f"recommended_{hash(tuple(names))}",
                None,
                options=names,
                width=280,
                placeholder=_("The best of them"),
            )
        chosen = compared.entries[names.index(name)] if name else chosen
    with summary:
        _advice(compared, chosen)
    left, right = st.columns(2, gap="large") if len(names) < 3 else (st.container(), st.container())
    with left:
        ui.heading(
            _("Figures, and the change from today"),
            glossary.meaning(*(each.name for each in COMPARED), "points"),
        )
        ui.table(tables.figures(compared), alt=_("Each plan's figures beside today's"), height="content")
        ui.note(
            " ".join(
                [sentences.basis(compared), *dict.fromkeys(c for _name, each in compared.results for c in each.caveats)]
            )
        )
        if posts := tables.about_posts(compared):
            ui.note(" ".join(posts))
    with right:
        ranks = None if compared.todays_week else _ranks(session, compared)
        if compared.todays_week:
            ui.heading(_("Through the week"))
            picture.show(compared.todays_week, *((chosen.week, chosen.name) if chosen else ()))
    with downloads:
        _downloads(compared, chosen, ranks)
    scale = tables.change_scale(compared)
    for start in range(0, len(names), 2):
        for column, entry in zip(st.columns(2, gap="large"), compared.entries[start : start + 2], strict=False):
            with column:
                _plan(compared, entry, scale)


def _advice(compared: ComparedPlans, chosen: Entry | None) -> None:
    above, claim = st.container(), compared.claim(chosen)
    gain: Any = ui.computed("compare_gain", _("Finding how sure the gain is…"), claim, claim.range) if claim else None
    with above:
        first, *rest = sentences.advice(compared, chosen, gain)
        ui.answer(first)
        ui.say(" ".join(rest))
        for text in sentences.range_basis(compared, chosen):
            ui.note(text)


def _ranks(session: Session, compared: ComparedPlans) -> Ranks | None:
    ui.heading(_("Rank in each scenario"), glossary.meaning("rank", "scenario"))
    with ui.refusals():
        if ranks := ui.awaited(ranks_job(session, compared), "compare", _("Ranking in each scenario…")):
            ui.table(tables.ranks(compared, ranks), alt=_("Rank in each scenario"))
            ui.note(sentences.about_ranks(ranks))
            return ranks
    return None


def _downloads(compared: ComparedPlans, chosen: Entry | None, ranks: Ranks | None) -> None:
    name = _("{study} report", study=compared.study.name)
    about = _("One file that opens in any browser without a network. Print it, or save it as PDF, on A4.")
    ui.download(
        _("Download the report"),
        partial(report_html, compared, chosen, ranks),
        name,
        ".html",
        type="primary",
        help=about,
    )
    ui.download(
        _("Download the workbook"),
        partial(report_workbook, compared, chosen, ranks),
        name,
        ".xlsx",
        help=_("Every table, for Excel."),
    )
    if ranks is None and not compared.todays_week:
        ui.note(_("The ranks are left out until they are ready."))


def _plan(compared: ComparedPlans, entry: Entry, scale: Scale) -> None:
    study = compared.study
    ui.heading(entry.name)
    ui.say(" ".join([sentences.effort(entry, compared.todays_week), *sentences.winners_and_losers(entry)]))
    layers = move_layers(study, entry.result.placement, entry.moves)
    if entry.changes:
        minutes = entry.changes.minutes.tolist()
        layers[0] = decks.atoms_layer(
            study,
            [scale.rgb(value) for value in minutes],
            [_("{minutes:+,.2f} min", minutes=value) for value in minutes],
        )
    decks.show(layers, study, _("Map of the atoms that gain and lose"), key=f"compare_map_{entry.name}")
    if entry.changes:
        decks.legend(scale, *sentences.scale_ends(scale))
    with st.container(height=220 if len(entry.moves) > MOVES_IN_VIEW else "content", border=False):
        st.markdown("\n".join(f"1. {ui.md(comparison.move_sentence(study, move))}" for move in entry.moves))
    if entry.roster:
        bars.show(study, entry.roster)
    ui.button(_("Put on map"), navigation.put_on_map, entry.proposed, key=f"compare_to_map_{entry.name}")
