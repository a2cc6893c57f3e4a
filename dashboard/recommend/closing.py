"""Which station could close?"""

import streamlit as st

import engine
from dashboard.recommend import aims, proposal, ranges, station_maps, station_words
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import comparison
from dashboard.widgets import meanwhile, ui
from engine import Evaluation
from engine.location import Closure, Closures
from engine.messages import _, plural, quoted


def show(session: Session) -> None:
    study, in_use = session.study, False
    left, right = st.columns([45, 55], gap="medium")
    with left:
        if len({unit.station for unit in study.fleet}) < len(study.stations):
            in_use = ui.remembered(st.toggle, _("Move only to stations in use"), "closing_in_use", True)
        case = study, aims.settings_of(session), session.scenario
        found, is_final = meanwhile.computed(
            _("Trying each station…"),
            ("closing", *case, in_use),
            lambda job: engine.station_closures(*case, reopen=not in_use, progress=job.report, keep=job.keep),
        )
        if not found:
            return
        station_words.answer(_answer(found), is_final, all(each.meets_cap for each in found.closures[:1]))
        if found.empty:
            ui.say(_empty_sentence(found))
        if closure := _chosen(found):
            _take_up(session, found, closure, is_final)
        for sentence in _needed_sentences(found):
            ui.note(sentence)
        station_words.goal_note(session, found.goal)
    with right:
        station_maps.show_losses(found, closure)
        if closure:
            proposal.figures(_result(found, closure))


def _result(found: Closures, closure: Closure) -> Evaluation:
    return results.evaluation(found.today.study, closure.placement, found.today.scenario, found.today.method)


def _answer(found: Closures) -> str:
    if not found.closures:
        return _("No station that has an ambulance can close.")
    best = found.closures[0]
    station = found.today.study.station_labels[best.station]
    figure = comparison.goal_sentence(found.goal, _result(found, best), found.today)
    if not best.gains:
        return _("Closing {station} costs least, leaving {figure}.", station=station, figure=figure)
    return plural(
        "{station} could close: its ambulance does better elsewhere, for {figure}. The move gains, not the closing.",
        "{station} could close: its ambulances do better elsewhere, for {figure}. The moves gain, not the closing.",
        len(best.moves),
        station=station,
        figure=figure,
    )


def _empty_sentence(found: Closures) -> str:
    return plural(
        "{count:,} station has no ambulance, so closing it costs nothing today: {stations}.",
        "{count:,} stations have no ambulance, so closing them costs nothing today: {stations}.",
        len(found.empty),
        stations=quoted((found.today.study.station_labels[station] for station in found.empty), 2),
    )


def _chosen(found: Closures) -> Closure | None:
    def change(closure: Closure) -> str:
        return station_words.with_cap(station_words.gain_words(found.goal, -closure.loss), closure.meets_cap)

    names = found.today.study.station_labels
    rows = {each.station: (names[each.station], change(each), each) for each in found.closures}
    return station_words.one_of(_("Which station could close?"), "closing", rows)


def _take_up(session: Session, found: Closures, closure: Closure, is_final: bool) -> None:
    study, result = found.today.study, _result(found, closure)
    proposal.buttons(
        session, _("Without {station}", station=study.station_labels[closure.station]), closure.placement, "closing"
    )
    proposal.listed(study, closure.moves)
    if opened := [id_ for id_ in found.empty if any(move.destination == id_ for move in closure.moves)]:
        names = quoted(study.station_labels[id_] for id_ in opened)
        ui.say(_("This puts back into use: {stations}.", stations=names))
    station_words.cautions(found.goal, result, found.today, -closure.loss)
    if is_final and closure.gains:
        ranges.show(session, {"": result})
    notes = [_("Each figure is for closing that station alone, so they do not add up.")]
    if not closure.proven_best:
        notes.append(_("These are the best moves found. Better ones may exist."))
    ui.note(" ".join(notes))


def _needed_sentences(found: Closures) -> list[str]:
    def named(obstacle: str) -> str:
        return quoted(found.today.study.station_labels[id_] for id_, own in found.needed if own == obstacle)

    sentences = {
        "must_stay": _("Cannot close, since an ambulance there must stay: {stations}.", stations=named("must_stay")),
        "no_room": _("Cannot close, since the other stations have no room: {stations}.", stations=named("no_room")),
        "overload": _("Cannot close, since the fleet would not keep up: {stations}.", stations=named("overload")),
    }
    return [sentence for obstacle, sentence in sentences.items() if obstacle in dict(found.needed).values()]
