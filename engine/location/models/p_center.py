"""p-center (Hakimi): the least worst travel time to any atom from its nearest unit.

With the distinct times t_0 < t_1 < … from a lower bound up, r_k is 1 when the worst time is at least t_k, and u_S is
as in the p-median.

minimise t_0 + Σ (t_k − t_k−1) r_k   subject to   r_k ≥ u_S where an atom's next station is t_k away,   r_k ≥ r_k+1
"""

from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints
from engine.location.models.p_median import nearest_minutes, nearest_sets
from engine.location.program import Program, merged
from engine.location.sites import BASIC, Sites

MEASURE = "minutes"


def build(program: Program) -> None:
    program.place_units(useful=1)
    least = _lower_bound(program)
    worst: dict[int, tuple[object, float]] = {}
    for _atom, stations, unserved, _reached, further in nearest_sets(program):
        if further > worst.get(stations, (None, least))[1]:
            worst[stations] = unserved, further
    times = sorted({minutes for _unserved, minutes in worst.values()})
    reaches = {minutes: program.variable() for minutes in times}
    for unserved, minutes in worst.values():
        program.require(reaches[minutes] >= unserved)
    for shorter, longer in pairwise(times):
        program.require(reaches[shorter] >= reaches[longer])
    program.set_objective([(reaches[b], b - a) for a, b in pairwise([least, *times])], False, least)


def score(sites: Sites, counts: Ints) -> Floats:
    return nearest_minutes(sites, counts).max(axis=1)


def _lower_bound(program: Program) -> float:
    """Bisection on set covering. The bound is nearly always the optimum, which leaves little to prove."""
    sites = program.sites
    times = np.unique(sites.minutes[sites.minutes >= sites.farthest_atom(sites.minutes)[1]])
    low, high = 0, len(times) - 1
    while low < high:
        middle = (low + high) // 2
        trial = Program(sites)
        trial.place_units(useful=1)
        for stations, _weight in merged(sites.covers(times[middle]), np.ones(sites.minutes.shape[1])):
            trial.require(trial.count(BASIC, stations, 1) >= 1)
        found = trial.solve(sites.settings.time_limit_seconds / 30)
        low, high = (middle + 1, high) if found.finished and found.counts is None else (low, middle)
    return float(times[low])
