"""Under the map: who answers whom."""

from collections import defaultdict
from math import sqrt
from typing import Any

import pydeck
import streamlit as st

from dashboard.widgets import decks, ui
from dashboard.widgets.colours import type_styles
from dashboard.widgets.curves import bowed
from engine import Evaluation
from engine.geography import map_layout
from engine.messages import _

MOST_LINES = 600


def show(result: Evaluation) -> None:
    section = st.expander(_("Who answers whom"), icon=":material/route:", key="dispatch_section", on_change="rerun")
    if not section.open:
        return
    with section:
        ui.say(
            _(
                "{share:.0%} of calls are answered from outside their own atom. Each line runs from a station to an "
                "atom that it serves: the wider, the more calls.",
                share=result.outside_share,
            )
        )
        unit = st.selectbox(
            _("Ambulance"),
            [unit.unit for unit in result.units],
            index=None,
            placeholder=_("All ambulances"),
            key="dispatch_unit",
            width=300,
        )
        decks.show(_layers(result, unit), result.study, _("Map of which stations answer which atoms"))


def _layers(result: Evaluation, only_unit: str | None) -> list[pydeck.Layer]:
    study, layout = result.study, map_layout(result.study)
    styles = type_styles(study, result.placement.types)
    shares: defaultdict[tuple[str, str], Any] = defaultdict(float)
    units: defaultdict[str, list[str]] = defaultdict(list)
    for unit, row in zip(result.placement, result.dispatch_shares, strict=True):
        if only_unit in (None, unit.id):
            shares[unit.type, unit.station] += row
            units[unit.station].append(unit.id)
    flows = [
        (share, *group, atom)
        for group, row in shares.items()
        for atom, share in zip(study.atoms, row.tolist(), strict=True)
    ]
    flows.sort(key=lambda flow: -flow[0])
    types = list(styles)
    lines = [
        {
            "path": bowed(
                layout.station_points[station], layout.atom_points[atom.id], 0.08 + 0.06 * types.index(unit_type)
            ),
            "colour": [*styles[unit_type].rgb, 150],
            "width": max(14 * sqrt(share / flows[0][0]) - 1, 0.5),
            "tip": decks.plain(
                _(
                    "{type} from {station} to {atom}: {share:.1%} of all calls",
                    type=unit_type,
                    station=study.station_labels[station],
                    atom=study.atom_labels[atom.id],
                    share=share,
                )
            ),
        }
        for share, unit_type, station, atom in flows[:MOST_LINES]
        if share > 0.01 * flows[0][0]
    ]
    dots = {station: ((255, 255, 255), 7.0, ", ".join(ids)) for station, ids in units.items()}
    return [decks.atoms_layer(study), decks.paths_layer(lines), *decks.stations_layers(study, dots)]
