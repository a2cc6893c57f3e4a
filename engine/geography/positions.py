"""Points for places that came without any. Points are n × 2, NaN where unknown; minutes are stations × atoms."""

import numpy as np
import scipy

from engine.arrays import Bools, Floats, Ints

TOWN_DEGREES = 0.1
MOST_LANDMARKS = 60
MOST_PROFILE_STATIONS = 120
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def span(points: Floats) -> float:
    """The longer side of the points' box, or the width of a town when they are all in one spot."""
    width = float(np.ptp(points, axis=0).max())
    return width if width > 1e-5 else TOWN_DEGREES


def spacing(points: Floats) -> float:
    """How far apart the points would be on an even grid."""
    return span(points) / len(points) ** 0.5


def schematic_points(minutes: Floats) -> Floats:
    """Atoms around (0, 0), near each other when every station takes about as long to reach both.

    By the triangle inequality two atoms are at least as far apart as the largest difference between their times from
    one station. That needs no square matrix, and landmark multidimensional scaling turns it into points.
    """
    profiles = _profiles(minutes)
    landmarks = [int(profiles.sum(axis=1).argmax())]
    columns = [scipy.spatial.distance.cdist(profiles, profiles[landmarks], "chebyshev")[:, 0]]
    while len(landmarks) < MOST_LANDMARKS and (gaps := np.min(columns, axis=0)).max() > 0:
        landmarks.append(int(gaps.argmax()))
        columns.append(scipy.spatial.distance.cdist(profiles, profiles[landmarks[-1:]], "chebyshev")[:, 0])

    squares = np.column_stack(columns) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    products = -0.5 * (centred - centred.mean(axis=1, keepdims=True))
    values, vectors = np.linalg.eigh(products[landmarks])
    points = np.zeros((len(profiles), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1] and value > 0:
            points[:, axis] = products @ vector / np.sqrt(value)
    # An eigenvector's sign is arbitrary: put the first atom at the top left.
    points *= np.where(points[0] * [-1, 1] < 0, -1, 1) * TOWN_DEGREES / span(points)
    return _spread(points, 0.6 * spacing(points), np.ones(len(points), dtype=bool))


def complete_atoms(points: Floats, minutes: Floats) -> Floats:
    """Each unknown atom goes among the known ones most like it, and atoms that share a point are parted."""
    points = points.copy()
    unknown = np.isnan(points[:, 0])
    if unknown.any():
        profiles = _profiles(minutes)
        points[unknown] = _among_closest(
            points[~unknown], scipy.spatial.distance.cdist(profiles[unknown], profiles[~unknown])
        )
    return _spread(points, 0.2 * spacing(points), unknown | _repeats(points, unknown))


def complete_stations(points: Floats, atom_points: Floats, homes: Ints, minutes: Floats) -> Floats:
    """Each unknown station goes to its own atom's point, else among the atoms that it reaches soonest."""
    points = points.copy()
    unknown = np.isnan(points[:, 0])
    housed, homeless = unknown & (homes >= 0), unknown & (homes < 0)
    points[housed] = atom_points[homes[housed]]
    if homeless.any():
        points[homeless] = _among_closest(atom_points, minutes[homeless])
    return _spread(points, 0.05 * spacing(atom_points), homeless | (housed & _repeats(points, unknown)))


def _profiles(minutes: Floats) -> Floats:
    """Atoms × stations, from 0 to 1. Times such as 9999, which stand for "no road", must not flatten the rest."""
    some = minutes[:: -(-len(minutes) // MOST_PROFILE_STATIONS)]
    longest = min(some.max(), 6 * np.median(some[some > 0])) if some.any() else 1.0
    return np.ascontiguousarray(np.minimum(some, longest).T / longest)


def _among_closest(points: Floats, distances: Floats) -> Floats:
    """For each row of distances to the points, a mean of the few that are closest."""
    closest = np.argsort(distances, axis=1, kind="stable")[:, :4]
    near = np.take_along_axis(distances, closest, axis=1)
    weights = ((near[:, :1] + 1e-9) / (near + 1e-9)) ** 3
    return np.einsum("rk,rkx->rx", weights / weights.sum(axis=1, keepdims=True), points[closest])


def _repeats(points: Floats, guessed: Bools) -> Bools:
    """Which points lie on an earlier one, counting the given ones first."""
    order = np.argsort(guessed, kind="stable")
    repeats = np.ones(len(points), dtype=bool)
    repeats[order[np.unique(points[order].round(6), axis=0, return_index=True)[1]]] = False
    return repeats


def _spread(points: Floats, gap: float, movable: Bools) -> Floats:
    """Push the movable points until they are about `gap` from their neighbours."""
    if len(points) < 2 or not movable.any():
        return points
    points = points.copy()
    # A sunflower spiral opens each heap of points, which pushing alone would do slowly or not at all.
    heaps = np.unique((points / gap).round(), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((movable, heaps))
    turn = np.empty(len(points))
    turn[order] = np.arange(len(points)) - np.searchsorted(heaps[order], heaps[order])
    spiral = 0.55 * gap * np.sqrt(turn) * np.exp(1j * GOLDEN_ANGLE * turn)
    points[movable] += np.column_stack([spiral.real, spiral.imag])[movable]
    for _step in range(30):
        distances, neighbours = scipy.spatial.KDTree(points).query(
            points[movable], k=list(range(2, min(len(points), 7) + 1))
        )
        overlap = np.maximum(gap - distances, 0)
        if overlap.max() < 0.05 * gap:
            break
        away = (points[movable, None] - points[neighbours]) / np.maximum(distances, 1e-12)[..., None]
        points[movable] += 0.4 * (away * overlap[..., None]).sum(axis=1)
    return points
