"""Trial posts: places where a what-if puts an ambulance, though the study has no station there.

A post's id says where it is, so a placement carries its posts with it, into a plan or through an undo.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.geography.layout import map_layout
from engine.geography.new_times import ON_THE_LINE_MINUTES, new_times, usual_error
from engine.messages import _, language
from engine.progress import Progress, silent
from engine.study import Placement, Post, Streets, Study
from engine.study.editing import transformed, without_posts
from engine.study.validation import placement_problems

MOST_METRES_OFF_STREET = 300
_ID = re.compile(r"post (?:in (?P<atom>.+)|at (?P<lat>-?[0-9]+\.[0-9]+) (?P<lon>-?[0-9]+\.[0-9]+))", re.DOTALL)


def post_in(atom_id: str) -> str:
    return f"post in {atom_id}"


def post_at(lat: float, lon: float) -> str:
    """To about a metre."""
    return f"post at {lat:.5f} {lon:.5f}"


def post_on_map(study: Study, lat: float, lon: float) -> str:
    """For a point of the study's map. On a schematic one it only picks the atom."""
    layout, atom = map_layout(study), study.atoms[_atom_at(study, lat, lon)].id
    return (
        post_in(atom)
        if layout.schematic or layout.atom_points[atom] == (round(lon, 9), round(lat, 9))
        else post_at(lat, lon)
    )


def post_ids(study: Study, *placements: Placement) -> list[str]:
    """Those that the placements use and the study lacks."""
    stations = {unit.station for placement in placements for unit in placement}
    return sorted(filter(_ID.fullmatch, stations - study.station_index.keys()))


def with_posts(study: Study, *placements: Placement) -> Study:
    """The study with a `Post` among its stations for each that the placements use. Today's figures stay as they are."""
    ids = post_ids(study, *placements)
    return _with_posts(study, tuple(ids), language()) if ids else study


def with_post_ids(study: Study, ids: Iterable[str], progress: Progress = silent) -> Study:
    """Each post's times come from the real stations alone, so they do not depend on which others are tried."""
    city = without_posts(study)
    if not (posts := [find_post(city, id_) for id_ in ids]):
        return study
    if city.streets:
        _require_near(city.streets, city, posts)
    times, real = new_times(city, posts, city.atoms, progress), len(city.stations)
    return transformed(
        study, travel=lambda minutes: np.vstack([minutes, times(minutes[:real])]), stations=(*study.stations, *posts)
    )


def find_post(study: Study, post_id: str) -> Post:
    found = _ID.fullmatch(post_id)
    if not found or (found["atom"] and found["atom"] not in study.atom_index):
        raise InputError(_('The trial post "{post}" is in no atom of this study.', post=post_id))
    if found["atom"]:
        return _post(study, post_id, study.atom_index[found["atom"]])
    if map_layout(study).schematic:
        raise InputError(_('The trial post "{post}" needs a study whose atoms have coordinates.', post=post_id))
    lat, lon = float(found["lat"]), float(found["lon"])
    return replace(_post(study, post_id, _atom_at(study, lat, lon)), lat=lat, lon=lon)


def what_if_problems(study: Study, placement: Placement) -> list[str]:
    """Like `placement_problems`, for a placement that may use posts."""
    try:
        return list(placement_problems(with_posts(study, placement), placement))
    except InputError as error:
        return list(error.problems)


def at_built_stations(study: Study, placement: Placement) -> Placement:
    """Ambulances at a post that has since become a station are at that station."""
    built = {
        post_in(each.atom or each.id) if each.lat is None or each.lon is None else post_at(each.lat, each.lon): each.id
        for each in study.stations
    }
    posts = post_ids(study, placement)
    return Placement(
        replace(unit, station=built.get(unit.station, unit.station)) if unit.station in posts else unit
        for unit in placement
    )


def whereabouts(study: Study, atom: str) -> str:
    """The atom's label. One that is only a code, as a grid's squares have, gets its nearest station beside it."""
    label, city = study.atom_labels[atom], without_posts(study)
    station = city.station_labels[city.stations[int(city.travel_minutes[:, city.atom_index[atom]].argmin())].id]
    if _has_a_word(label) or not _has_a_word(station):
        return label
    return _("{atom} (near {station})", atom=label, station=station)


def posts_sentence(study: Study) -> str:
    city = without_posts(study)
    text = (
        _("A trial post's travel times are estimates, from the streets.")
        if city.streets
        else _("A trial post's travel times are estimates, from its distances and the times of the stations near it.")
    )
    # A study whose own times are estimates of the same kind agrees with them, which proves nothing.
    if (error := city.derived(usual_error)) is None or error <= ON_THE_LINE_MINUTES:
        return text
    tested = _("Estimated that way, the real stations' times are off by {minutes:,.1f} min on average.", minutes=error)
    return f"{text} {tested}"


@lru_cache(maxsize=16)
def _with_posts(study: Study, ids: tuple[str, ...], _language: str) -> Study:
    return with_post_ids(study, ids)


def _require_near(streets: Streets, study: Study, posts: list[Post]) -> None:
    from engine.geography.streets.times import place_joins

    places, joins = place_joins(streets, [*study.atoms, *posts])
    for place, served, metres in zip(places, joins.served, joins.metres, strict=True):
        # An atom's own point may lie in the fields, but a chosen one that does is a slip of the hand.
        if isinstance(place, Post) and (not served or (place.lat is not None and metres > MOST_METRES_OFF_STREET)):
            sentence = _(
                "A trial post there would be {km:,.1f} km from the city's streets. Choose a point on them.",
                km=metres / 1000,
            )
            raise InputError(sentence)


def _has_a_word(label: str) -> bool:
    return re.search(r"\b[^\W\d_]{3,}\b", label) is not None


def _post(study: Study, post_id: str, home: int) -> Post:
    atom = study.atoms[home].id
    return Post(post_id, _("Trial post in {atom}", atom=whereabouts(study, atom)), atom=atom)


def _atom_at(study: Study, lat: float, lon: float) -> int:
    """The index of the atom that is drawn there, else of the nearest."""
    import shapely

    return int(study.derived(_outlines).query_nearest(shapely.Point(lon, lat)).min())


def _outlines(study: Study) -> Any:
    import shapely
    from shapely.geometry import shape

    return shapely.STRtree([shape(map_layout(study).atom_shapes[atom.id]) for atom in study.atoms])
