"""A quick guess at a placement's figure, and at what every move of an ambulance would gain.

Units are taken to be busy independently, and a week to be steady. So the guess only chooses what the model is asked.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.hypercube import Evaluation
from engine.location.goals import Goal
from engine.location.lists import Lists, Places, exchanges, mean_costs, nearest_units, prices_of, settle
from engine.measures import P90, WORST_RESPONSE
from engine.response import MINUTES, TRAVEL_COLUMNS, chance_within, mean_travel
from engine.study import Placement, Priority, Scenario, Study, natural_order

WORST_ATOM_POWER = 12  # how sharply the atoms that are nearly the worst count less than it
CAP_STIFFNESS = 200.0  # a unit that is one point over the cap on workload costs 2% of the figure
CAP_MARGIN = 0.005
FITTING_ROUNDS = 4
DEADLINES = np.linspace(0.75, 1.15, 9)  # as shares of a percentile, which will itself move with the units


class Standing(NamedTuple):
    """A placement as the guess sees it. Costs are in the goal's unit, less being better, and are off by a constant."""

    stations: Ints
    sites: Ints
    lists: Lists
    busy: Floats
    weights: Floats  # priorities × atoms: how the cost grows with the mean cost of a call there
    cost: float
    penalty: float  # for workloads over the cap


class Guesses(NamedTuple):
    """Places × groups: the gain, and the workload of the ambulance at the place. `loss` is each group's."""

    gain: Floats
    workload: Floats
    loss: Floats


