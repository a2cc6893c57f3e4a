"""A row of the ranking as moves from today: in a few words, and on a small map."""

from collections.abc import Mapping, Sequence

import streamlit as st

from dashboard.text.comparison import move_sentence
from dashboard.widgets import decks, ui
from dashboard.widgets.labels import station_names
from dashboard.widgets.move_map import move_layers
from engine import Placement, Study
from engine.geography.posts import with_posts
from engine.location import Move, moves_between
from engine.messages import _, ordinal, plural

LINE_LETTERS, CELL_LETTERS = 52, 130
TALL_ROW = 65  # a table wraps its text only in rows this tall
LIST_HEIGHT, MOST_UNSCROLLED = 100, 2


def in_brief(study: Study, placements: Sequence[Placement]) -> list[str]:
    """For each, as many whole moves as fit a table's cell, and how many more there are."""
    names = station_names(with_posts(study, *placements))
    return [_cell(moves_between(study.fleet, placement), names) for placement in placements]


def row_height(cells: Sequence[str]) -> int | None:
    return TALL_ROW if max(map(len, cells)) > LINE_LETTERS else None


def show(study: Study, placement: Placement, rank: int) -> None:
    study, moves = with_posts(study, placement), moves_between(study.fleet, placement)
    place = ordinal(rank)
    ui.answer(
        plural("{rank}: {count} move from today", "{rank}: {count} moves from today", len(moves), rank=place)
        if moves
        else _("{rank}: today's placement", rank=place)
    )
    layers = move_layers(study, placement, moves, decks.SMALL)
    decks.show(layers, study, _("Map of the moves from today"), size=decks.SMALL)
    with st.container(height=LIST_HEIGHT if len(moves) > MOST_UNSCROLLED else "content", border=False):
        ui.note("\n".join(move_sentence(study, move) for move in moves))


def _cell(moves: Sequence[Move], names: Mapping[str, str]) -> str:
    if not moves:
        return _("Today's placement")
    parts: list[str] = []
    for move in moves:
        part = f"{move.unit} → {names[move.destination]}" if move.destination else _("without {unit}", unit=move.unit)
        if parts and len("; ".join([*parts, part])) > CELL_LETTERS:
            break
        parts.append(part)
    listed, more = "; ".join(parts), len(moves) - len(parts)
    return _("{moves} and {count:,} more", moves=listed, count=more) if more else listed
