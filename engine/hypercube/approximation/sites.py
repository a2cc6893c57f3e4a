"""Who is ahead of whom. A *site* is the units of one pool at one station."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.hypercube.system import NEVER, System

TIED, NEXT, NEW_TIER = range(3)


class Calls(NamedTuple):
    """R *patterns*: the priorities that have the same tiers are one."""

    pattern_of: Ints  # P
    tier: Ints  # R × pools
    rates: Floats  # R × A
    by_preference: Ints  # A × S: stations from the first choice, and tied ones in the order of their ids


class Sites(NamedTuple):
    """N sites, with their state as the iteration leaves it. Everything here is for the system with no queue."""

    of_group: Ints  # G
    pool: Ints  # N
    size: Ints  # N
    order: Ints  # R × A × N: the sites that answer, first choice first
    step: Ints  # R × A × N: how each follows the one before it
    length: Ints  # R
    factor: Floats  # R × A × N: the correction to the odds of being full, given that those ahead are
    chance: Floats  # R × A × N: of being sent, given that the tier is
    service: Floats  # N: mean minutes
    offered: Floats  # N: calls a minute while it has a free unit
    shared: Floats  # N: the part of its calls that it shares with tied sites
    tilt: Floats  # N: how much each busy unit raises the rate of further calls, as a logarithm
    busy: Floats  # N × 4: see the columns below


FULL, MEAN, VARIANCE, ACCEPTS = range(4)


def calls_of(system: System, pool_tiers: Ints, station_order: Ints) -> Calls:
    tier, pattern_of = np.unique(pool_tiers, axis=0, return_inverse=True)
    rates = np.array([system.rates[pattern_of.ravel() == pattern].sum(axis=0) for pattern in range(len(tier))])
    by_preference = station_order[np.argsort(system.preference[:, station_order], axis=1, kind="stable")]
    return Calls(pattern_of.ravel(), np.ascontiguousarray(tier), rates, np.ascontiguousarray(by_preference))


@kernel
def find_sites(system: System, calls: Calls, stations: Ints, pools: Ints, sizes: Ints) -> Sites:
    """From each group's station, pool and size."""
    patterns, pool_count = calls.tier.shape
    atoms, station_count = calls.by_preference.shape
    site_at = np.full((station_count, pool_count), -1)
    of_group, pool, size = (
        np.empty(len(sizes), np.int64),
        np.empty(len(sizes), np.int64),
        np.zeros(len(sizes), np.int64),
    )
    count = 0
    for group in range(len(sizes)):
        if site_at[stations[group], pools[group]] < 0:
            site_at[stations[group], pools[group]], pool[count] = count, pools[group]
            count += 1
        of_group[group] = site_at[stations[group], pools[group]]
        size[of_group[group]] += sizes[group]
    order, step = np.empty((patterns, atoms, count), np.uint16), np.empty((patterns, atoms, count), np.uint8)
    length = np.zeros(patterns, np.int64)
    for pattern in range(patterns):
        for atom in range(atoms):
            listed = 0
            for tier in range(max(calls.tier[pattern].max(), NEVER) + 1):
                last = -1
                for station in calls.by_preference[atom]:
                    for each in range(pool_count):
                        if site_at[station, each] >= 0 and calls.tier[pattern, each] == tier:
                            key = system.preference[atom, station]
                            order[pattern, atom, listed] = site_at[station, each]
                            step[pattern, atom, listed] = NEW_TIER if last < 0 else TIED if key == last else NEXT
                            listed, last = listed + 1, key
            length[pattern] = listed
    return Sites(
        of_group,
        pool[:count].copy(),
        size[:count].copy(),
        order,
        step,
        length,
        np.ones((patterns, atoms, count)),
        np.zeros((patterns, atoms, count)),
        np.empty(count),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
        np.zeros((count, 4)),
    )
