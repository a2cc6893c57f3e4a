"""Sharing among atoms what was counted at points or in the cells of a grid."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse import csr_array

from engine.arrays import Bools, Floats
from engine.geography.shapes import Shapes
from engine.geography.sphere import atom_shapes, locate
from engine.study import Atom

_LEAST_GRID_FILL = 0.25


def grid_cells(points: Floats) -> Shapes | None:
    """The rectangles that the points are the centres of, if they lie on a regular grid. Cells may be missing."""
    steps, places = [], 1.0
    for values in points.T:
        lines = np.unique(values.round(5))
        if len(lines) < 2:
            return None
        multiples = np.diff(lines) / np.diff(lines).min()
        if np.abs(multiples - multiples.round()).max() > 0.05:
            return None
        steps.append(np.ptp(values) / multiples.round().sum())
        places *= multiples.round().sum() + 1
    if len(points) < max(4, _LEAST_GRID_FILL * places):
        return None
    half = np.array(steps) / 2
    return shapely.box(*(points - half).T, *(points + half).T)


def shares(points: Floats, cells: Shapes | None, atoms: Sequence[Atom]) -> tuple[csr_array, Bools]:
    """Atoms × points, each column adding up to 1, and which points lie outside every atom.

    A cell is shared by area among the atoms that it overlaps: the part of it in the sea gets nothing.
    """
    nearest, outside = locate(points, atoms)
    sources, targets, areas = np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0)
    if cells is not None:
        shapes = atom_shapes(atoms)
        sources, targets = shapely.STRtree(shapes).query(cells, predicate="intersects")
        areas = shapely.area(shapely.intersection(cells[sources], shapes[targets]))
        real = areas > 1e-9 * shapely.area(cells[sources])
        sources, targets, areas = sources[real], targets[real], areas[real]
    covered = np.bincount(sources, areas, len(points))
    whole = np.flatnonzero(covered == 0)
    weights = np.r_[areas / covered[sources], np.ones(len(whole))]
    matrix = csr_array((weights, (np.r_[targets, nearest[whole]], np.r_[sources, whole])), (len(atoms), len(points)))
    return matrix, outside & (covered == 0)
