"""Warnings about a study's coordinates, alone and against its travel times."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.geography.sphere import distance_km, given_points
from engine.messages import _, quoted
from engine.study import Study

_MOST_SAMPLED = 200
_LEAST_STRAY_KM = 100
# West, south, east and north of areas without cities. Swapped, every place in Brazil falls in one of the first two.
_EMPTY_AREAS = ((-49, -56, 12, -30), (-180, -90, 180, -56), (-180, 79, 180, 90))


def coordinate_warnings(study: Study) -> Iterator[str]:
    atoms, stations = given_points(study.atoms), given_points(study.stations)
    known = _known(atoms) if len(_known(atoms)) else _known(stations)
    if not len(known):
        return
    middle = np.median(known, axis=0)
    if _is_empty(middle) and abs(middle[0]) <= 90 and not _is_empty(middle[::-1]):
        yield _(
            "The city is at latitude {lat:.1f}, longitude {lon:.1f}, in open sea or near a pole. "
            "Latitude and longitude look swapped: exchange the two columns.",
            lat=middle[1],
            lon=middle[0],
        )
        return
    if _fits_better_swapped(study):
        yield _(
            "The travel times fit the map far better with latitude and longitude swapped. "
            "Check on the map where the city lies, and exchange the two columns if it is wrong."
        )
    reach = max(_LEAST_STRAY_KM, 10 * float(np.median(distance_km(known, middle))))
    for kind, places, points in ((_("atoms"), study.atoms, atoms), (_("stations"), study.stations, stations)):
        far = distance_km(points, middle) > reach
        swapped = far & (distance_km(points[:, ::-1], middle) <= reach)
        if ids := [places[at].id for at in np.flatnonzero(swapped).tolist()]:
            yield _(
                "These {kind} lie far from the city, and in it once latitude and longitude are swapped: {ids}. "
                "Exchange the two.",
                kind=kind,
                ids=quoted(ids),
            )
        if ids := [places[at].id for at in np.flatnonzero(far & ~swapped).tolist()]:
            yield _(
                "These {kind} lie over {km:,.0f} km from the middle of the city: {ids}. "
                "Check their coordinates for a lost minus sign or digit.",
                kind=kind,
                km=reach,
                ids=quoted(ids),
            )


def implied_speed_kmh(study: Study, minutes: Floats) -> float | None:
    """The median straight-line speed. Trips under a kilometre say little, and those over 500 have a wrong end."""
    starts, ends, sample = _trips(study, minutes)
    km = distance_km(starts, ends)
    usable = (km >= 1) & (km <= 500) & (sample > 0)
    return float(np.median(km[usable] / sample[usable]) * 60) if usable.sum() >= 2 else None


def _trips(study: Study, minutes: Floats) -> tuple[Floats, Floats, Floats]:
    """An even sample of the matrix, with its stations' and atoms' points shaped to broadcast against it."""
    ends, starts = given_points(study.atoms), given_points(study.stations)
    lodged = np.isnan(starts[:, 0]) & (study.home_atoms >= 0)
    starts[lodged] = ends[study.home_atoms[lodged]]
    rows, columns = (slice(None, None, -(-size // _MOST_SAMPLED)) for size in minutes.shape)
    return starts[rows, None], ends[None, columns], minutes[rows, columns]


def _fits_better_swapped(study: Study) -> bool:
    """A swap stretches the map one way. A city's roads can too, so only a near-perfect fit counts."""
    starts, ends, minutes = _trips(study, study.travel_minutes)
    given, swapped = distance_km(starts, ends), distance_km(starts[..., ::-1], ends[..., ::-1])
    usable = given > 0.5
    if usable.sum() < 30 or np.nanmax(np.abs(ends[..., 0])) > 90:
        return False
    if min(np.ptp(values[usable]) for values in (minutes, given, swapped)) < 1e-6:
        return False
    as_given, as_swapped = (1 - np.corrcoef(km[usable], minutes[usable])[0, 1] ** 2 for km in (given, swapped))
    return bool(as_swapped < 0.05 and as_given > max(3 * as_swapped, 0.02))


def _known(points: Floats) -> Floats:
    return points[~np.isnan(points[:, 0])]


def _is_empty(point: Floats) -> bool:
    return any(west <= point[0] <= east and south <= point[1] <= north for west, south, east, north in _EMPTY_AREAS)
