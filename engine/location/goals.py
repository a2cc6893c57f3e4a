"""What a recommendation aims for, and which of several placements serves it best."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.hypercube import Evaluation
from engine.measures import (
    COMPARED,
    LOST,
    ON_TIME,
    P90,
    RESPONSE,
    WITHIN_TARGET,
    WORST_RESPONSE,
    Measure,
    charge_for_losing,
)
from engine.messages import _, quoted
from engine.ranking import IndexSettings
from engine.ranking.benefit_of_doubt import benefit_of_the_doubt, pareto_front
from engine.ranking.indexes import BalancedIndex, balanced_floors
from engine.ranking.outcomes import Outcomes, outcomes_from
from engine.ranking.result import INDEX_DECIMALS, RESPONSE_DECIMALS
from engine.study import Study

GoalName = Literal["response", "priority", "p90", "priority_p90", "within_target", "on_time", "worst_atom", "balanced"]
# The balanced index is no figure of one placement, so it is reported, and its ties broken, by the response.
MEASURES: dict[GoalName, Measure] = {
    "response": RESPONSE,
    "priority": RESPONSE,
    "p90": P90,
    "priority_p90": P90,
    "within_target": WITHIN_TARGET,
    "on_time": ON_TIME,
    "worst_atom": WORST_RESPONSE,
    "balanced": RESPONSE,
}


@dataclass(frozen=True)
class Goal:
    """`priority` names the priority whose response counts. No unit may be busier than `most_workload`, a share."""

    measure: GoalName = "response"
    priority: str | None = None
    most_workload: float | None = None
    index: IndexSettings = field(default_factory=IndexSettings)

    def __post_init__(self) -> None:
        if self.measure not in MEASURES:
            raise InputError(_('There is no goal "{goal}". Use {goals}.', goal=self.measure, goals=quoted(MEASURES)))
        if self.most_workload is not None and not 0 < self.most_workload <= 1:
            raise InputError(
                _(
                    "The cap on workload is {cap:g}. It must be above 0 and at most 1: 0.6 means 60%.",
                    cap=self.most_workload,
                )
            )

    def priority_in(self, study: Study) -> int:
        """By default the most urgent."""
        names = [priority.name for priority in study.priorities]
        if self.priority is not None and self.priority not in names:
            raise InputError(
                _(
                    'There is no priority "{priority}". The priorities are {names}.',
                    priority=self.priority,
                    names=quoted(names),
                )
            )
        return 0 if self.priority is None else names.index(self.priority)

    @property
    def quantity(self) -> Measure:
        return MEASURES[self.measure]

    @property
    def by_priority(self) -> bool:
        return self.measure.startswith("priority")

    @property
    def outcome(self) -> str:
        """The field of `Outcomes` that holds the figure."""
        return f"priority_{self.quantity.name}" if self.by_priority else self.quantity.name

    def scope(self, study: Study) -> int | None:
        """The priority whose figure counts, or None for all calls."""
        return self.priority_in(study) if self.by_priority else None

    def figure(self, result: Evaluation) -> float:
        """In minutes, or a share of calls on time. For the balanced index, the mean response."""
        return self.quantity.of(result, self.scope(result.study))

    def gain(self, now: Evaluation, before: Evaluation) -> float:
        """Positive when `now` is better."""
        return self.quantity.cost(self.figure(before) - self.figure(now))

    def allows(self, result: Evaluation) -> bool:
        return result.highest_workload <= (self.most_workload or 1) + 1e-9

    def meets(self, target: float, result: Evaluation, today: Evaluation | None) -> bool:
        """Within the cap, and not by losing more calls than today."""
        outcomes = outcomes_of([result, today or result])
        cost = self.costs(result.study, charged(outcomes, outcomes[1:]))[0]
        return self.allows(result) and bool(cost <= self.quantity.cost(target))

    def best_first(self, results: Sequence[Evaluation]) -> list[int]:
        """Positions in `results`, which are for one city. Of equals, the earlier comes first."""
        if not results:
            return []
        outcomes = outcomes_of(results)
        outcomes = charged(outcomes, outcomes)
        outputs = BalancedIndex.outputs(outcomes) if self.measure == "balanced" else None
        return self.order(
            results[0].study, outcomes, None if outputs is None else outputs[pareto_front(outputs)]
        ).tolist()

    def order(self, study: Study, outcomes: Outcomes, front: Floats | None) -> Ints:
        """Within the cap on workload first, then by the goal, then by mean response."""
        if front is None:
            costs = self.costs(study, outcomes).round(RESPONSE_DECIMALS)
        else:
            costs = -self.indexes(study, outcomes, front).round(INDEX_DECIMALS)
        return np.lexsort((outcomes["response"].round(RESPONSE_DECIMALS), costs, self.excess(outcomes)))

    def costs(self, study: Study, outcomes: Outcomes) -> Floats:
        """The goal's figure with the sign that makes less better. It is infinite without a steady state."""
        figures = outcomes[self.outcome][:, self.priority_in(study)] if self.by_priority else outcomes[self.outcome]
        return np.nan_to_num(self.quantity.cost(figures), nan=np.inf, posinf=np.inf)

    def excess(self, outcomes: Outcomes) -> Floats:
        """How far the busiest unit is over the cap."""
        return np.nan_to_num(np.maximum(outcomes["busiest"] - (self.most_workload or 1), 0).round(9), nan=np.inf)

    def indexes(self, study: Study, outcomes: Outcomes, front: Floats) -> Floats:
        """The balanced index, against the outputs `front`."""
        indexes, steady = np.zeros(len(outcomes)), np.isfinite(outcomes["response"])
        if steady.any():
            outputs = BalancedIndex.outputs(outcomes[steady])
            indexes[steady] = benefit_of_the_doubt(outputs, front, balanced_floors(study, self.index))
        return indexes

    def column(self, study: Study) -> int:
        """Released, and not used here: figures go by name."""
        return {"on_time": 1, "worst_atom": 3, "priority": 5 + self.priority_in(study)}.get(self.measure, 0)


