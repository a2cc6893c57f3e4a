"""One proposed placement: its moves, its figures, and the buttons that take it up."""

from collections.abc import Sequence

import streamlit as st

from dashboard.recommend import aims
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import comparison
from dashboard.widgets import decks, navigation, ui
from dashboard.widgets.move_map import move_layers
from engine import Evaluation, Goal, Placement, Roster, Study
from engine.location import Move, moves_between
from engine.messages import _

MOST_MOVES_LISTED = 12


def show(session: Session, name: str, result: Evaluation, key: str) -> None:
    study, placement = result.study, result.placement
    moves = moves_between(study.fleet, placement)
    trade_off(aims.settings_of(session).goal, result)
    left, right = st.columns(2, gap="large")
    with left:
        listed(study, moves)
        buttons(session, name, placement, key)
        figures(result)
    with right:
        decks.show(move_layers(study, placement, moves), study, _("Map of the moves from today"))


def trade_off(goal: Goal, result: Evaluation) -> None:
    if price := comparison.trade_off(goal, result, results.today_beside(result)):
        ui.alert(price, "warning")


def listed(study: Study, moves: Sequence[Move]) -> None:
    with st.container(height=300 if len(moves) > MOST_MOVES_LISTED else "content", border=False):
        st.markdown(
            "\n".join(f"1. {ui.md(comparison.move_sentence(study, move))}" for move in moves) or _("Nothing moves.")
        )


def buttons(session: Session, name: str, proposed: Placement | Roster, key: str) -> None:
    with st.container(horizontal=True):
        ui.button(_("Put on map"), navigation.put_on_map, proposed, key=f"{key}_to_map", type="primary")
        ui.button(_("Save as a plan"), session.save_proposal, name, proposed, key=f"{key}_save")


def figures(result: Evaluation) -> None:
    table = comparison.side_by_side(results.today_beside(result), {_("Proposed"): result})
    ui.table(table, alt=_("The proposal beside today"), height="content")
    ui.method_note(result.method, result.caveats)
