"""The chain's steady state, by Gauss–Seidel within levels and a birth–death solution between them.

Each level holds only the relative weights of its own states. The flow up from a level equals the flow down from
the next, which fixes the levels' masses at every sweep. That removes the slowest error, and keeps a long queue's
far levels from underflowing.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel
from engine.hypercube.states import Chain

MOST_SWEEPS = 50_000


class Balance(NamedTuple):
    """N states, L levels and E transitions."""

    weight: Floats  # N: relative within a level
    importance: Floats  # N: how much a change in the state's weight counts
    value: Floats  # E: each transition's rate
    leaving: Floats  # N × 2: the total rate to the level above, and to the level below
    level: Floats  # L × 4: the sums of weight, flow up, flow down, and change in the last sweep
    scale: Floats  # L: probability = weight × scale


@kernel
def room_for_balance(chain: Chain) -> Balance:
    states, levels = len(chain.content), len(chain.level_start) - 1
    return Balance(
        np.empty(states),
        np.empty(states),
        np.empty(len(chain.source)),
        np.empty((states, 2)),
        np.empty((levels, 4)),
        np.empty(levels),
    )


@kernel
def first_guess(chain: Chain, class_rates: Floats, balance: Balance) -> None:
    """A rare class's states start rare and count for more: its wait is their tiny mass over its tiny rate."""
    content_weight, importance = np.ones(len(chain.waiting)), np.ones(len(chain.waiting))
    busiest = class_rates.max()
    for content in range(len(chain.waiting)):
        for c in range(len(class_rates)):
            content_weight[content] *= (class_rates[c] / busiest) ** chain.waiting[content, c]
            if chain.waiting[content, c]:
                importance[content] = max(importance[content], 0.01 * busiest / class_rates[c])
    for state in range(len(chain.content)):
        balance.weight[state] = max(content_weight[chain.content[state]], 1e-100)
        balance.importance[state] = importance[chain.content[state]]


@kernel
def set_rates(chain: Chain, rates: Floats, balance: Balance) -> None:
    start, source, rate, value, leaving = chain.start, chain.source, chain.rate, balance.value, balance.leaving
    leaving[:] = 0.0
    for half in range(len(start) - 1):
        for edge in range(start[half], start[half + 1]):
            value[edge] = rates[rate[edge]]
            leaving[source[edge], half & 1] += value[edge]


@kernel
def settle(chain: Chain, balance: Balance, tolerance: float) -> int:
    """Sweep until the probabilities change by less than `tolerance` in all. Returns the sweeps, or -1 if they don't."""
    start, source, level_start = chain.start, chain.source, chain.level_start
    weight, value, leaving, sums = balance.weight, balance.value, balance.leaving, balance.level
    levels, importance = len(sums), balance.importance
    sums[:] = 0.0
    for level in range(levels):
        for state in range(level_start[level], level_start[level + 1]):
            sums[level, 1] += weight[state] * leaving[state, 0]
            sums[level, 2] += weight[state] * leaving[state, 1]
    # Young's best over-relaxation, for the slowest mode that a hypercube of this many units is seen to have.
    slowest = 1.0 - 1.5 / min(max(chain.size.sum(), 2), 24)
    relaxation = 2.0 / (1.0 + np.sqrt(1.0 - slowest * slowest))
    earlier = np.inf
    for sweep in range(1, MOST_SWEEPS):
        for level in range(levels):
            from_below = sums[level, 2] / sums[level - 1, 1] if level > 0 else 0.0
            from_above = sums[level, 1] / sums[level + 1, 2] if level + 1 < levels else 0.0
            total, up, down, change = 0.0, 0.0, 0.0, 0.0
            for state in range(np.uint64(level_start[level]), np.uint64(level_start[level + 1])):
                half = state + state
                middle = start[half + np.uint64(1)]
                below, above = 0.0, 0.0
                for edge in range(start[half], middle):
                    below += value[edge] * weight[source[edge]]
                for edge in range(middle, start[half + np.uint64(2)]):
                    above += value[edge] * weight[source[edge]]
                balanced = (below * from_below + above * from_above) / (leaving[state, 0] + leaving[state, 1])
                step = balanced - weight[state]
                new = max(weight[state] + relaxation * step, 0.5 * balanced, 1e-200)
                weight[state] = new
                total += new
                up += new * leaving[state, 0]
                down += new * leaving[state, 1]
                change += abs(step) * importance[state]
            sums[level, 0], sums[level, 1], sums[level, 2], sums[level, 3] = total, up, down, change
        error = _scale_levels(sums, balance.scale)
        if error < tolerance:
            return sweep
        if sweep % 4 == 0:
            # Over-relaxation can stall on a chain with strong cycles; plain sweeps do not.
            if error > 0.5 * earlier:
                relaxation = 1.0 + 0.5 * (relaxation - 1.0)
            earlier = error
    return -1


@kernel
def _scale_levels(sums: Floats, scale: Floats) -> float:
    """Fill `scale`, and return the last sweep's change in probability."""
    scale[0] = 1.0
    for level in range(1, len(scale)):
        scale[level] = scale[level - 1] * sums[level - 1, 1] / sums[level, 2]
        if scale[level] > 1e150:
            for lower in range(level + 1):
                scale[lower] *= 1e-150
    total, change = 0.0, 0.0
    for level in range(len(scale)):
        total += scale[level] * sums[level, 0]
        change += scale[level] * sums[level, 3]
    for level in range(len(scale)):
        scale[level] /= total
    return change / total
