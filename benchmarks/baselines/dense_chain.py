"""The hypercube model with a state for each set of busy units, in NumPy, with dense solves.

It covers Bauru's settings: `home_then_random`, a finite priority queue, travel from the last scene, and calibration.
The states are listed once for a scenario and the dispatch rates once for a placement, so that a round of calibration
costs little more than its solve.
"""

from typing import NamedTuple

import numpy as np

from engine import Placement, Scenario, Study

SETTLED_MINUTES = 1e-6


class Figures(NamedTuple):
    response: np.ndarray  # priorities × atoms
    workload: np.ndarray  # this and the rest: one for each unit
    unit_response: np.ndarray
    unit_travel: np.ndarray
    calls: np.ndarray


class DenseChain:
    """For placements whose units have the types of `like`, in the same order."""

    def __init__(self, study: Study, like: Placement, scenario: Scenario) -> None:
        self.study, self.rates = study, study.calls_per_hour.T * scenario.demand / 60
        self.tiers = [
            [np.array([unit.type in tier for unit in like]) for tier in priority.responders]
            for priority in study.priorities
        ]
        answers = [np.flatnonzero(np.any(tiers, axis=0)).tolist() for tiers in self.tiers]
        places = scenario.applied_to(study.model).queue_capacity
        states = [(busy, ()) for busy in range(2 ** len(like))]
        number = {state: at for at, state in enumerate(states)}

        def numbered(busy: int, queue: tuple[int, ...]) -> int:
            if number.setdefault((busy, queue), len(states)) == len(states):
                states.append((busy, queue))
            return number[busy, queue]

        flips, takes, joins, losses = [], [], [], []
        for at, (busy, queue) in enumerate(states):
            for priority, units in enumerate(answers):
                if all(busy >> unit & 1 for unit in units):
                    if len(queue) < places:
                        joins.append((at, numbered(busy, tuple(sorted((*queue, priority)))), priority))
                    else:
                        losses.append((at, priority))
            for unit in range(len(like)):
                call = next((place for place, priority in enumerate(queue) if unit in answers[priority]), None)
                if call is None:
                    flips.append((at, numbered(busy ^ 1 << unit, queue), unit))
                else:
                    takes.append((at, numbered(busy, queue[:call] + queue[call + 1 :]), unit, queue[call]))
        self.flips, self.takes, self.joins, self.losses = (
            np.array(moves, dtype=int).reshape(-1, width).T
            for moves, width in ((flips, 3), (takes, 4), (joins, 3), (losses, 2))
        )
        self.busy = np.array([[busy >> unit & 1 for unit in range(len(like))] for busy, _queue in states], dtype=bool)
        self.waiting = np.array(
            [[queue.count(priority) for priority in range(len(answers))] for _busy, queue in states]
        )
        from_atoms = study.travel_minutes[[study.station_index[atom.id] for atom in study.atoms]]
        self.from_scene = np.average(from_atoms, axis=0, weights=self.rates.sum(axis=0))

    def solve(self, placement: Placement, type_travel: dict[str, float] | None = None) -> Figures:
        """Calibrated if `type_travel` gives the minutes of travel within each type's stored service time."""
        stations = [self.study.station_index[unit.station] for unit in placement]
        shares, travel = self._dispatch_shares(stations), self.study.travel_minutes[stations].T
        sent = np.einsum("pa,pasu->su", self.rates, shares)
        service = stored = np.array([unit.service_minutes for unit in placement])
        while True:
            figures = self._figures(self._steady_state(sent, service), shares, travel, service)
            if type_travel is None:
                return figures
            before, service = service, stored - [type_travel[unit.type] for unit in placement] + figures.unit_travel
            if np.abs(service - before).max() < SETTLED_MINUTES:
                return figures

    def _dispatch_shares(self, stations: list[int]) -> np.ndarray:
        """Priorities × atoms × states × units."""
        home = np.arange(len(self.study.atoms))[:, None, None] == np.asarray(self.study.home_atoms)[stations]
        shares = []
        for tiers in self.tiers:
            free = np.zeros_like(self.busy)
            for tier in tiers:
                free = np.where(free.any(axis=1, keepdims=True), free, ~self.busy & tier)
            tied = np.where((free & home).any(axis=2, keepdims=True), free & home, free)
            shares.append(tied / np.maximum(tied.sum(axis=2, keepdims=True), 1))
        return np.array(shares)

    def _steady_state(self, sent: np.ndarray, service: np.ndarray) -> np.ndarray:
        balance = np.zeros((len(sent), len(sent)))
        origin, target, unit = self.flips
        balance[target, origin] = np.where(self.busy[origin, unit], 1 / service[unit], sent[origin, unit])
        origin, target, unit, _priority = self.takes
        np.add.at(balance, (target, origin), 1 / service[unit])
        origin, target, priority = self.joins
        balance[target, origin] = self.rates.sum(axis=1)[priority]
        np.fill_diagonal(balance, -balance.sum(axis=0))
        balance[0] = 1
        return np.linalg.solve(balance, np.eye(1, len(sent))[0])

    def _figures(self, chance: np.ndarray, shares: np.ndarray, travel: np.ndarray, service: np.ndarray) -> Figures:
        offered, at_once = self.rates.sum(axis=1), chance @ shares
        later = np.zeros((len(offered), len(service)))
        origin, _target, unit, priority = self.takes
        np.add.at(later, (priority, unit), chance[origin] / service[unit] / offered[priority])
        admitted = 1 - np.bincount(self.losses[1], chance[self.losses[0]], len(offered))
        waiting, queued = chance @ self.waiting, later.sum(axis=1)
        minutes = at_once * travel + later[:, None] * self.from_scene[:, None]
        calls = np.einsum("pa,pau->u", self.rates, at_once + later[:, None])
        unit_travel = np.einsum("pa,pau->u", self.rates, minutes) / calls
        waited = np.divide(waiting, queued, out=np.zeros(len(offered)), where=queued > 0) @ later
        response = ((waiting / offered)[:, None] + minutes.sum(axis=2)) / admitted[:, None]
        return Figures(response, chance @ self.busy, unit_travel + waited / calls, unit_travel, calls)


def travel_by_type(study: Study) -> dict[str, float]:
    """Each type's mean travel in the uncalibrated model of the study as stored."""
    today = DenseChain(study, study.fleet, Scenario()).solve(study.fleet)
    types = np.array([unit.type for unit in study.fleet])
    return {name: np.average(today.unit_travel, weights=today.calls * (types == name)) for name in study.fleet.types}
