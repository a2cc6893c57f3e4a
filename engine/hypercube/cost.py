"""Rough running times, from sizes alone."""

from collections import Counter

import numpy as np

from engine.hypercube.groups import Fleet
from engine.hypercube.states import Shape, count_states
from engine.hypercube.system import NO_LIMIT, System, class_answers

USUAL_PLACES = 32  # what an unlimited queue with dedicated types tends to be lengthened to


def exact_seconds(system: System, fleet: Fleet) -> float:
    """For the fleet spread as thinly as the stations allow, which is its slowest placement."""
    answers, stations = class_answers(system), len(system.travel)
    bits = (1 << np.arange(len(answers))) @ answers
    groups = [
        (len(part), int(bits[unit_type]))
        for (unit_type, _minutes), units in Counter(
            zip(fleet.type.tolist(), fleet.service.tolist(), strict=True)
        ).items()
        for part in np.array_split(range(units), min(units, stations))
    ]
    places = system.queue_capacity
    if places == NO_LIMIT:
        places = 0 if answers.all() else USUAL_PLACES
    sizes, masks = zip(*groups, strict=True)
    states = min(count_states(Shape(sizes, masks, places, (places,) * len(answers))), 10**15)
    rounds = 1 if np.isnan(fleet.fixed[0]) else 2.5
    return 2e-5 + len(groups) * rounds * (6e-8 * states + 1e-7 * system.rates.size)
