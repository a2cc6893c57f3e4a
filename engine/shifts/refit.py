"""A log's fit, carried over from the steady model to the one that goes hour by hour."""

from dataclasses import replace
from math import isfinite

import numpy as np

from engine.hypercube import Evaluation
from engine.hypercube.evaluation import PriorityFigures
from engine.study import Priority, Study
from engine.study.contents import TIMING_LIMITS


def refitted(study: Study, steady: Evaluation, hourly: Evaluation) -> Study:
    """With the delays and travel factors by which today's `hourly` figures come out as its `steady` ones.

    The fit made the steady model match the log, so the peak's longer waits and trips are in those already.
    """
    with_travel = bool(study.observed and study.observed.errors and study.observed.errors.travel)
    figures = zip(study.priorities, steady.priorities, hourly.priorities, strict=True)
    return replace(study, priorities=tuple(_matched(*each, with_travel) for each in figures))


def _matched(priority: Priority, steady: PriorityFigures, hourly: PriorityFigures, with_travel: bool) -> Priority:
    delay = priority.handling_minutes + priority.turnout_minutes
    wanted, found = (each.response_minutes - each.wait_minutes - delay for each in (steady, hourly))
    if not (isfinite(wanted + found) and min(wanted, found) > 0):
        return priority
    changed = {
        "handling_minutes": priority.handling_minutes + steady.wait_minutes - hourly.wait_minutes,
        "travel_factor": priority.travel_factor * (wanted / found if with_travel else 1),
    }
    handling, factor = (round(float(np.clip(value, *TIMING_LIMITS[name])), 4) for name, value in changed.items())
    return replace(priority, handling_minutes=handling, travel_factor=factor)
