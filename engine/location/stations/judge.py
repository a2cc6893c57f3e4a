"""The model's word on placements that differ a little from today's."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.geography.posts import with_posts
from engine.hypercube import Evaluation, Method, evaluate
from engine.hypercube.solver import Solver, prepare
from engine.location.goals import charged, recommended
from engine.location.guess import Guess
from engine.location.searcher import SearchSettings
from engine.parallel import cores, in_threads, slices
from engine.progress import Progress, silent
from engine.ranking.outcomes import searched_outcomes, seconds_each
from engine.ranking.result import RESPONSE_DECIMALS
from engine.ranking.space import check_limits, most_numerous_type
from engine.study import Placement, Scenario, Study
from engine.study.editing import require_one_fleet

# Effort is counted in evaluations, from these rough seconds of one core, so that no result depends on a clock.
BUDGET_SECONDS = 15.0
FEWEST_TRIALS = 120
SECONDS_A_TASK = 0.1


class Judge:
    """`method` is not "auto". `movable` holds the positions in today's fleet of the units that may move."""

    def __init__(self, study: Study, settings: SearchSettings, scenario: Scenario, method: Method) -> None:
        require_one_fleet(study)
        check_limits(study, study.fleet, settings.move, settings.pinned, settings.forbidden)
        settings.check()
        self.study, self.scenario, self.method = study, scenario, method
        # The index is no figure of one placement, so it has no gain to map. Everywhere it is reported by the response.
        self.goal = replace(settings.goal, measure="response") if settings.goal.measure == "balanced" else settings.goal
        self.today = self.evaluation(study.fleet)
        self.guess = Guess(study, study.fleet, scenario, self.goal, self.today)
        self.solver = prepare(study, study.fleet, scenario, method)
        self.seconds_each = seconds_each(self.solver, self.goal.outcome)
        self.budget = int(max(BUDGET_SECONDS / self.seconds_each, FEWEST_TRIALS) * settings.effort) + 1
        self._today = searched_outcomes(self.solver, self.solver.stations[None], 1, self.goal.outcome)

        types = settings.move or [most_numerous_type(study.fleet)]
        self.movable = [
            at for at, unit in enumerate(study.fleet) if unit.type in types and unit.id not in settings.pinned
        ]
        limits = [0 if each.id in settings.forbidden else each.capacity for each in study.stations]
        taken = np.bincount(self.solver.stations, minlength=len(limits))
        self.room = np.maximum([np.inf if limit is None else limit for limit in limits] - taken, 0)

    def evaluation(self, placement: Placement) -> Evaluation:
        return evaluate(with_posts(self.study, placement), placement, self.scenario, self.method)

    def verdicts(self, solver: Solver, stations: Ints, progress: Progress = silent) -> tuple[Floats, Floats]:
        """For each row of `stations`: its gain over today, less the charge for lost calls, and its highest workload.

        Without a steady state they are −inf and inf.
        """
        size = max(min(int(SECONDS_A_TASK / self.seconds_each), -(-len(stations) // cores())), 1)
        parts = in_threads(
            lambda part: searched_outcomes(solver, stations[part], 1, self.goal.outcome),
            slices(len(stations), size),
            progress,
        )
        outcomes = charged(np.concatenate(parts), self._today)
        gains = self.goal.costs(self.study, self._today) - self.goal.costs(self.study, outcomes)
        return gains, np.nan_to_num(outcomes["busiest"], nan=np.inf)

    def shows(self, gain: float) -> bool:
        """Two figures can be rounded apart though the gap between them is rounded to nothing."""
        return gain > 0 and format(gain, self.goal.quantity.spec) != format(0, self.goal.quantity.spec)

    def is_ahead(self, result: Evaluation, other: Evaluation) -> bool:
        """By keeping a cap that the other breaks, or by a gain that shows and that lost calls do not explain."""
        if self.goal.allows(result) and not self.goal.allows(other):
            return True
        return recommended(other, [result], self.goal) is not None and self.shows(self.goal.gain(result, other))

    def excess(self, busiest: Floats) -> Floats:
        """How far over the cap on workload."""
        return np.maximum(busiest - (self.goal.most_workload or 1), 0).round(9)

    def best_first(self, gains: Floats, busiest: Floats) -> Ints:
        """Along the last axis: within the cap first, then by gain. Of equals, the earlier comes first."""
        return np.lexsort((-gains.round(RESPONSE_DECIMALS), self.excess(busiest)))