BY_RESPONSE = Goal()


def recommended(today: Evaluation | None, plans: Sequence[Evaluation], goal: Goal = BY_RESPONSE) -> int | None:
    """The position of the best of `plans`, or None if none shows a gain over today that lost calls do not explain."""
    order, spec = goal.best_first([*plans, today] if today else plans), goal.quantity.spec
    for at in takewhile(lambda at: at < len(plans), order):
        if not today or (
            goal.gain(plans[at], today) > 0 and f"{goal.figure(plans[at]):{spec}}" != f"{goal.figure(today):{spec}}"
        ):
            return at
    return None


def outcomes_of(results: Sequence[Evaluation]) -> Outcomes:
    """As a search would keep them, with every unit moved."""
    priorities = range(len(results[0].priorities))
    columns = {each.name: np.array([each.of(result) for result in results]) for each in (*COMPARED, ON_TIME)}
    for each in (RESPONSE, P90, LOST):
        columns[f"priority_{each.name}"] = np.array([[each.of(result, at) for at in priorities] for result in results])
    return outcomes_from(columns | {"busiest": columns["highest_workload"]})


def charged(outcomes: Outcomes, reference: Outcomes) -> Outcomes:
    """With every response lengthened for the calls that are lost beyond the fewest that any of `reference` loses."""
    overall = charge_for_losing(outcomes["lost"] - reference["lost"].min())
    by_priority = charge_for_losing(outcomes["priority_lost"] - reference["priority_lost"].min(axis=0))
    by_priority, outcomes = np.maximum(by_priority, overall[:, None]), outcomes.copy()
    charges = {"response": overall, "p90": overall, "worst_response": by_priority.max(axis=1)}
    for name, charge in (charges | {"priority_response": by_priority, "priority_p90": by_priority}).items():
        if name in (outcomes.dtype.names or ()):
            outcomes[name] += charge
    return outcomes
