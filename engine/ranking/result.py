"""A finished ranking, and where any placement stands in it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import AmbuplanError, InputError
from engine.geography.posts import with_posts
from engine.hypercube.method import Method
from engine.hypercube.solver import Solver, prepare
from engine.measures import LOST
from engine.messages import _
from engine.ranking.indexes import BalancedIndex, DetailedIndex, IndexName, IndexSettings, Scored, Weight
from engine.ranking.outcomes import Outcomes, ranked_outcomes
from engine.ranking.space import Space
from engine.study import Placement, Scenario, Study

INDEX_DECIMALS = 5
# Mirror-image placements differ only by the solver's noise, which must not decide their order.
RESPONSE_DECIMALS = 7


@dataclass(frozen=True)
class Position:
    """Where a placement stands among `of` ranked ones, itself included. `ties` others have the same index."""

    rank: int
    of: int
    index: float
    ties: int
    mean_response_minutes: float
    in_set: bool  # False: scored against the ranked set plus itself
    estimated_rank: int | None  # among all the placements, when only a sample was ranked
    share_ahead: float = 0.0  # of all placements, as far as a sample shows it
    minutes_behind: float = 0.0  # the shortest mean response of a ranked placement that loses no more calls


@dataclass(frozen=True, eq=False)
class Ranking:
    """Arrays are in the order of `rows`, and `order` lists them best first.

    The first `uniform` rows are the whole space or a uniform sample of it; any after them were chosen.
    A placement with no steady state has index 0 and comes last.
    """

    space: Space
    scenario: Scenario
    settings: IndexSettings
    rows: Ints
    uniform: int
    outcomes: np.recarray  # Outcomes, with the fields as attributes too
    scored: Scored
    method: Method

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def sampled(self) -> bool:
        return self.uniform < self.space.size

    @property
    def index_name(self) -> IndexName:
        return self.settings.name_for(self.space.study)

    @cached_property
    def order(self) -> Ints:
        return best_first(self.scored.index, self.outcomes.response)

    @cached_property
    def ranks(self) -> Ints:
        return ranks_from(self.order)

    @cached_property
    def frontier(self) -> DetailedIndex | BalancedIndex:
        return index_over(self.space.study, self.settings, self.outcomes)

    @cached_property
    def trade_off_front(self) -> Ints:
        """The placements that no other beats on both mean response and highest workload, from the lightest workload."""
        response = self.outcomes.response
        by_workload = np.lexsort((response, self.outcomes.highest_workload))
        best_before = np.minimum.accumulate(np.append(np.inf, response[by_workload]))[:-1]
        return by_workload[response[by_workload] < best_before - 1e-9]

    def find(self, placement: Placement) -> int | None:
        """The placement's place in `rows`, if it is in the ranked set."""
        row = self.space.row_of(placement)
        return None if row is None else find_row(self.rows, row)

    def placement(self, rank: int, like: Placement | None = None) -> Placement:
        """The placement of that rank, reached with the fewest moves from `like`, by default today's."""
        if not 1 <= rank <= len(self):
            raise InputError(_("There is no rank {rank:,}: they run from 1 to {last:,}.", rank=rank, last=len(self)))
        return self.space.placement(self.rows[self.order[rank - 1]], self.space.study.fleet if like is None else like)

    def position(self, placement: Placement) -> Position:
        """The rank of any placement with the same units to move, whether or not it is in the ranked set."""
        at = self.find(placement)
        own = self._outcome(placement, at)
        index = self.frontier.score_one(own, self.scored) if at is None else self.scored.index[at]
        index_level, levels = -np.round(index, INDEX_DECIMALS), self._levels
        first, end = int(levels.searchsorted(index_level, "left")), int(levels.searchsorted(index_level, "right"))
        if at is None:
            tied = self.outcomes.response[self.order[first:end]].round(RESPONSE_DECIMALS)
            ahead = first + int((tied < own["response"].round(RESPONSE_DECIMALS)).sum())
        else:
            ahead = int(self.ranks[at]) - 1
        # n random placements cut the rest into n + 1 stretches, so leading them all is not being the first.
        drawn_ahead = ahead - int((self.ranks[self.uniform :] <= ahead).sum())
        estimate = 1 + (2 * drawn_ahead + 1) * self.space.size // (2 * self.uniform + 2)
        rivals = self.outcomes.lost < own["lost"][0] + LOST.noticeable
        return Position(
            rank=ahead + 1,
            of=len(self) + (at is None),
            index=min(float(index), 1.0),
            ties=end - first - (at is not None),
            mean_response_minutes=float(own["response"][0]),
            in_set=at is not None,
            estimated_rank=min(estimate, self.space.size) if self.sampled else None,
            share_ahead=drawn_ahead / self.uniform,
            minutes_behind=float(
                own["response"][0] - self.outcomes.response.min(where=rivals, initial=own["response"][0])
            ),
        )

    def trade_off_point(self, placement: Placement) -> tuple[float, float] | None:
        """The placement's highest workload and mean response as it is ranked, or None if it cannot be."""
        try:
            own = self._outcome(placement, self.find(placement))
        except AmbuplanError:
            return None
        return float(own["highest_workload"][0]), float(own["response"][0])

    def weights(self, placement: Placement) -> list[Weight]:
        """Why the placement scores as it does: the weighting of the figures that shows it at its best."""
        return self.frontier.weights(self._outcome(placement, self.find(placement)))

    @cached_property
    def _levels(self) -> Floats:
        """The rounded indexes, negated so that they ascend with the rank."""
        return -self.scored.index[self.order].round(INDEX_DECIMALS)

    def _outcome(self, placement: Placement, at: int | None) -> Outcomes:
        if at is not None and np.isfinite(self.outcomes.response[at]):
            return self.outcomes[at : at + 1]
        parts = self.space.split(placement)
        if parts is None:
            raise InputError(_("This placement has other numbers of ambulances than the ranked ones. Rank it anew."))
        moved = [replace(unit, service_minutes=placement.mean_service_minutes(unit.type)) for unit in parts[0]]
        study = with_posts(self.space.study, placement)
        solver = prepare(study, Placement(moved + parts[1]), self.scenario, self.method)
        own = outcomes_at(solver, self.space, solver.stations[None], self.settings)
        if not np.isfinite(own["response"][0]):
            solver.solve_own()
        return own


def best_first(index: Floats, response: Floats) -> Ints:
    return np.lexsort((response.round(RESPONSE_DECIMALS), -index.round(INDEX_DECIMALS)))


def ranks_from(order: Ints) -> Ints:
    ranks = np.empty(len(order), dtype=np.int64)
    ranks[order] = np.arange(1, len(order) + 1)
    return ranks


def outcomes_at(solver: Solver, space: Space, stations: Ints, settings: IndexSettings) -> Outcomes:
    return ranked_outcomes(
        solver, stations, [*space.type_slices.values()], settings.name_for(space.study) == "detailed"
    )


def index_over(study: Study, settings: IndexSettings, outcomes: Outcomes) -> DetailedIndex | BalancedIndex:
    steady = np.isfinite(outcomes["response"])
    kind = DetailedIndex if settings.name_for(study) == "detailed" else BalancedIndex
    return kind(study, settings, outcomes if steady.all() else outcomes[steady])


def find_row(rows: Ints, row: Ints) -> int | None:
    candidates = np.flatnonzero(rows[:, -1] == row[-1])
    for column in range(len(row) - 1):
        candidates = candidates[rows[candidates, column] == row[column]]
    return int(candidates[0]) if candidates.size else None
