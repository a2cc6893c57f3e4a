"""The reference set: what is ranked beside a uniform sample, so that a good placement has something to be set against.

In a large city the best of any sample is far from the best, and every sensible placement would come first. So the set
also holds the best that a search finds for each goal, and placements all the way between those and from today's.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial, update_wrapper
from itertools import combinations
from typing import TypeVar

import numpy as np

from engine.arrays import Ints
from engine.errors import OverloadError
from engine.location import Goal, SearchSettings, optimize
from engine.location.goals import GoalName
from engine.location.searcher import SEARCH_SECONDS
from engine.progress import Progress, in_turn
from engine.ranking import ranking, scenarios
from engine.ranking.ranking import Sample, ranking_solver
from engine.ranking.space import Space, in_order
from engine.study import Study

Ranked = TypeVar("Ranked")

# Each search starts from the best response, which is near the others' best.
GOALS: dict[GoalName, float] = {
    "response": 0.4,
    "priority": 0.1,
    "within_target": 0.1,
    "worst_atom": 0.1,
    "balanced": 0.3,
}
LEAST_SEARCHED, MOST_SEARCHED = 2, 3_000
NEAR_STATIONS = 4
MOST_SETS_KEPT = 16


def reference_rows(sample: Sample, progress: Progress) -> Ints:
    """As many as `sample.further` at most, and the same for the same sample."""
    known = sample.space.study.derived(_sets_made)
    if (rows := known.get(sample)) is None:
        rows = _graded(sample, _best_rows(sample, progress))
        if len(known) >= MOST_SETS_KEPT:
            known.clear()
        known[sample] = rows
    return rows


def _with_reference_set(function: Callable[..., Ranked]) -> Callable[..., Ranked]:
    public = update_wrapper(partial(function, further=reference_rows), function)
    del public.__wrapped__  # or its signature would show the function's own default
    return public


rank, rank_scenarios = _with_reference_set(ranking.rank), _with_reference_set(scenarios.rank_scenarios)


def _sets_made(_study: Study) -> dict[Sample, Ints]:
    return {}


def _start(sample: Sample) -> Ints:
    """Today's row or, for another fleet than today's, any."""
    row = sample.space.row_of(sample.space.study.fleet)
    return sample.space.ways.sample(1, sample.seed)[0] if row is None else row


def _goals(study: Study, evaluations: float) -> list[GoalName]:
    """The first, and those whose share of the evaluations pays for starting a search."""
    first, *others = (name for name in GOALS if name != "priority" or len(study.priorities) > 1)
    return [first, *(name for name in others if GOALS[name] * evaluations >= LEAST_SEARCHED)]


def _best_rows(sample: Sample, progress: Progress) -> list[Ints]:
    space, found = sample.space, list[Ints]()
    evaluations = min(max(sample.size, sample.further) / 2, MOST_SEARCHED)
    seconds = evaluations * ranking_solver(space, sample.scenario, 1, sample.method).seconds_each
    for name, step in in_turn(_goals(space.study, evaluations), progress):
        settings = SearchSettings(
            Goal(name, index=sample.index),
            move=space.types,
            pinned=tuple(unit.id for unit in space.fixed),
            forbidden=tuple(station for station in space.study.station_index if station not in space.stations),
            seed=sample.seed,
            effort=GOALS[name] * seconds / SEARCH_SECONDS,
            method="auto" if sample.method == "exact" else sample.method,  # it only proposes
        )
        origin = space.model_placement(found[0] if found else _start(sample))
        with suppress(OverloadError):
            best = optimize(space.study, settings, sample.scenario, placement=origin, starts=(), progress=step)
            found += [row for row in [space.row_of(best.placement)] if row is not None]
    return found


def _graded(sample: Sample, best: list[Ints]) -> Ints:
    """The best themselves, and then in equal parts: on the way to them, between them, and a few short moves away."""
    space, rng = sample.space, np.random.default_rng(sample.seed)
    if not best:
        return np.empty((0, space.moved_units), np.int16)
    today, near, pairs = _start(sample), _near_stations(space), list(combinations(best, 2)) or [(best[0], best[0])]
    drawn = list(best)
    for turn in range(sample.further):
        goal = best[turn % len(best)]
        drawn += [
            _between(space, today, goal, rng),
            _between(space, *pairs[turn % len(pairs)], rng),
            _shaken(goal, near, rng),
        ]
    rows = in_order(np.array(drawn), space.type_slices.values())
    rows = rows[(space.counts(rows) <= space.room).all(axis=1)]
    return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])[: max(sample.further, len(best))]]


def _between(space: Space, start: Ints, end: Ints, rng: np.random.Generator) -> Ints:
    """A random share of the moves that lead from one row to the other."""
    row, share = start.copy(), rng.random()
    for part in space.type_slices.values():
        was, wanted = Counter(start[part].tolist()), Counter(end[part].tolist())
        leaving, arriving = (rng.permutation(list(each.elements())) for each in (was - wanted, wanted - was))
        done = int(share * (len(leaving) + 1))
        row[part] = [*(was & wanted).elements(), *arriving[:done], *leaving[done:]]
    return row


def _shaken(row: Ints, near: Ints, rng: np.random.Generator) -> Ints:
    row, units = row.copy(), rng.integers(len(row), size=rng.integers(1, 4))
    row[units] = near[row[units], rng.integers(near.shape[1], size=len(units))]
    return row


def _near_stations(space: Space) -> Ints:
    """For each station, itself and those that are soonest at the atom which it is soonest at."""
    minutes = space.study.travel_minutes[[space.study.station_index[station] for station in space.stations]]
    return np.argsort(minutes[:, minutes.argmin(axis=1)].T, axis=1, kind="stable")[:, : NEAR_STATIONS + 1]
