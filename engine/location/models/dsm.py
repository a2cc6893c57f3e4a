"""The double standard model (Gendreau, Laporte and Semet; Cabral eq. 1–7), over all periods s at once.

maximise Σ_s c^s Σ_i w_i^s z_i^s, the weight covered twice within r1, where c^s is the period's share of the weight
subject to, in every period,
Σ_{j within r2 of i} x_j ≥ 1,   Σ_i w_i^s y_i^s ≥ α,   y_i^s + z_i^s ≤ Σ_{j within r1 of i} x_j,   z_i^s ≤ y_i^s,
and   Σ x_j = p,   x_j ≤ the station's limit,   y, z in {0, 1}
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import floor
from typing import Any, NamedTuple

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.location.bounds import most_covered
from engine.location.clock import Clock
from engine.location.program import Program, merged
from engine.location.settings import LocationSettings
from engine.location.sites import BASIC, TOLERANCE, NoSolution, Sites
from engine.messages import _
from engine.progress import Progress, silent
from engine.study import Study

MEASURE = "share"
# HiGHS may miss a constraint by 1e-6, which must be far less than any atom's share.
SHARE_SCALE = 1e4


class Feasibility(NamedTuple):
    """The largest α that r1 and r2 allow, or None if r2 cannot be met. Not `proven` if time ran out."""

    standard: float
    outer_standard: float
    most_alpha: float | None
    proven: bool = True


def outer_standard(sites: Sites) -> float:
    outer = sites.settings.outer_standard or 1.5 * sites.standard
    if outer < sites.standard:
        raise InputError(
            _(
                "The outer standard, {outer:g} minutes, must be at least the inner one, {inner:g}.",
                outer=outer,
                inner=sites.standard,
            )
        )
    return outer


def place(program: Program) -> None:
    sites, outer = program.sites, outer_standard(program.sites)
    reason, farthest = max(
        (sites.farthest_atom(minutes) for *_rest, minutes in _periods(sites)), key=lambda pair: pair[1]
    )
    if not sites.covers(outer, np.array(farthest)):
        raise NoSolution(reason, outer_standard=farthest)
    program.place_units(useful=2)


def build(program: Program) -> None:
    terms = _constraints(program, program.sites.settings.alpha)
    program.set_objective(terms, maximise=True)


def score(sites: Sites, counts: Ints) -> Floats:
    covers, weights = _whole_week(sites)
    return (counts[:, BASIC] @ covers >= 2) @ weights


def shortfall(sites: Sites, counts: Ints) -> Floats:
    """The atoms beyond r2, and the share that is lacking within r1."""
    lacking = np.maximum(sites.settings.alpha - TOLERANCE - _least_share(sites, counts), 0)
    for _share, _weights, minutes in _periods(sites):
        lacking += (counts[:, BASIC] @ sites.covers(outer_standard(sites), minutes) == 0).sum(axis=1)
    return lacking


def bound(program: Program, reached: float) -> float:
    """Without r2 and α."""
    return most_covered(program, *_whole_week(program.sites), np.array([0.0, 0.0, 1.0]), reached)


def explain(sites: Sites) -> NoSolution:
    outer, found = outer_standard(sites), _feasibility(sites)
    if not found.proven:
        return NoSolution(_("No placement meets both standards. Allow more time to learn which can be met."))
    if (most_alpha := found.most_alpha) is not None:
        reason = _(
            "At most {share:.1%} can be covered within {inner:g} minutes while every atom is within {outer:g}.",
            share=floor(most_alpha * 1e3) / 1e3,
            inner=sites.standard,
            outer=outer,
        )
        return NoSolution(reason, alpha=floor(most_alpha * 1e3) / 1e3)
    times = np.unique([minutes for _share, _weights, minutes in _periods(sites)])
    times = times[times > outer]
    low, high = 0, len(times) - 1
    while low < high:
        middle = (low + high) // 2
        trial = Sites(sites.study, replace(sites.settings, outer_standard=float(times[middle])))
        low, high = (middle + 1, high) if _feasibility(trial).most_alpha is None else (low, middle)
    reason = _("{units:,} ambulances cannot reach every atom within {outer:g} minutes.", units=sites.units, outer=outer)
    return NoSolution(reason, outer_standard=float(times[low]))


def standards_near(minutes: float) -> list[float]:
    """The standards to put in a feasibility table around this one."""
    return [minutes + step for step in (-2, 0, 2) if minutes + step > 0]


def feasibility_table(
    study: Study,
    settings: LocationSettings,
    standards: Sequence[float],
    outer_standards: Sequence[float],
    progress: Progress = silent,
) -> list[Feasibility]:
    """Cabral's table: a combination (r1, r2, α) is feasible when α is at most its row's `most_alpha`."""
    pairs = [(inner, outer) for inner in standards for outer in outer_standards if inner <= outer]
    rows: list[Feasibility] = []
    for inner, outer in pairs:
        progress(len(rows) / len(pairs))
        rows.append(_feasibility(Sites(study, replace(settings, model="dsm", standard=inner, outer_standard=outer))))
    return rows


def _feasibility(sites: Sites) -> Feasibility:
    program = Program(sites, Clock(sites.settings.time_limit_seconds))
    try:
        place(program)
    except NoSolution:
        return Feasibility(sites.standard, outer_standard(sites), None)
    alpha = program.variable()
    if not program.write(partial(_constraints, alpha=alpha)):
        return Feasibility(sites.standard, outer_standard(sites), None, proven=False)
    program.set_objective([(alpha, 1)], maximise=True)
    found = program.solve()
    most = None if found.counts is None else float(_least_share(sites, found.counts[None])[0])
    return Feasibility(sites.standard, outer_standard(sites), most, found.finished)


def _constraints(program: Program, alpha: Any) -> list[tuple[Any, float]]:
    """Returns the objective's terms."""
    sites, terms = program.sites, []
    outer = outer_standard(sites)
    reached: set[bytes] = set()
    covered: dict[bytes, tuple[Any, Any]] = {}
    for period_share, weights, minutes in _periods(sites):
        for stations, _weight in merged(sites.covers(outer, minutes), weights):
            if stations.tobytes() not in reached:
                reached.add(stations.tobytes())
                program.require(program.count(BASIC, stations, 1) >= 1)
        share = []
        for stations, weight in merged(sites.covers(sites.standard, minutes), weights):
            if stations.tobytes() not in covered:
                once, twice = covered[stations.tobytes()] = program.variable(binary=True), program.variable(binary=True)
                program.require(once + twice <= program.count(BASIC, stations, 2))
                program.require(twice <= once)
            once, twice = covered[stations.tobytes()]
            share.append(SHARE_SCALE * weight * once)
            terms.append((twice, period_share * weight))
        program.require(pulp.lpSum(share) >= SHARE_SCALE * alpha - 1e-6 - (0 if weights.any() else SHARE_SCALE))
    return terms


