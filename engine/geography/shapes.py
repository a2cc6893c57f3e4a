"""The polygons that atoms are drawn as."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.geography.positions import spacing, span

Shapes = NDArray[np.object_]


def read_boundaries(texts: Sequence[str | None]) -> Shapes:
    """A valid polygon for each WKT that holds one, and None for the others."""
    shapes = shapely.force_2d(shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore"))
    return np.array([_area_of(shape) for shape in shapely.make_valid(shapes)], dtype=object)


def inner_points(shapes: Shapes) -> Floats:
    """A point inside each shape, NaN where there is none."""
    points = shapely.point_on_surface(shapes)
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


def corners(shapes: Shapes) -> Floats:
    return np.reshape(shapely.total_bounds(shapes), (2, 2))


def atom_outlines(boundaries: Shapes, plane: Floats, stretch: Floats) -> Shapes:
    """The boundaries, with a Voronoi cell for each atom that has none. `plane` is the atoms' points × `stretch`."""
    missing = shapely.is_missing(boundaries)
    if not missing.any():
        return boundaries
    outlines = boundaries.copy()
    given = boundaries[~missing]
    taken = shapely.STRtree(given)
    for at, cell in zip(np.flatnonzero(missing), _cells(plane)[missing], strict=True):
        cell = shapely.make_valid(shapely.transform(cell, lambda points: points / stretch))
        if len(overlapping := taken.query(cell)):
            cell = cell.difference(shapely.union_all(given[overlapping]))
        outlines[at] = _area_of(cell) or shapely.Point(plane[at] / stretch).buffer(0.1 * spacing(plane), quad_segs=4)
    return outlines


def small_geojson(shapes: Shapes) -> list[dict[str, Any]]:
    """The shapes without detail that is too fine to see, either on the whole map or beside their own size."""
    width = span(corners(shapes))
    simple = shapely.simplify(shapes, np.minimum(width / 1500, np.sqrt(shapely.area(shapes)) / 40))
    decimals = max(5, int(4 - np.log10(width)))
    return [shape.__geo_interface__ for shape in shapely.transform(simple, lambda points: points.round(decimals))]


def _area_of(shape: Any) -> Any:
    """The shape's polygons without its stray lines and points, or None."""
    if shape is None or shape.area == 0:
        return None
    if shape.geom_type != "GeometryCollection":
        return shape
    return shapely.union_all([part for part in shape.geoms if part.area > 0])


def _cells(points: Floats) -> Shapes:
    outline = _town_outline(points)
    if len(points) == 1:
        return np.array([outline], dtype=object)
    # Points of a regular grid share circles, which can make the diagram invalid. A nudge too small to see avoids it.
    nudged = points + np.random.default_rng(0).uniform(-1, 1, points.shape) * 1e-6 * spacing(points)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(nudged), extend_to=outline, ordered=True))
    shapely.prepare(outline)
    at_edge = ~shapely.contains(outline, cells)
    cells[at_edge] = shapely.intersection(shapely.make_valid(cells[at_edge]), outline)
    return cells


def _town_outline(points: Floats) -> Any:
    """A rounded shape that follows the points, with a margin that makes outer cells as wide as inner ones."""
    margin = 0.06 * span(points)
    if len(points) > 1:
        margin = max(margin, 0.5 * float(np.median(scipy.spatial.KDTree(points).query(points, k=2)[0][:, 1])))
    cloud = shapely.multipoints(points)
    hull = cloud.convex_hull
    if len(points) > 8 and hull.area > 1e-3 * span(points) ** 2:
        hull = shapely.concave_hull(cloud, ratio=0.45)
    return hull.buffer(3 * margin, quad_segs=10).buffer(-2 * margin, quad_segs=10)
