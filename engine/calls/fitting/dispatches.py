"""Who the model sends where, with today's placement. It hardly depends on the delays and factors being fitted."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import OverloadError
from engine.hypercube.evaluation import all_units
from engine.hypercube.solver import choose_method, prepare, prepare_week
from engine.hypercube.week import Part
from engine.study import AS_STORED, Scenario, Study

SECONDS_TO_SOLVE = 1.0
TRAVEL_CLASSES = 24


@dataclass(frozen=True, eq=False)
class Dispatches:
    """K periods (one, in a steady city), P priorities and A atoms. An `overloaded` city is taken without its queue."""

    calls: Floats  # K × P × A: served, in a week
    matrix_minutes: Floats  # K × P × A: the mean of the matrix's times, over the ambulances sent
    wait_minutes: Floats  # K × P
    queued_share: Floats  # K × P
    overloaded: bool
    parts: dict[int, Part]

    def mean(self, values: Floats) -> Floats:
        """For each priority, over its calls. `values` broadcast to K × P × A."""
        return np.asarray((self.calls * values).sum(axis=(0, 2)) / self.calls.sum(axis=(0, 2)))

    def trips(self, study: Study, priority: int) -> tuple[Floats, Floats]:
        """The mean trips that `study` gives the priority, in classes, and the share of its calls in each."""
        minutes, weights = [], []
        for at, part in self.parts.items():
            factor = study.priorities[priority].travel_factor * (
                study.periods[at].travel_factor if study.periods else 1
            )
            for chance, matrix in _ways(part):
                minutes.append(np.maximum(factor * matrix + study.access_minutes[:, None], 0).ravel())
                weights.append((self.calls[at, priority, :, None] * chance[priority]).ravel())
        trips, shares = np.concatenate(minutes), np.concatenate(weights)
        scale = np.log1p(trips)
        classes = (scale / (scale.max() + 1e-9) * TRAVEL_CLASSES).astype(np.int64)
        totals, sums = np.bincount(classes, shares), np.bincount(classes, shares * trips)
        return sums[totals > 0] / totals[totals > 0], totals[totals > 0] / totals.sum()


def find_dispatches(study: Study) -> Dispatches:
    # Variation changes no mean, and its tables take time.
    steady = (replace(priority, delay_variation=0.0, travel_variation=0.0) for priority in study.priorities)
    study = replace(study, priorities=tuple(steady))
    try:
        solved, overloaded = _solved(study, AS_STORED), False
    except OverloadError:
        solved, overloaded = _solved(study, Scenario(queue=0)), True
    with_calls = [at for at, period in enumerate(study.periods) if period.calls_per_hour.any()] or [0]
    parts = dict(zip(with_calls, solved, strict=True))
    shape = max(len(study.periods), 1), len(study.priorities), len(study.atoms)
    calls, minutes, wait, queued = np.zeros(shape), np.zeros(shape), np.zeros(shape[:2]), np.zeros(shape[:2])
    for at, part in parts.items():
        own = part.figures.by_priority[0]
        # A priority with no calls still needs a mean.
        calls[at] = part.hours * (60 * part.system.rates * (1 - own["lost"][:, None]) + 1e-12)
        minutes[at] = sum((chance * matrix).sum(axis=2) for chance, matrix in _ways(part))
        wait[at], queued[at] = own["wait"], own["waited"] / (1 - own["lost"])
    return Dispatches(calls, minutes, wait, queued, overloaded, parts)


def _solved(study: Study, scenario: Scenario) -> list[Part]:
    fleets = {period.name: study.in_period(period.name).fleet for period in study.periods}
    method = choose_method(study, list(fleets.values()) or [study.fleet], scenario, SECONDS_TO_SOLVE, movable=False)
    if not fleets:
        return prepare(study, study.fleet, scenario, method).own_parts()
    return prepare_week(study, all_units(fleets.values()), fleets, scenario, method).own_parts()


def _ways(part: Part) -> list[tuple[Floats, Floats]]:
    """At once and from the queue: each unit's share of a served call (P × A × U), and its matrix's times (A × U)."""
    figures, stations, own = part.figures, part.stations[0], part.figures.by_priority[0]
    served = (1 - own["lost"])[:, None, None]
    later = own["waited"][:, None, None] * figures.from_queue[0][:, None]
    return [
        (figures.at_once[0] / served, part.system.travel[stations].T),
        (later / served, part.system.queued_travel[stations].T),
    ]