def _least_share(sites: Sites, counts: Ints) -> Floats:
    """The share covered within r1 in the worst period."""
    least = np.ones(len(counts))
    for _share, weights, minutes in _periods(sites):
        if weights.any():
            least = np.minimum(least, (counts[:, BASIC] @ sites.covers(sites.standard, minutes) > 0) @ weights)
    return least


def _whole_week(sites: Sites) -> tuple[Floats, Floats]:
    """What covers within r1, and the weights, with a column for each atom in each period."""
    periods = _periods(sites)
    covers = np.hstack([sites.covers(sites.standard, minutes) for _share, _weights, minutes in periods])
    return covers, np.concatenate([share * weights for share, weights, _minutes in periods])


@lru_cache(maxsize=4)
def _periods(sites: Sites) -> list[tuple[float, Floats, Floats]]:
    """Each period's share of the week's weight, its atoms' shares of that, and its travel times."""
    study, by_calls = sites.study, sites.settings.weight == "calls"
    if not study.periods:
        return [(1.0, sites.weights, sites.minutes)]
    sizes = np.array([p.hours_per_week * (p.calls_per_hour.sum() if by_calls else 1) for p in study.periods])
    cities = [study.in_period(period.name) for period in study.periods]
    return [
        (size / sizes.sum(), sites.weights_in(city) if size else sites.weights * 0, sites.minutes_in(city))
        for size, city in zip(sizes.tolist(), cities, strict=True)
    ]
