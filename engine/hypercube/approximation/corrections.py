"""Correction factors: how much likelier a site is to be full when those ahead of it are.

Larson's factors treat all units as equally bound together. In a large city neighbours are bound far more than that,
since they take each other's calls. So the sites' busy counts are given the covariances of a Gaussian field whose links
are the calls that overflow from one to another, and the chance that the first k are all full is found by conditioning
on one after another (Mendell and Elston).
"""

from math import erfc, exp, log, pi, sqrt

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.hypercube.approximation.loads import busy_counts
from engine.hypercube.approximation.sites import FULL, MEAN, NEW_TIER, TIED, VARIANCE, Calls, Sites

DEPTH = 24  # sites further down a list take the factor of the last one
FAINT = 1e-4
RARE = 1e-3
# These were fitted to exact solutions and simulations of other cities than those that docs/models.md reports on.
GAIN = 2.2  # "full" or not shows only part of the correlation of the normal variable behind it
CEILING = 0.3  # on a correlation
DEPENDENCE = 0.8  # a site that lives on others' overflow follows them more closely
BURSTS = 6.0
MOST_TILT = 0.5


@kernel
def set_corrections(calls: Calls, sites: Sites, tier_chance: Floats) -> None:
    count = len(sites.size)
    chances, threshold = np.empty(sites.size.max() + 1), np.empty(count)
    mean, stiffness = np.empty(count), np.empty(count)
    for site in range(count):
        busy_counts(sites, site, 0.0, chances)
        mean[site] = max(sites.busy[site, MEAN], 1e-9)
        # How far being full holds the variance below a Poisson count's, for the count relative to its mean.
        stiffness[site] = max(mean[site] ** 2 / max(sites.busy[site, VARIANCE], 1e-12) - mean[site], 0.0)
    covariance = _inverse(_precision(_overflow(calls, sites, tier_chance), mean, stiffness))
    scale, second_hand = np.empty(count), _second_hand(calls, sites, tier_chance)
    for site in range(count):
        # Calls that overflow to a site come in bursts, which widens its own count.
        widened = 1.0 / (covariance[site, site] * mean[site] ** 2)
        alone = (mean[site] + stiffness[site]) / mean[site] ** 2
        sites.tilt[site] = min(BURSTS * second_hand[site] ** 2 * max(alone - widened, 0.0), MOST_TILT)
        busy_counts(sites, site, sites.tilt[site], chances)
        threshold[site] = _quantile(sites.busy[site, FULL])
        scale[site] = (1.0 + DEPENDENCE * (second_hand[site] - 0.5)) / sqrt(covariance[site, site])
    for one in range(count):
        for other in range(count):
            link = GAIN * covariance[one, other] * scale[one] * scale[other]
            covariance[one, other] = link / sqrt(1.0 + (link / CEILING) ** 2)
    _condition(sites, covariance, threshold)
    for pattern in range(len(sites.length)):
        for atom in range(sites.order.shape[1]):
            _match_pools(sites, pattern, atom, calls.tier[pattern], tier_chance[pattern])


@kernel
def _overflow(calls: Calls, sites: Sites, tier_chance: Floats) -> Floats:
    """N × (N + 1): the calls that pass each site by, and the site that takes them or (last) none."""
    count = len(sites.size)
    overflow = np.zeros((count, count + 1))
    for pattern in range(len(sites.length)):
        length = sites.length[pattern]
        for atom in range(calls.rates.shape[1]):
            order, step, chance = sites.order[pattern, atom], sites.step[pattern, atom], sites.chance[pattern, atom]
            tier_start, tie_start, tie_end, rate = 0, 0, 0, 0.0
            for at in range(length):
                if step[at] == NEW_TIER:
                    tier = calls.tier[pattern, sites.pool[order[at]]]
                    tier_start, rate = at, calls.rates[pattern, atom] * tier_chance[pattern, tier]
                    passed_on = calls.rates[pattern, atom] * max(1.0 - tier_chance[pattern, : tier + 1].sum(), 0.0)
                overflow[order[at], count] += passed_on
                if step[at] != TIED:
                    tie_start, tie_end, tie_mass = at, at + 1, chance[at]
                    while tie_end < length and step[tie_end] == TIED:
                        tie_mass += chance[tie_end]
                        tie_end += 1
                if chance[at] < 1e-6:
                    continue
                for ahead in range(tier_start, tie_start):
                    overflow[order[ahead], order[at]] += rate * chance[at]
                for tied in range(tie_start, tie_end):
                    if tied != at:
                        load = sites.busy[order[tied], MEAN] / sites.size[order[tied]]
                        overflow[order[tied], order[at]] += (
                            rate * chance[at] * chance[tied] / tie_mass * load / (1.001 - load)
                        )
    return overflow


@kernel
def _second_hand(calls: Calls, sites: Sites, tier_chance: Floats) -> Floats:
    """The share of each site's calls for which it was not the first choice."""
    total, first = np.full(len(sites.size), 1e-300), np.zeros(len(sites.size))
    for pattern in range(len(sites.length)):
        for atom in range(calls.rates.shape[1]):
            is_first = True
            for at in range(sites.length[pattern]):
                site = sites.order[pattern, atom, at]
                is_first &= at == 0 or sites.step[pattern, atom, at] == TIED
                tier = calls.tier[pattern, sites.pool[site]]
                flow = calls.rates[pattern, atom] * tier_chance[pattern, tier] * sites.chance[pattern, atom, at]
                total[site] += flow
                first[site] += flow * is_first
    return 1.0 - first / total


