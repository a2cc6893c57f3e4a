"""The states of the exact chain and the transitions between them, without their rates.

A state is a busy count for each group (a mixed-radix number, the *busy state*) and a waiting count for each queue
class. A class can have calls waiting only while it is *blocked*: all the groups that may answer it are full.
Every transition adds or removes one call, so states are stored by *level*, the number of calls in the system.
"""

from functools import lru_cache
from math import comb, prod
from typing import NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.compiled import kernel
from engine.errors import TooLargeError
from engine.messages import _

MOST_STATES = 2_200_000
MOST_STATES_KEPT = 20_000


class Shape(NamedTuple):
    """All that the chain's structure depends on."""

    sizes: tuple[int, ...]  # units in each group
    answers: tuple[int, ...]  # for each group, a bit for each class that it may answer
    places: int  # in the whole queue
    class_places: tuple[int, ...]  # the most that each class may take


class Chain(NamedTuple):
    """G groups, H busy states, Q queue contents, C classes, N states, L levels and E transitions.

    Transitions are listed by the state that they enter: `start[2i]` to `start[2i+1]` come from the level below
    state i, and from there to `start[2i+2]` from the level above. `rate` points into a vector that holds
    G × H dispatch rates, then the service rate of each group at each busy count, then the C arrival rates.
    """

    size: Ints  # G
    stride: Ints  # G
    free: Ints  # G × H: free units
    blocked: Ints  # H: a bit for each blocked class
    waiting: Ints  # Q × C
    joined: Ints  # Q × C: the content after a call of the class joins, or -1 if it is lost
    taken: Ints  # Q × G: the class that a finishing unit takes, or -1
    busy_state: Ints  # N
    content: Ints  # N
    level_start: Ints  # L + 1
    start: Ints  # 2N + 1
    source: Ints  # E
    rate: Ints  # E


def count_states(shape: Shape) -> int:
    """An upper bound, exact when every group answers every class and only the whole queue is limited."""
    busy_states = prod(size + 1 for size in shape.sizes)
    classes = range(len(shape.class_places))
    answerers = [{g for g, answers in enumerate(shape.answers) if answers >> c & 1} for c in classes]
    total = busy_states
    for last in classes:
        # The states whose least urgent waiting call is of class `last`, by the most general set of others waiting.
        within = [c for c in range(last + 1) if answerers[c] <= answerers[last]]
        open_states = prod(size + 1 for g, size in enumerate(shape.sizes) if g not in answerers[last])
        total += open_states * _contents_ending_in(shape, within)
        if len(within) <= last:
            others = [answerers[c] for c in range(last) if c not in within]
            widest = max(
                prod(size + 1 for g, size in enumerate(shape.sizes) if g not in answerers[last] | other)
                for other in others
            )
            total += widest * len(others) * _contents_ending_in(shape, list(range(last + 1)))
    return total


def _contents_ending_in(shape: Shape, classes: list[int]) -> int:
    by_class = prod(shape.class_places[c] + 1 for c in classes[:-1]) * shape.class_places[classes[-1]]
    return min(by_class, comb(shape.places + len(classes) - 1, len(classes)))


def chain_of(shape: Shape) -> Chain:
    """Small chains are kept, since a ranking meets the same few shapes again and again."""
    states = count_states(shape)
    if states > MOST_STATES:
        raise TooLargeError(
            _(
                "The exact model would need about {states:,} states for these {units:,} ambulances and this queue, "
                "and its limit is {most:,}. Use the approximate model, or fewer ambulances, types or queue places.",
                states=states,
                units=sum(shape.sizes),
                most=MOST_STATES,
            )
        )
    return _kept_chain(shape) if states <= MOST_STATES_KEPT else _build_chain(shape)


def _build_chain(shape: Shape) -> Chain:
    size, answers = np.array(shape.sizes, dtype=np.int64), np.array(shape.answers, dtype=np.int64)
    stride = np.cumprod(np.concatenate([[1], size[:-1] + 1]))
    waiting, joined, left, taken = _queue_contents(shape)
    free, blocked, busy_units = _busy_states(size, answers, len(shape.class_places))

    # Under each busy state come the queue contents that hold only its blocked classes, the empty one first.
    needs = (waiting > 0) @ (1 << np.arange(waiting.shape[1]))
    patterns = np.flatnonzero(np.bincount(blocked))
    fits = (needs[None, :] & ~patterns[:, None]) == 0
    pattern = np.searchsorted(patterns, blocked)
    contents = fits.sum(axis=1)[pattern]
    offset = np.cumsum(contents) - contents
    busy_state = np.repeat(np.arange(len(blocked)), contents)
    pattern_start = np.cumsum(fits.sum(axis=1)) - fits.sum(axis=1)
    content = np.nonzero(fits)[1][np.arange(len(busy_state)) + np.repeat(pattern_start[pattern] - offset, contents)]

    level = (busy_units[busy_state] + waiting.sum(axis=1)[content]).astype(np.uint16)
    by_level = np.argsort(level, kind="stable")
    position = np.empty(len(level), dtype=np.uint32)
    position[by_level] = np.arange(len(level))
    chain = Chain(
        size=size,
        stride=stride,
        free=free,
        blocked=blocked,
        waiting=waiting,
        joined=joined,
        taken=taken,
        busy_state=busy_state[by_level],
        content=content[by_level],
        level_start=np.concatenate([[0], np.cumsum(np.bincount(level))]),
        start=np.zeros(2 * len(level) + 1, dtype=np.uint32),
        source=np.empty(0, dtype=np.uint32),
        rate=np.empty(0, dtype=np.uint32),
    )
    source, rate = _link(chain, left, offset, pattern, np.cumsum(fits, axis=1) - 1, position)
    return chain._replace(source=source, rate=rate)


