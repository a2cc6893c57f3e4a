"""The map of the moves that lead from today to a placement."""

from collections.abc import Sequence
from math import sqrt

import pydeck

from dashboard.text.comparison import move_sentence
from dashboard.widgets import decks
from dashboard.widgets.colours import type_styles
from dashboard.widgets.curves import arrow
from engine import Placement, Study
from engine.geography import map_layout
from engine.location import Move
from engine.messages import _

FEW_STATIONS, FEW_MOVES = 60, 20  # more are drawn finer


def move_layers(
    study: Study, placement: Placement, moves: Sequence[Move], size: decks.Size = decks.USUAL
) -> list[pydeck.Layer]:
    """An arrow for each move. Stations that lose all their units are hollow."""
    layout, styles = map_layout(study), type_styles(study, placement.types)
    width = 3 if len(moves) <= FEW_MOVES else 1
    rows = [
        {"path": path, "colour": styles[move.type].rgb, "width": width, "tip": decks.plain(move_sentence(study, move))}
        for move in moves
        if move.origin and move.destination
        for path in arrow(layout.station_points[move.origin], layout.station_points[move.destination], layout.bounds)
    ]
    radius = 5.0 if len(study.stations) <= FEW_STATIONS else 2.5
    dots = {move.origin: ((255, 255, 255), radius, _("none left")) for move in moves if move.origin}
    for station in dict.fromkeys(unit.station for unit in placement):
        units = [unit for unit in placement if unit.station == station]
        dots[station] = (
            styles[units[0].type].rgb,
            radius * (1 + 0.3 * sqrt(len(units) - 1)),
            ", ".join(unit.id for unit in units),
        )
    named = [station for move in moves for station in (move.destination, move.origin)]
    named += list(dots) if len(dots) <= 8 else []
    return [
        decks.atoms_layer(study),
        decks.paths_layer(rows),
        *decks.stations_layers(study, dots, named, size, decks.along(rows)),
    ]
