"""The fixed point of Larson and Jarvis: each site's load from who is ahead of it, and that from the loads."""

from math import exp

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.hypercube.approximation.sites import ACCEPTS, FULL, MEAN, NEW_TIER, TIED, VARIANCE, Calls, Sites

MOST_ITERATIONS = 300
NEGLIGIBLE = 1e-7
DAMPING = 0.75


@kernel
def busy_counts(sites: Sites, site: int, tilt: float, chances: Floats) -> None:
    """Fill `chances` with the distribution of a site's busy units, a birth–death chain, and set its `busy` row.

    Calls that it shares with tied sites come in proportion to its free units.
    """
    size, shared, load = sites.size[site], sites.shared[site], sites.offered[site] * sites.service[site]
    middle = min(load, size - 1.0)
    usual_free = max(size - load, 1.0)
    chances[0], total, accepts = 1.0, 1.0, 0.0
    for busy in range(size):
        pull = 1.0 - shared + shared * (size - busy) / usual_free
        if size > 1:
            pull *= exp(tilt * (busy - middle))
        accepts += chances[busy] * pull
        chances[busy + 1] = chances[busy] * load * pull / (busy + 1)
        total += chances[busy + 1]
        if total > 1e200:
            for lower in range(busy + 2):
                chances[lower] *= 1e-200
            total, accepts = total * 1e-200, accepts * 1e-200
    mean, squares = 0.0, 0.0
    for busy in range(size + 1):
        chances[busy] /= total
        mean += busy * chances[busy]
        squares += busy * busy * chances[busy]
    row = sites.busy[site]
    row[FULL], row[MEAN] = min(max(chances[size], 1e-30), 1.0 - 1e-9), mean
    row[VARIANCE], row[ACCEPTS] = max(squares - mean * mean, 1e-30), max(accepts / total, 1e-12)


@kernel
def settle_loads(calls: Calls, sites: Sites, tier_chance: Floats, tolerance: float) -> None:
    """`tier_chance` (patterns × tiers) is the chance that a call is answered from each tier."""
    count = len(sites.size)
    chances, flow, shared = np.empty(sites.size.max() + 1), np.empty(count), np.empty(count)
    for _iteration in range(MOST_ITERATIONS):
        for site in range(count):
            busy_counts(sites, site, sites.tilt[site], chances)
        dispatch(calls, sites, tier_chance, NEGLIGIBLE, flow, shared)
        change = 0.0
        for site in range(count):
            change = max(change, abs(flow[site] * sites.service[site] - sites.busy[site, MEAN]) / sites.size[site])
            sites.offered[site] += DAMPING * (flow[site] / sites.busy[site, ACCEPTS] - sites.offered[site])
            if flow[site] > 0.0:
                sites.shared[site] += DAMPING * (shared[site] / flow[site] - sites.shared[site])
        if change < tolerance:
            break
    dispatch(calls, sites, tier_chance, 0.0, flow, shared)


@kernel
def dispatch(calls: Calls, sites: Sites, tier_chance: Floats, negligible: float, flow: Floats, shared: Floats) -> None:
    """Fill `sites.chance`, each site's calls a minute, and those of them that it shares with tied sites."""
    count = len(sites.size)
    odds, free, alone = np.empty(count), np.empty(count), np.empty(count)
    for site in range(count):
        odds[site] = sites.busy[site, FULL] / (1.0 - sites.busy[site, FULL])
        free[site] = max(sites.size[site] - sites.busy[site, MEAN], 1e-12)
    flow[:], shared[:] = 0.0, 0.0
    for pattern in range(len(sites.length)):
        length = sites.length[pattern]
        for atom in range(calls.rates.shape[1]):
            if negligible > 0.0 and calls.rates[pattern, atom] == 0.0:
                continue
            order, step = sites.order[pattern, atom], sites.step[pattern, atom]
            factor, chance = sites.factor[pattern, atom], sites.chance[pattern, atom]
            first = 0
            while first < length:
                reach, at, total = 1.0, first, 0.0
                while at < length and (at == first or step[at] != NEW_TIER) and reach >= negligible:
                    end, mass = at, 0.0
                    while end == at or (end < length and step[end] == TIED):
                        answers = reach / (1.0 + factor[end] * odds[order[end]])
                        reach = max(answers * factor[end] * odds[order[end]], 1e-100)
                        mass += answers
                        end += 1
                    chance[at], alone[at] = mass, 1.0
                    if end > at + 1:
                        _share_tie(sites, order, free, at, end, mass, chance, alone)
                    total += mass
                    at = end
                rate = calls.rates[pattern, atom] * tier_chance[pattern, calls.tier[pattern, sites.pool[order[first]]]]
                for each in range(first, at):
                    chance[each] /= total
                    flow[order[each]] += rate * chance[each]
                    shared[order[each]] += rate * chance[each] * (1.0 - alone[each])
                first = length if tier_chance.shape[1] == 1 else at
                while first < length and step[first] != NEW_TIER:
                    first += 1


@kernel
def _share_tie(
    sites: Sites, order: Ints, free: Floats, at: int, end: int, mass: float, chance: Floats, alone: Floats
) -> None:
    """A free unit is one among itself and the others that are free."""
    all_free, total = 0.0, 0.0
    for each in range(at, end):
        all_free += free[order[each]]
    for each in range(at, end):
        site = order[each]
        chance[each] = free[site] / (1.0 + all_free - free[site] / sites.size[site])
        total += chance[each]
    for each in range(at, end):
        alone[each] = chance[each] / total
        chance[each] = mass * alone[each]