_kept_chain = lru_cache(maxsize=256)(_build_chain)


def _queue_contents(shape: Shape) -> tuple[Ints, Ints, Ints, Ints]:
    """Every way to fill the queue; the content after a class joins or leaves; and whom each group takes."""
    waiting = np.zeros((1, 0), dtype=np.int64)
    for places in shape.class_places:
        choices = np.minimum(places, shape.places - waiting.sum(axis=1)) + 1
        count = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        waiting = np.column_stack([np.repeat(waiting, choices, axis=0), count])
    joined, left = np.full(waiting.shape, -1), np.full(waiting.shape, -1)
    taken = np.full((len(waiting), len(shape.sizes)), -1, dtype=np.int8)
    for c in reversed(range(waiting.shape[1])):
        # Adding a call keeps the rows' dictionary order, so the rows with room pair off with the rows that have one.
        room = np.flatnonzero((waiting[:, c] < shape.class_places[c]) & (waiting.sum(axis=1) < shape.places))
        present = np.flatnonzero(waiting[:, c])
        joined[room, c], left[present, c] = present, room
        taken[np.ix_(present, np.flatnonzero(np.array(shape.answers) >> c & 1))] = c
    return np.ascontiguousarray(waiting), joined, left, taken


@kernel
def _busy_states(size: Ints, answers: Ints, classes: int) -> tuple[Ints, Ints, Ints]:
    states = 1
    for group in range(len(size)):
        states *= size[group] + 1
    free = np.empty((len(size), states), np.int16)
    blocked = np.full(states, (1 << classes) - 1, np.int64)
    busy_units = np.zeros(states, np.int64)
    stride = 1
    for group in range(len(size)):
        state = 0
        while state < states:
            for busy in range(size[group] + 1):
                still_blocked = -1 if busy == size[group] else ~answers[group]
                for at in range(state, state + stride):
                    free[group, at] = size[group] - busy
                    busy_units[at] += busy
                    blocked[at] &= still_blocked
                state += stride
        stride *= size[group] + 1
    return free, blocked, busy_units


@kernel
def _link(chain: Chain, left: Ints, offset: Ints, pattern: Ints, slot: Ints, position: Ints) -> tuple[Ints, Ints]:
    """List the transitions into each state, and fill `chain.start`.

    Busy state h with content q is stored at `position[offset[h] + slot[pattern[h], q]]`.
    """
    size, stride, free, blocked = chain.size, chain.stride, chain.free, chain.blocked
    waiting, joined, taken, start = chain.waiting, chain.joined, chain.taken, chain.start
    groups, busy_states = free.shape
    classes = waiting.shape[1]
    first_service = np.empty(groups + 1, np.int64)
    first_service[0] = groups * busy_states
    most = 0
    for group in range(groups):
        first_service[group + 1] = first_service[group] + size[group] + 1
        most += min(size[group], 2)
    most *= len(position)
    for state in range(len(position)):
        for c in range(classes):
            most += (blocked[chain.busy_state[state]] >> c & 1) * (groups + 1)
    source, rate = np.empty(most, np.uint32), np.empty(most, np.uint32)
    edge = 0
    for state in range(len(position)):
        h, q = chain.busy_state[state], chain.content[state]
        for group in range(groups):  # a unit of the group was dispatched: only if nothing that it answers waits
            if free[group, h] < size[group] and taken[q, group] < 0:
                before = h - stride[group]
                source[edge] = position[offset[before] + (slot[pattern[before], q] if q else 0)]
                rate[edge] = group * busy_states + before
                edge += 1
        for c in range(classes):  # a call joined the queue
            if waiting[q, c]:
                source[edge] = position[offset[h] + slot[pattern[h], left[q, c]]]
                rate[edge] = first_service[groups] + c
                edge += 1
        start[2 * state + 1] = edge
        for group in range(groups):  # a unit finished and stayed free
            if free[group, h] > 0:
                before = h + stride[group]
                source[edge] = position[offset[before] + (slot[pattern[before], q] if q else 0)]
                rate[edge] = first_service[group] + size[group] - free[group, h] + 1
                edge += 1
        for c in range(classes):  # a unit finished and took a waiting call
            if blocked[h] >> c & 1 and joined[q, c] >= 0:
                for group in range(groups):
                    if taken[joined[q, c], group] == c:
                        source[edge] = position[offset[h] + slot[pattern[h], joined[q, c]]]
                        rate[edge] = first_service[group] + size[group]
                        edge += 1
        start[2 * state + 2] = edge
    return source[:edge], rate[:edge]
