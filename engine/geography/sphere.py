"""Distances, areas and what lies in what. Points are n × 2, as longitude and latitude, NaN where unknown."""

from collections.abc import Sequence

import numpy as np
import scipy  # loads a part only when it is first used, and every command imports this
import shapely

from engine.arrays import Bools, Floats, Ints
from engine.geography.shapes import Shapes, read_boundaries
from engine.study import Atom, Station

EARTH_RADIUS_KM = 6371.0088
LONE_SPACING_KM = 1.0
_REACH_IN_SPACINGS = 3


def given_points(places: Sequence[Atom | Station]) -> Floats:
    return np.array([(place.lon, place.lat) for place in places], dtype=float).reshape(-1, 2)


def atom_shapes(atoms: Sequence[Atom]) -> Shapes:
    return read_boundaries([atom.boundary for atom in atoms])


def atom_points(atoms: Sequence[Atom]) -> Floats:
    """Each atom's coordinates or, without them, its polygon's centre."""
    points = given_points(atoms)
    if unknown := np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        points[unknown] = centres(atom_shapes([atoms[at] for at in unknown]))
    return points


def station_points(stations: Sequence[Station], atoms: Sequence[Atom]) -> Floats:
    """Each station's coordinates or, without them, its atom's point."""
    points = given_points(stations)
    if unknown := np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        by_id, nowhere = {atom.id: atom for atom in atoms}, Atom("")
        points[unknown] = atom_points([by_id.get(stations[at].atom or stations[at].id, nowhere) for at in unknown])
    return points


def centres(shapes: Shapes) -> Floats:
    """The centroid or, where that lies outside the shape, a point inside it."""
    points = shapely.centroid(shapes)
    points = np.where(shapely.intersects(shapes, points), points, shapely.point_on_surface(shapes))
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


def distance_km(start: Floats, end: Floats) -> Floats:
    """Along the great circle. The arrays broadcast over all but their last axis."""
    start, end = np.radians(start), np.radians(end)
    east, north = (np.sin((end[..., axis] - start[..., axis]) / 2) ** 2 for axis in (0, 1))
    haversine = north + np.cos(start[..., 1]) * np.cos(end[..., 1]) * east
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def area_km2(shapes: Shapes) -> Floats:
    """In the cylindrical equal-area projection. NaN where there is no shape."""

    def flat(points: Floats) -> Floats:
        return EARTH_RADIUS_KM * np.column_stack([np.radians(points[:, 0]), np.sin(np.radians(points[:, 1]))])

    return shapely.area(shapely.transform(shapes, flat))


def spacing_km(points: Floats) -> Floats:
    """The mean distance to the two nearest other points: on a square grid, a cell's side, even at the corners."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) < 2:
        return np.full(len(points), LONE_SPACING_KM)
    space = _in_space(distinct)
    neighbours = scipy.spatial.KDTree(space).query(space, k=[2, 3][: len(distinct) - 1])[1]
    return distance_km(distinct[:, None], distinct[neighbours]).mean(axis=1)[which.ravel()]


def locate(points: Floats, atoms: Sequence[Atom]) -> tuple[Ints, Bools]:
    """The atom that contains each point, else the nearest, and whether the point lies outside all the atoms.

    Every atom must have a position. One without a polygon reaches a few times as far as its neighbours are.
    """
    middles, shapes = atom_points(atoms), atom_shapes(atoms)
    drawn = ~shapely.is_missing(shapes)
    stretch = np.array([np.cos(np.radians(np.median(middles[:, 1]))), 1])
    targets = shapely.transform(np.where(drawn, shapes, shapely.points(middles)), lambda xy: xy * stretch)
    pairs, gaps = shapely.STRtree(targets).query_nearest(
        shapely.points(points * stretch), return_distance=True, all_matches=False
    )
    found = pairs[1]
    far = distance_km(points, middles[found]) > _REACH_IN_SPACINGS * spacing_km(middles)[found]
    return found, np.where(drawn[found], gaps > 0, far)


def _in_space(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