class Guess:
    """Units are numbered as in `fleet`. `known`, the model's result for it, corrects workloads and atoms' responses."""

    def __init__(
        self, study: Study, fleet: Placement, scenario: Scenario, goal: Goal, known: Evaluation | None = None
    ) -> None:
        self.study, self.fleet, self.goal, self._known = study, fleet, goal, known
        self._calls = np.ascontiguousarray(study.calls_per_hour.T) * (scenario.demand / 60)
        counted = self._calls * np.array([[goal.scope(study) in (None, at)] for at in range(len(self._calls))])
        self._shares = counted / (counted.sum() or 1)
        self._types = np.array([fleet.types.index(unit.type) for unit in fleet])
        self._tiers = np.column_stack([self._tiers_of(unit.type) for unit in fleet])
        self._longer = scenario.service_change_minutes
        self._service = np.array([unit.service_minutes for unit in fleet], dtype=np.float64) + self._longer
        self._stations = self._places(study.travel_minutes)
        by_id = np.array([study.station_index[id_] for id_ in sorted(study.station_index, key=natural_order)])
        self._by_nearness = np.ascontiguousarray(by_id[np.argsort(study.travel_minutes[by_id].T, kind="stable")])
        self._offsets, self._cap, self._stiffness = np.zeros_like(self._calls), goal.most_workload or 1.0, 0.0
        self.today = self.settled(np.array([study.station_index[unit.station] for unit in fleet]))
        self._stiffness = CAP_STIFFNESS * max(self.today.cost, 0.1) * bool(goal.most_workload)
        if known:
            self._fit(known)

    def settled(self, stations: Ints, near: Standing | None = None) -> Standing:
        """With the units at these stations. The workloads of a placement that is `near` save time."""
        lists = nearest_units(self._stations, self._by_nearness, self._tiers, stations)
        _, firsts, site = np.unique(stations * len(stations) + self._types, return_index=True, return_inverse=True)
        sites, busy = firsts[site], near.busy.copy() if near else np.full(len(stations), 0.5)
        settle(lists, self._calls, self._service, sites, busy)
        return self._standing(stations, sites, lists, busy)

    def at(self, minutes: Floats, unit_type: str, groups: Ints) -> Guesses:
        """For a unit of this type at places with these times (places × atoms), once each group has left today's.

        `groups` numbers, from 0, the units that would leave together. It is −1 for those that never do. The last
        column is for when none leaves. Other units stay as busy as they are.
        """
        today, places, tiers = self.today, self._places(minutes), self._tiers_of(unit_type)
        loss, saved, asked = exchanges(
            today.lists, self._calls, today.weights, today.busy, np.zeros(len(groups)), groups, places, tiers
        )
        offered = asked * (self.fleet.mean_service_minutes(unit_type) + self._longer)
        return Guesses(saved / (1 + offered) - loss, offered / (1 + offered), loss)

    def gains(self, now: Standing, count: int) -> tuple[Floats, Floats]:
        """For the first `count` units: the gain of moving each to each station, and of each pair trading places.

        They include, to first order, how much busier or idler the other units become.
        """
        over, service = np.maximum(now.busy - self._cap, 0), self._service[:count]
        prices = prices_of(
            now.lists, self._calls, now.weights, self._service, now.sites, now.busy, 2 * self._stiffness * over
        )
        units, types, paid = np.arange(len(prices)), self._types[:count], (prices * now.busy)[:count]
        groups, moves = np.where(units < count, units, -1), np.empty((count, len(self.study.stations)))
        for name in np.unique(types):
            own, tiers = np.flatnonzero(types == name), self._tiers_of(self.fleet.types[name])
            loss, saved, asked = exchanges(
                now.lists, self._calls, now.weights, now.busy, prices * self._service, groups, self._stations, tiers
            )
            free = 1 / (1 + asked[:, own] * service[own])
            relief = self._stiffness * (over[own] ** 2 - np.maximum(1 - free - self._cap, 0) ** 2)
            moves[own] = (free * saved[:, own] + relief - loss[own] - paid[own]).T
        # Units of one type that trade places change nothing but the service time at each.
        one_way = np.where(
            types[:, None] == types, paid * (1 - service[:, None] / service), moves[:, now.stations[:count]]
        )
        return moves, one_way + one_way.T

    def _fit(self, known: Evaluation) -> None:
        """Stretch each type's service time until it is as busy as in the model, which also counts calls that wait."""
        by_id = {unit.unit: unit.workload for unit in known.units}
        workloads = np.clip([by_id[unit.id] for unit in self.fleet], 0, 0.99)
        for _round in range(FITTING_ROUNDS):
            wanted, found = (np.bincount(self._types, each) + 1e-9 for each in (workloads, self.today.busy))
            self._service = self._service * np.clip(wanted / found, 0.5, 2)[self._types]
            self.today = self.settled(self.today.stations, self.today)
        stations, sites, lists, busy = self.today[:4]
        self._cap += busy.max() - workloads.max() - CAP_MARGIN
        self._offsets = known.response_minutes.T - mean_costs(lists, busy)
        self.today = self._standing(stations, sites, lists, busy)._replace(busy=workloads)

    def _standing(self, stations: Ints, sites: Ints, lists: Lists, busy: Floats) -> Standing:
        means, weights = mean_costs(lists, busy), self._shares
        if self.goal.quantity is WORST_RESPONSE:
            responses = np.where(self._calls > 0, np.maximum(means + self._offsets, 1e-9), 0.0)
            cost = responses.max() * np.linalg.norm(responses.ravel() / responses.max(), WORST_ATOM_POWER)
            weights = (responses / cost) ** (WORST_ATOM_POWER - 1)
        else:
            cost = (weights * means).sum()
        penalty = self._stiffness * (np.maximum(busy - self._cap, 0) ** 2).sum()
        return Standing(stations, sites, lists, busy, weights, float(cost), float(penalty))

    def _tiers_of(self, unit_type: str) -> Ints:
        return np.array([-1 if (tier := each.tier_of(unit_type)) is None else tier for each in self.study.priorities])

    def _places(self, minutes: Floats) -> Places:
        costs = [self._costs(priority, minutes).T for priority in self.study.priorities]
        return Places(np.array(minutes.T, order="C"), np.array(costs, order="C"))

    def _costs(self, priority: Priority, minutes: Floats) -> Floats:
        """The travel time or, where the goal sets a deadline, the chance of missing it."""
        travel = mean_travel(self.study, minutes, priority)
        if self.goal.quantity.unit == "share":
            return _late(priority, travel, np.array([priority.on_time_minutes]))
        if self.goal.quantity is P90 and self._known:
            # If the tail is exponential, with a third of the percentile as its mean, this is in minutes.
            minutes_now = self.goal.figure(self._known)
            return _late(priority, travel, minutes_now * DEADLINES) * minutes_now / 3 / 0.1
        return travel


def _late(priority: Priority, travel: Floats, deadlines: Floats) -> Floats:
    """The mean over the deadlines."""
    if not priority.varies:
        return np.asarray(np.searchsorted(deadlines, travel + priority.delay_minutes) / len(deadlines))
    steps = MINUTES[:TRAVEL_COLUMNS]
    return 1 - np.interp(travel, steps, chance_within(priority, deadlines, steps).mean(axis=0))
