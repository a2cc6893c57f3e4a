"""p-median (Hakimi): the least mean travel time from the nearest unit.

An atom's stations are taken from the nearest, and u_S is 1 while none of the first few, S, has a unit. Atoms that
begin with the same stations share their u_S, which makes this far smaller than a variable for each atom and station.

minimise Σ_i w_i (t_i1 + Σ_k (t_i,k+1 − t_ik) u_{S_ik})   subject to   u_S ≥ u_{S − j} − x_j,   u_∅ = 1,   Σ x_j = p
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints
from engine.location.program import Program
from engine.location.sites import BASIC, Sites

MEASURE = "minutes"


def build(program: Program) -> None:
    sites = program.sites
    program.place_units(useful=1)
    costs: defaultdict[int, float] = defaultdict(float)
    unserved = {}
    for atom, stations, variable, reached, further in nearest_sets(program):
        unserved[stations] = variable
        costs[stations] += sites.weights[atom] * (further - reached)
    shortest = float(sites.minutes[sites.room > 0].min(axis=0) @ sites.weights)
    program.set_objective([(unserved[stations], cost) for stations, cost in costs.items()], False, shortest)


def score(sites: Sites, counts: Ints) -> Floats:
    return nearest_minutes(sites, counts) @ sites.weights


def nearest_minutes(sites: Sites, counts: Ints) -> Floats:
    return np.array([sites.minutes[placement[BASIC] > 0].min(axis=0) for placement in counts])


def nearest_sets(program: Program) -> Iterator[tuple[int, int, Any, float, float]]:
    """Each atom with each set S: its bits, u_S, the minutes from its last station and those from the next."""
    sites, most, least = program.sites, program.most[BASIC], program.least[BASIC]
    usable = np.flatnonzero(most)
    # The units need at least this many stations, so no more than the others can be empty.
    needed = int(np.searchsorted(np.cumsum(np.sort(most)[::-1]), sites.units)) + 1
    unserved: dict[int, Any] = {0: 1}
    for atom, minutes in enumerate(sites.minutes.T):
        order = usable[np.argsort(minutes[usable], kind="stable")].tolist()
        before = 0
        for station, following in pairwise(order[: len(usable) - needed + 1]):
            if least[station]:
                break
            stations = before | 1 << station
            if stations not in unserved:
                unserved[stations] = program.variable()
                program.require(unserved[stations] + program.x[BASIC][station][0] >= unserved[before])
            yield atom, stations, unserved[stations], float(minutes[station]), float(minutes[following])
            before = stations
