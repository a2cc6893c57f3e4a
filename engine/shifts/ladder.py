"""Where the first, second… unit of each type waits, so that one can come on duty and no other has to move."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.errors import OverloadError
from engine.location.guess import Guess
from engine.location.search import optimize
from engine.location.searcher import SearchSettings
from engine.progress import Progress, portion
from engine.study import Placement, Scenario, Study
from engine.study.editing import claims_to_next_unit, nearest_calls

SEARCH_EFFORT = 0.15

Ladder = dict[str, list[str]]
"""Each type's *rungs* are stations. With n of the type on duty, they wait at the first n."""


def build_ladder(
    study: Study,
    today: Placement,
    usual: Mapping[str, int],
    most: Mapping[str, int],
    scenario: Scenario,
    settings: SearchSettings,
    progress: Progress,
) -> Ladder:
    """The search places the `usual` number of each type, for the week's mean calls. From there the search's guess
    takes units away, and adds others up to `most`. Fleets are small when calls are few, so calls go in proportion.
    """
    city = replace(study, periods=(), observed=None, backtest=None)
    start = _resized(city, today, usual, settings)
    anchor = _improved(city, start, scenario, settings, portion(progress, 0, 0.7))
    sizes, rungs = Counter(unit.type for unit in anchor), {name: list[str]() for name in anchor.types}

    def guess(fleet: Placement, name: str) -> Guess:
        progress(0.7 + 0.3 * min(sum(map(len, rungs.values())) / sum(most.values()), 1))
        share = sum(unit.type == name for unit in fleet) / sizes[name]
        return Guess(city, fleet, replace(scenario, demand=scenario.demand * share), settings.goal)

    for name in rungs:
        fleet = anchor
        while own := [at for at, unit in enumerate(fleet) if unit.type == name]:
            loss = guess(fleet, name).at(city.travel_minutes[:1], name, np.arange(len(fleet))).loss
            unit = fleet.units[min((fleet.units[at].id in settings.pinned, loss[at], at) for at in own)[2]]
            rungs[name].insert(0, unit.station)
            fleet = fleet.remove(unit.id)
    limits = [0 if each.id in settings.forbidden else each.capacity for each in city.stations]
    taken = np.bincount([city.station_index[unit.station] for unit in anchor], minlength=len(limits))
    room, grown = [np.inf if limit is None else limit for limit in limits] - taken, dict.fromkeys(rungs, anchor)
    while (room > 0).any() and (short := [name for name in rungs if len(rungs[name]) < most[name]]):
        name = min(short, key=lambda name: len(rungs[name]) / sizes[name])  # in turns, so that none uses up the room
        gain = guess(grown[name], name).at(city.travel_minutes, name, np.full(len(grown[name]), -1)).gain[:, -1]
        room[at := int(np.where(room > 0, gain, -np.inf).argmax())] -= 1
        rungs[name].append(city.stations[at].id)
        grown[name] = grown[name].add(name, city.stations[at].id)
    return rungs


def _resized(city: Study, today: Placement, sizes: Mapping[str, int], settings: SearchSettings) -> Placement:
    """The pinned units and the city's own first, all with their type's mean service time."""
    known = sorted({*city.fleet, *(u for u in today if u.id in settings.pinned)}, key=today.units.index)
    fleet, allowed = Placement(), [station for station in city.station_index if station not in settings.forbidden]
    for name, size in sizes.items():
        own = sorted((unit for unit in known if unit.type == name), key=lambda unit: unit.id not in settings.pinned)
        minutes = today.mean_service_minutes(name)
        fleet = Placement([*fleet, *(replace(unit, service_minutes=minutes) for unit in own[:size])])
    calls = nearest_calls(city, allowed) if allowed else {}
    for name, size in sizes.items():
        for _unit in range(size - sum(unit.type == name for unit in fleet)):
            if claims := claims_to_next_unit(city, calls, fleet):
                fleet = fleet.add(name, max(claims, key=claims.__getitem__), today.mean_service_minutes(name))
    return fleet


def _improved(
    city: Study, fleet: Placement, scenario: Scenario, settings: SearchSettings, progress: Progress
) -> Placement:
    if all(unit.id in settings.pinned for unit in fleet):
        return fleet
    settings = replace(settings, move=fleet.types, effort=settings.effort * SEARCH_EFFORT)
    try:
        return optimize(city, settings, scenario, placement=fleet, progress=progress).placement
    except OverloadError:  # a larger fleet may still cope
        return optimize(city, settings, replace(scenario, queue=0), placement=fleet, progress=progress).placement
