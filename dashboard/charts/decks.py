"""The read-only maps. They need no network: the atoms are their own background."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from math import cos, log2, radians, sqrt
from typing import Any

import numpy as np
import pydeck
import streamlit as st
from pydeck.types import String

from dashboard.colours import DIVERGING, NO_VALUE, Rgb, Scale, to_rgb, type_styles
from engine import Concentration, Evaluation, Study
from engine.geography import map_layout
from engine.messages import _

HEIGHT = 460
MOST_LINES = 600
MOST_LABELS = 30
INK = (28, 37, 48)
# pydeck asks a tile host for its style unless it is given one.
NO_BASE_MAP = 'data:application/json,{"version":8,"sources":{},"layers":[]}'
RHO_SCALE = Scale(-0.6, 0.6, DIVERGING, "+.1f")


def show(layers: Sequence[pydeck.Layer], study: Study, description: str, width: int = 620) -> None:
    """`width` is the narrowest that the map is likely to be, in pixels."""
    layout = map_layout(study)
    west, south, east, north = layout.bounds
    latitude = (south + north) / 2
    degrees_a_pixel = max((east - west) / width, (north - south) / cos(radians(latitude)) / HEIGHT, 1e-7) * 1.1
    view = pydeck.ViewState(latitude=latitude, longitude=(west + east) / 2, zoom=log2(360 / 512 / degrees_a_pixel))
    deck = pydeck.Deck(list(layers), initial_view_state=view, map_style=NO_BASE_MAP, tooltip={"text": "{tip}"})
    st.pydeck_chart(deck, height=HEIGHT, alt=description)
    if layout.schematic:
        st.caption(_("Schematic layout, drawn from travel times"))


def legend(scale: Scale, low: str, high: str) -> None:
    colours = ",".join(scale.palette)
    st.html(
        f'<div class="fig-key"><span>{escape(low)}</span><i style="background:linear-gradient(90deg,{colours})"></i>'
        f"<span>{escape(high)}</span></div>"
    )


def atoms_layer(study: Study, colours: Sequence[Rgb] | None = None, tips: Sequence[str] | None = None) -> pydeck.Layer:
    shapes = map_layout(study).atom_shapes
    features = [
        {
            "type": "Feature",
            "geometry": shapes[atom.id],
            "properties": {
                "colour": colours[at] if colours else (243, 245, 248),
                "tip": plain(study.atom_labels[atom.id] + (f": {tips[at]}" if tips else "")),
            },
        }
        for at, atom in enumerate(study.atoms)
    ]
    return pydeck.Layer(
        "GeoJsonLayer",
        {"type": "FeatureCollection", "features": features},
        id="atoms",
        get_fill_color="properties.colour",
        get_line_color=[170, 178, 188],
        line_width_min_pixels=1,
        pickable=True,
    )


def stations_layers(study: Study, dots: Mapping[str, tuple[Rgb, float, str]]) -> list[pydeck.Layer]:
    """`dots` gives stations a colour, a radius in pixels and a tooltip."""
    points = map_layout(study).station_points
    rows = [
        {
            "at": points[station],
            "colour": colour,
            "radius": radius,
            "offset": [0, -radius - 9],
            "name": plain(study.station_labels[station]),
            "tip": plain(f"{study.station_labels[station]}: {tip}"),
        }
        for station, (colour, radius, tip) in dots.items()
    ]
    circles = pydeck.Layer(
        "ScatterplotLayer",
        rows,
        id="stations",
        get_position="at",
        get_fill_color="colour",
        get_radius="radius",
        radius_units=String("pixels"),
        stroked=True,
        get_line_color=list(INK),
        line_width_min_pixels=1,
        pickable=True,
    )
    names = pydeck.Layer(
        "TextLayer",
        rows if len(rows) <= MOST_LABELS else [],
        id="names",
        get_position="at",
        get_text="name",
        get_pixel_offset="offset",
        get_size=13,
        get_color=list(INK),
        character_set=String("auto"),
        font_family=String("sans-serif"),
    )
    return [circles, names]


def paths_layer(rows: list[dict[str, Any]]) -> pydeck.Layer:
    """Each row has a `path`, a `colour`, a `width` in pixels and a `tip`."""
    return pydeck.Layer(
        "PathLayer",
        rows,
        id="paths",
        get_path="path",
        get_color="colour",
        get_width="width",
        width_units=String("pixels"),
        cap_rounded=True,
        joint_rounded=True,
        pickable=True,
    )


def bowed(start: tuple[float, float], end: tuple[float, float], bow: float = 0.12) -> list[list[float]]:
    """A curve, so that the way there and the way back do not hide each other."""
    a, b, t = complex(*start), complex(*end), np.linspace(0, 1, 13)
    curve = a + (b - a) * (t + 4j * bow * t * (1 - t))
    return list(np.column_stack([curve.real, curve.imag]).round(6).tolist())


def dispatch_layers(result: Evaluation, only_unit: str | None = None) -> list[pydeck.Layer]:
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
            "tip": plain(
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
    return [atoms_layer(study), paths_layer(lines), *stations_layers(study, dots)]


def concentration_layers(study: Study, analysis: Concentration) -> list[pydeck.Layer]:
    radius = 16.0 if len(analysis.stations) <= MOST_LABELS else 8.0
    dots = {
        station: (to_rgb(NO_VALUE), radius / 2, _("never varies"))
        if link.rho is None
        else (
            RHO_SCALE.rgb(link.rho),
            radius if link.stars else radius / 2,
            _("ρ = {rho:+.2f}{stars}", rho=link.rho, stars=link.stars),
        )
        for station, link in analysis.stations.items()
    }
    return [atoms_layer(study), *stations_layers(study, dots)]


def plain(text: str) -> str:
    """deck.gl reads a string that starts with @@ as an expression."""
    return "\u2060" + text if text.startswith("@@") else text
