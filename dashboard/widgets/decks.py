"""The read-only maps. They need no network: the atoms are their own background."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from math import cos, log2, radians
from typing import Any

import pydeck
import streamlit as st
from pydeck.types import String

from dashboard.text.wording import credit_sentences
from dashboard.widgets.colours import Rgb, Scale
from dashboard.widgets.labels import FONT_PX, LINE_PX, Dot, placed_labels, station_names
from dashboard.widgets.ui import md
from engine import Study
from engine.geography import map_layout
from engine.messages import _
from engine.study import Streets

HEIGHT = 460
ZOOM_BUTTONS_PX = 70
NAME_PX = FONT_PX + 1  # Source Sans is narrow
MOST_STREET_POINTS = 8_000
INK = (28, 37, 48)
# pydeck asks a tile host for its style unless it is given one.
NO_BASE_MAP = 'data:application/json,{"version":8,"sources":{},"layers":[]}'


Point = tuple[float, float]


@dataclass(frozen=True)
class Size:
    """In pixels. `width` is the least that the map can count on."""

    width: int
    height: int


USUAL, SMALL = Size(560, HEIGHT), Size(400, 300)


class View:
    """The whole city on a map of some size."""

    def __init__(self, study: Study, size: Size) -> None:
        west, south, east, north = map_layout(study).bounds
        self.size, self.lon, self.lat = size, (west + east) / 2, (south + north) / 2
        squash = cos(radians(self.lat))
        self.lon_a_pixel = max((east - west) / size.width, (north - south) / squash / size.height, 1e-7) * 1.1
        self.lat_a_pixel = self.lon_a_pixel * squash
        self.zoom = log2(360 / 512 / self.lon_a_pixel)

    def pixel(self, lon: float, lat: float) -> Point:
        return (
            self.size.width / 2 + (lon - self.lon) / self.lon_a_pixel,
            self.size.height / 2 - (lat - self.lat) / self.lat_a_pixel,
        )

    def place(self, x: float, y: float) -> Point:
        return (
            self.lon + (x - self.size.width / 2) * self.lon_a_pixel,
            self.lat - (y - self.size.height / 2) * self.lat_a_pixel,
        )


def show(
    layers: Sequence[pydeck.Layer], study: Study, description: str, key: str | None = None, size: Size = USUAL
) -> None:
    """The first layer is the atoms'."""
    layout, whole = map_layout(study), View(study, size)
    # Zooming out any further would push the names into each other.
    view = pydeck.ViewState(latitude=whole.lat, longitude=whole.lon, zoom=whole.zoom, min_zoom=whole.zoom)
    if study.streets:
        layers = [layers[0], _streets_layer(study.streets), *layers[1:]]
    deck = pydeck.Deck(list(layers), initial_view_state=view, map_style=NO_BASE_MAP, tooltip={"text": "{tip}"})
    st.pydeck_chart(deck, height=size.height, alt=description, key=key)
    if layout.schematic:
        st.caption(_("Schematic layout, drawn from travel times"))
    if credits := credit_sentences(study):
        st.caption(md(" ".join(credits)))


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
        get_line_color=[170, 178, 188, 70 if study.streets else 255],
        line_width_min_pixels=1,
        pickable=True,
    )


def stations_layers(
    study: Study,
    dots: Mapping[str, tuple[Rgb, float, str]],
    named: Sequence[str | None] | None = None,
    size: Size = USUAL,
    keep_clear: Sequence[tuple[Point, float]] = (),
) -> list[pydeck.Layer]:
    """`dots` gives stations a colour, a radius in pixels and a tooltip.

    Those in `named`, by default all, are named in that order while there is room. `keep_clear` has other discs.
    """
    points = map_layout(study).station_points
    rows = [
        {
            "at": points[station],
            "colour": colour,
            "radius": radius,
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
    view, names = View(study, size), station_names(study)
    wanted = {station: names[station] for station in filter(None, dots if named is None else named) if station in dots}
    discs = [
        Dot(*view.pixel(*points[station]), dots[station][1], wanted.get(station, ""))
        for station in dict.fromkeys([*wanted, *dots])
    ]
    discs += [Dot(*view.pixel(*at), radius) for at, radius in keep_clear]
    leads, labels = _names_layers(view, [*discs, Dot(size.width, ZOOM_BUTTONS_PX / 2, ZOOM_BUTTONS_PX / 2)])
    return [leads, circles, labels]


def text_layer(name: str, rows: list[dict[str, Any]], pixels: int, **options: Any) -> pydeck.Layer:
    """Each row has a `text` and the point that it is `at`."""
    return pydeck.Layer(
        "TextLayer",
        rows,
        id=name,
        get_position="at",
        get_text="text",
        get_size=pixels,
        get_color=list(INK),
        character_set=String("auto"),
        font_family=String("Source Sans, sans-serif"),  # the page's own
        font_weight=600,
        # deck.gl draws letters at 64 pixels and shrinks them, which blurs them. Halving does not.
        font_settings={"fontSize": 2 * pixels},
        **options,
    )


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


def along(rows: list[dict[str, Any]]) -> list[tuple[Point, float]]:
    """Discs on the paths of a `paths_layer`, for names to keep clear of."""
    return [(point, 1.0) for row in rows for point in row["path"]]


def plain(text: str) -> str:
    """deck.gl reads a string that starts with @@ as an expression."""
    return "\u2060" + text if text.startswith("@@") else text


@lru_cache(maxsize=4)
def _streets_layer(streets: Streets) -> pydeck.Layer:
    from engine.geography.streets import drawn_lines

    rows = [
        {"path": line.round(5).tolist(), "width": width}
        for lines, width in zip(drawn_lines(streets, MOST_STREET_POINTS), (1.4, 0.8, 0.4), strict=True)
        for line in lines
    ]
    pixels = String("pixels")
    return pydeck.Layer(
        "PathLayer", rows, id="streets", get_path="path", get_width="width", width_units=pixels, get_color=[*INK, 90]
    )


def _names_layers(view: View, dots: Sequence[Dot]) -> list[pydeck.Layer]:
    rows, leads = [], []
    for label in placed_labels(dots, view.size.width, view.size.height):
        x, y = label.lead[1] if label.lead else label.dot[:2]
        rows.append(
            {"at": view.place(x, y), "text": plain("\n".join(label.lines)), "offset": [label.x - x, label.y - y]}
        )
        if label.lead:
            leads.append({"path": [view.place(*label.dot[:2]), view.place(x, y)]})
    lines = pydeck.Layer(
        "PathLayer",
        leads,
        id="leads",
        get_path="path",
        get_width=1,
        width_units=String("pixels"),
        get_color=list(INK),
    )
    names = text_layer(
        "names",
        rows,
        NAME_PX,
        get_pixel_offset="offset",
        line_height=LINE_PX / NAME_PX,
        background=True,
        get_background_color=[255, 255, 255, 200],
        background_padding=[1, 0],
    )
    return [lines, names]
