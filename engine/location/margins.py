"""What one change to a placement would do: a unit moved, added or taken away."""

from collections import Counter
from contextlib import suppress

import numpy as np

from engine.errors import InputError, OverloadError
from engine.hypercube import Evaluation, Method, choose_method, evaluate
from engine.hypercube.solver import Solver, prepare
from engine.location.archive import Archive
from engine.location.goals import BY_RESPONSE, Goal
from engine.location.guess import Guess
from engine.location.search_space import SearchSpace
from engine.location.searcher import SearchSettings
from engine.parallel import cores, in_threads, slices
from engine.progress import Progress
from engine.ranking.outcomes import searched_outcomes, seconds_each
from engine.study import AS_STORED, Placement, Scenario, Study, Unit, natural_order

SECONDS_A_MARGIN = 2.0  # of one core; past that, only the changes that the guess favours are evaluated
FEWEST_TRIED = 8


def drop_changes(
    study: Study,
    placement: Placement,
    unit_id: str,
    scenario: Scenario = AS_STORED,
    goal: Goal = BY_RESPONSE,
    seconds: float = np.inf,
    method: Method = "auto",
) -> dict[str, float]:
    """For each station with room, how much worse the goal's figure is with the unit there: negative is a gain.

    It is infinite where there is no steady state. If all would take over `seconds`, the most promising are tried.
    """
    method = choose_method(study, [placement], scenario, 0.1, method)
    unit, solver = placement.unit(unit_id), prepare(study, placement, scenario, method)
    stations = [station for station in open_stations(study, placement) if station != unit.station]
    each = seconds_each(solver, goal.outcome)
    stations = _likeliest(study, placement, unit, scenario, goal, stations, max(seconds * cores() / each, 4))
    rows = np.tile(solver.stations, (len(stations) + 1, 1))
    rows[1:, placement.units.index(unit)] = [study.station_index[station] for station in stations]
    tasks = slices(len(rows), max(int(0.02 / each), 1))
    values = np.concatenate(
        in_threads(lambda part: goal.costs(study, searched_outcomes(solver, rows[part], 1, goal.outcome)), tasks)
    )
    return dict(zip(stations, (values[1:] - values[0]).tolist(), strict=True)) if np.isfinite(values[0]) else {}


def with_one_more(
    study: Study, placement: Placement, unit_type: str, scenario: Scenario, settings: SearchSettings, progress: Progress
) -> Evaluation | None:
    """The placement with one more unit at the best station, and nothing else moved. None if there is no room."""
    forbidden, method = settings.forbidden, settings.method
    stations = [station for station in open_stations(study, placement) if station not in forbidden]
    if not stations:
        return None
    known = placement if unit_type in placement.types else study.fleet
    larger = placement.add(unit_type, stations[0], known.mean_service_minutes(unit_type))
    space = SearchSpace(study, larger, scenario, [unit_type], [unit.id for unit in placement], forbidden, method)
    most = _affordable(space.solver, settings.goal)
    stations = _likeliest(study, larger, larger.units[-1], scenario, settings.goal, stations, most)
    rows = np.flatnonzero(np.isin(space.stations, stations)).astype(np.int16)[:, None]
    archive = Archive(space, settings.goal, lambda: progress(archive.evaluated / len(rows)))
    return evaluate(study, space.placement(rows[archive.best_first(rows)[0]]), scenario, method)


def with_one_fewer(
    study: Study, placement: Placement, unit_type: str, scenario: Scenario, settings: SearchSettings, progress: Progress
) -> Evaluation | None:
    """The placement without the unit that is missed least. None if the service cannot do without any."""
    distinct = {
        (u.station, u.service_minutes): u for u in placement if u.type == unit_type and u.id not in settings.pinned
    }
    units, results = list(distinct.values()), []
    if len(units) > (most := _affordable(prepare(study, placement, scenario, settings.method), settings.goal)):
        guess = Guess(study, placement, scenario, settings.goal)
        losses = guess.at(study.travel_minutes[:1], unit_type, np.arange(len(placement))).loss
        units = sorted(units, key=lambda unit: losses[placement.units.index(unit)])[: int(most)]
    for done, unit in enumerate(units):
        progress(done / len(units))
        with suppress(OverloadError, InputError):
            results.append(evaluate(study, placement.remove(unit.id), scenario, settings.method))
    return results[settings.goal.best_first(results)[0]] if results else None


def open_stations(study: Study, placement: Placement) -> list[str]:
    taken = Counter(unit.station for unit in placement)
    return sorted((s.id for s in study.stations if s.capacity is None or taken[s.id] < s.capacity), key=natural_order)


def _affordable(solver: Solver, goal: Goal) -> float:
    return max(SECONDS_A_MARGIN / seconds_each(solver, goal.outcome), FEWEST_TRIED)


def _likeliest(
    study: Study, placement: Placement, unit: Unit, scenario: Scenario, goal: Goal, stations: list[str], most: float
) -> list[str]:
    """Of the `stations`, at `most` those where the unit seems most useful."""
    if len(stations) <= most:
        return stations
    groups = np.array([(each is unit) - 1 for each in placement])
    gains = Guess(study, placement, scenario, goal).at(study.travel_minutes, unit.type, groups).gain[:, 0]
    return sorted(stations, key=lambda station: -gains[study.station_index[station]])[: int(most)]
