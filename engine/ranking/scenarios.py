"""The same placements ranked under several scenarios, and their general ranking."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.chunks import HERE, Runner
from engine.hypercube import Method
from engine.progress import Progress, in_turn, silent
from engine.ranking.indexes import IndexSettings
from engine.ranking.ranking import (
    DEFAULT_INDEX,
    DEFAULT_LIMIT,
    Further,
    further_count,
    rank,
    ranking_solver,
)
from engine.ranking.result import Ranking, best_first, ranks_from
from engine.ranking.space import Space, placement_space
from engine.study import AS_STORED, Scenario, Study

DEMAND_FACTORS = (1.0, 1.25, 1.5)
SECONDS_A_SAMPLE = 40.0
ROUND_SIZES = [*range(10, 100, 10), *range(100, 1_000, 50), *range(1_000, DEFAULT_LIMIT + 1, 500)]


@dataclass(frozen=True, eq=False)
class GeneralRanking:
    """By mean index over `rankings`, which share their rows. Ties go by the first ranking's mean response."""

    rankings: tuple[Ranking, ...]

    def __len__(self) -> int:
        return len(self.rankings[0])

    @cached_property
    def index(self) -> Floats:
        return np.mean([ranking.scored.index for ranking in self.rankings], axis=0)

    @cached_property
    def order(self) -> Ints:
        return best_first(self.index, self.rankings[0].outcomes.response)

    @cached_property
    def ranks(self) -> Ints:
        return ranks_from(self.order)


def first_of(ranking: Ranking | GeneralRanking) -> Ranking:
    """The ranking itself, or that of a general ranking's first scenario."""
    return ranking if isinstance(ranking, Ranking) else ranking.rankings[0]


def standard_scenarios(study: Study, base: Scenario = AS_STORED) -> tuple[Scenario, ...]:
    """Mariano's six: three levels of demand, with the queue and then with none. Three, if there is no queue."""
    queues = (base.queue,) if base.applied_to(study.model).queue_capacity == 0 else (base.queue, 0)
    return tuple(
        replace(base, demand=base.demand * factor, queue=queue) for queue in queues for factor in DEMAND_FACTORS
    )


def common_method(space: Space, scenarios: Sequence[Scenario], limit: int | None, method: Method = "auto") -> Method:
    count = min(space.size, limit or space.size)
    methods = {ranking_solver(space, scenario, count, method).method for scenario in scenarios}
    return "exact" if methods == {"exact"} else "approximate"


def quick_limit(space: Space, scenario: Scenario, method: Method, seconds: float = SECONDS_A_SAMPLE) -> int | None:
    """A `limit` with which a reference set takes about `seconds` of one core. None if all are ranked by then."""

    def evaluations(drawn: int) -> float:
        return drawn + 1.5 * further_count(drawn)  # the search takes half as many as the rows that it leads to

    affordable = max(seconds / ranking_solver(space, scenario, 1, method).seconds_each, evaluations(ROUND_SIZES[0]))
    if space.size <= min(affordable, DEFAULT_LIMIT):
        return None
    return max(size for size in ROUND_SIZES if evaluations(size) <= affordable)


def seconds_for_all(space: Space, scenario: Scenario, method: Method) -> float:
    """Of one core, roughly, to solve every placement."""
    return min(space.size, 10**18) * ranking_solver(space, scenario, 1, method).seconds_each


def rank_scenarios(
    study: Study | Space,
    scenarios: Sequence[Scenario] | None = None,
    index: IndexSettings = DEFAULT_INDEX,
    *,
    limit: int | None = DEFAULT_LIMIT,
    seed: int = 0,
    method: Method = "auto",
    further: Further | None = None,
    runner: Runner = HERE,
    progress: Progress = silent,
) -> GeneralRanking:
    """Like `rank`, under each of `scenarios`: by default the standard six."""
    space = study if isinstance(study, Space) else placement_space(study)
    scenarios = scenarios or standard_scenarios(space.study)
    method = common_method(space, scenarios, limit, method)
    ranked = partial(rank, limit=limit, seed=seed, method=method, further=further, made_for=scenarios[0], runner=runner)
    return GeneralRanking(
        tuple(ranked(space, each, index, progress=step) for each, step in in_turn(scenarios, progress))
    )