@kernel
def _precision(overflow: Floats, mean: Floats, stiffness: Floats) -> Floats:
    """Each site is tied to those that take its calls. What no one takes ties it to its own mean."""
    count = len(mean)
    precision = np.zeros((count, count))
    for site in range(count):
        total = overflow[site].sum() + 1e-300
        precision[site, site] += mean[site] + stiffness[site] * overflow[site, count] / total
        for other in range(count):
            link = 0.5 * stiffness[site] * overflow[site, other] / total
            precision[site, site] += link
            precision[other, other] += link
            precision[site, other] -= link
            precision[other, site] -= link
    return precision


@kernel
def _inverse(matrix: Floats) -> Floats:
    """In place, by Gauss–Jordan. The diagonal dominates, so no pivoting is needed."""
    count = len(matrix)
    for pivot in range(count):
        row = matrix[pivot]
        scale = 1.0 / row[pivot]
        row[pivot] = 1.0
        for column in range(count):
            row[column] *= scale
        for other in range(count):
            if other != pivot:
                target = matrix[other]
                multiple = target[pivot]
                target[pivot] = 0.0
                for column in range(count):
                    target[column] -= multiple * row[column]
    return matrix


@kernel
def _condition(sites: Sites, correlation: Floats, threshold: Floats) -> None:
    """A site is full when its normal variable is below its threshold. Each step is a row of a Cholesky factor."""
    loading, shift, shrink = np.empty((DEPTH, DEPTH)), np.empty(DEPTH), np.empty(DEPTH)
    for pattern in range(len(sites.length)):
        for atom in range(sites.order.shape[1]):
            order, step, factor = sites.order[pattern, atom], sites.step[pattern, atom], sites.factor[pattern, atom]
            first, reach = 0, 1.0
            for at in range(sites.length[pattern]):
                if step[at] == NEW_TIER:
                    first, reach = at, 1.0
                depth, site = at - first, order[at]
                if depth >= DEPTH or reach < FAINT:
                    factor[at] = factor[at - 1]
                    continue
                centre, variance = 0.0, 1.0
                for earlier in range(depth):
                    left = correlation[site, order[first + earlier]]
                    for before in range(earlier):
                        left -= loading[depth, before] * loading[earlier, before] * shrink[before]
                    loading[depth, earlier] = left / loading[earlier, earlier]
                    centre += loading[depth, earlier] * shift[earlier]
                    variance -= loading[depth, earlier] ** 2 * shrink[earlier]
                loading[depth, depth] = sqrt(max(variance, 0.1))
                bound = min(max((threshold[site] + centre) / loading[depth, depth], -12.0), 5.0)
                full, alone = 0.5 * erfc(-bound / sqrt(2.0)), sites.busy[site, FULL]
                shift[depth] = _density(bound) / full
                shrink[depth] = shift[depth] * (shift[depth] + bound)
                factor[at] = min(full / (1.0 - full) * (1.0 - alone) / alone, 1e6) if depth else 1.0
                reach *= full


@kernel
def _match_pools(sites: Sites, pattern: int, atom: int, tier_of: Ints, tier_chance: Floats) -> None:
    """The pools' chain knows how often a whole tier is full. Bend the factors to agree, the later ones most."""
    order, step, factor = sites.order[pattern, atom], sites.step[pattern, atom], sites.factor[pattern, atom]
    length, first = sites.length[pattern], 0
    weight = np.empty(length)
    while first < length:
        end, units = first, 0
        while end < length and (end == first or step[end] != NEW_TIER):
            weight[end] = units
            units += sites.size[order[end]]
            end += 1
        tier = tier_of[sites.pool[order[first]]]
        reached = max(1.0 - tier_chance[:tier].sum(), 1e-12)
        wanted = max(1.0 - tier_chance[tier] / reached, 0.0)
        for at in range(first, end):
            weight[at] = (weight[at] / units) ** 2 + (1.0 - reached if first else 0.0)
        for _step in range(3):
            all_full, slope = 1.0, 0.0
            for at in range(first, end):
                alone = sites.busy[order[at], FULL]
                full = factor[at] * alone / (1.0 - alone + factor[at] * alone)
                all_full *= full
                slope += weight[at] * (1.0 - full)
            # Where both are rare, the difference changes no figure and is left alone.
            bend = min(max(log((wanted + RARE) / (all_full + RARE)) / max(slope, 1e-9), -2.0), 2.0)
            if abs(bend) < 1e-4:
                break
            for at in range(first, end):
                factor[at] *= exp(bend * weight[at])
        first = end


@kernel
def _density(z: float) -> float:
    return exp(-0.5 * z * z) / sqrt(2.0 * pi)


@kernel
def _quantile(chance: float) -> float:
    """Of the normal distribution, by Newton's method on the logarithm of the smaller tail."""
    tail = max(min(chance, 1.0 - chance), 1e-30)
    z = -sqrt(-2.0 * log(2.0 * tail)) if tail < 0.5 else 0.0
    for _step in range(4):
        below = 0.5 * erfc(-z / sqrt(2.0))
        z -= log(below / tail) * below / _density(z)
    return z if chance < 0.5 else -z
