"""A study, a placement and a scenario as the arrays that the event loop reads."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import OverloadError
from engine.hypercube import Method, choose_method, evaluate
from engine.hypercube.evaluation import Proposed, all_units, by_period
from engine.hypercube.solver import SECONDS_FOR_ONE
from engine.hypercube.system import scene_travel
from engine.measures import TARGET_SLACK
from engine.simulation.events import NOBODY, City
from engine.simulation.settings import SimulationSettings
from engine.simulation.week import Timeline
from engine.study import UNLIMITED, Dispatch, Placement, Scenario, Study, Unit
from engine.study.validation import check_what_if


class Layout(NamedTuple):
    """`units` has every unit that is on duty at some time, and `duty` its counted minutes on duty."""

    placement: Placement
    units: tuple[Unit, ...]
    duty: Floats
    city: City


def lay_out(
    study: Study, proposed: Proposed, scenario: Scenario, settings: SimulationSettings, timeline: Timeline
) -> Layout:
    """Where periods have their own fleets, each gets the changes that lead from the study's fleet to one placement."""
    model = scenario.applied_to(study.model)
    parts = [study.in_period(period.name) for period in study.periods] if settings.week and study.periods else [study]
    if isinstance(proposed, Placement):
        check_what_if(study, placement := proposed, scenario)
        fleets = [
            proposed if each.fleet == study.fleet else proposed.rebased(study.fleet, each.fleet) for each in parts
        ]
    else:
        fleets = list(by_period(study, proposed).values())
        placement = all_units(fleets)
    method = choose_method(study, fleets, scenario, SECONDS_FOR_ONE, movable=False)
    by_id: dict[str, Unit] = {}
    for unit in (unit for fleet in (placement, *fleets) for unit in fleet):
        by_id.setdefault(unit.id, unit)
    column = {unit_id: at for at, unit_id in enumerate(by_id)}
    station = np.full((len(parts), len(by_id)), NOBODY)
    tier = np.full((len(parts), len(study.priorities), len(by_id)), np.inf)
    service = np.ones(station.shape)
    steady = not settings.week and settings.replay is None
    for k, (part, fleet) in enumerate(zip(parts, fleets, strict=True)):
        if part.calls_per_hour.any():
            check_what_if(part, fleet, scenario)
        for unit, minutes in zip(fleet, _service_minutes(part, fleet, scenario, method, steady), strict=True):
            at = column[unit.id]
            station[k, at], service[k, at] = study.station_index[unit.station], minutes
            tier[k, :, at] = [np.inf if (t := p.tier_of(unit.type)) is None else t for p in study.priorities]
    lists = [_dispatch_lists(part, station[k], tier[k], model.dispatch) for k, part in enumerate(parts)]
    from_scene = {"station": False, "scene": True}[model.queued_travel_from] and model.queue_capacity != 0
    # A call may wait into a period that has none, where the previous scene is one of the week's.
    scenes = [
        part if part.calls_per_hour.any() else replace(part, calls_per_hour=study.calls_per_hour) for part in parts
    ]
    city = City(
        station=station,
        answers=np.isfinite(tier),
        order=np.array([order for order, _ties in lists]),
        ties_next=np.array([ties for _order, ties in lists]),
        service=np.repeat(service[:, :, None], len(study.priorities), axis=2),
        travel=np.array([part.travel_minutes for part in parts]),
        factor=np.array([[priority.travel_factor for priority in part.priorities] for part in parts], dtype=np.float64),
        access=study.access_minutes,
        scene_travel=np.array([_scene_travel(part) for part in scenes]) if from_scene else np.zeros((0, 0, 0)),
        scene_demand=np.array([np.cumsum(part.calls_per_hour.sum(axis=1)) for part in scenes]),
        home=study.home_atoms.copy(),
        target=np.array([priority.on_time_minutes + TARGET_SLACK for priority in study.priorities]),
        capacity=2**62 if model.queue_capacity == UNLIMITED else int(model.queue_capacity),
        fcfs={"priority": False, "fcfs": True}[model.discipline],
    )
    minutes_in = np.bincount(timeline.period, timeline.counted_minutes, len(parts))
    if model.queue_capacity == UNLIMITED and settings.replay is None:
        _refuse_overload(parts, minutes_in / minutes_in.sum(), city, scenario.demand)
    return Layout(placement, tuple(by_id.values()), minutes_in @ (station != NOBODY), city)


def _service_minutes(study: Study, fleet: Placement, scenario: Scenario, method: Method, steady: bool) -> list[float]:
    if not (study.model.calibrate and study.calls_per_hour.any()):
        return [unit.service_minutes + scenario.service_change_minutes for unit in fleet]
    try:
        result = evaluate(study, fleet, scenario, method)
    except OverloadError:
        if steady:
            raise
        # A rush hour may be more than the fleet can answer, as long as the rest of the week clears the queue.
        result = evaluate(study, fleet, replace(scenario, queue=0), method)
    return [unit.service_minutes for unit in result.units]


def _dispatch_lists(study: Study, station: Ints, tier: Floats, rule: Dispatch) -> tuple[Ints, Bools]:
    """For each priority and atom, the units by tier, then by home atom and travel time as far as the rule cares."""
    away = study.home_atoms[station][None, :] != np.arange(len(study.atoms))[:, None]
    minutes = study.travel_minutes[station].T.round(9)
    cares_for = {"nearest": [minutes], "home_then_nearest": [minutes, away], "home_then_random": [away]}[rule]
    keys = np.array(np.broadcast_arrays(*cares_for, tier[:, None, :]))
    order = np.lexsort(keys)
    keys = np.take_along_axis(keys, order[None], axis=-1)
    ties_next = np.zeros(order.shape, dtype=bool)
    ties_next[..., :-1] = (keys[..., :-1] == keys[..., 1:]).all(axis=0)
    return np.where(np.isfinite(keys[-1]), order, NOBODY).astype(np.int32), ties_next


def _scene_travel(study: Study) -> Floats:
    """Atoms × atoms. Only those with calls are ever a scene."""
    minutes, scenes = np.zeros((len(study.atoms), len(study.atoms))), np.flatnonzero(study.calls_per_hour.any(axis=1))
    minutes[scenes] = scene_travel(study, scenes)
    return minutes


def _refuse_overload(parts: Sequence[Study], shares: Floats, city: City, factor: float) -> None:
    """Any set of priorities must bring fewer calls than the units that may answer them can finish."""
    rates = factor * shares @ np.array([part.calls_per_hour.sum(axis=0) for part in parts])
    finishes = shares[:, None] * 60 / city.service[:, :, 0]
    alike: dict[bytes, list[int]] = {}
    for priority in np.flatnonzero(rates).tolist():
        alike.setdefault(city.answers[:, priority].tobytes(), []).append(priority)
    for size in range(len(alike), 0, -1):
        for groups in combinations(alike.values(), size):
            chosen = sorted(priority for group in groups for priority in group)
            demand, capacity = rates[chosen].sum(), finishes[city.answers[:, chosen].any(axis=1)].sum()
            if demand >= capacity * (1 - 1e-12):
                raise OverloadError.of([parts[0].priorities[at].name for at in chosen], demand, capacity)
