"""One week of fleets beside another, in a simulation."""

from dataclasses import dataclass

from engine.errors import OverloadError
from engine.geography.posts import with_posts
from engine.location.goals import BY_RESPONSE, Goal
from engine.measures import P90, RESPONSE, Measure
from engine.progress import Progress, silent
from engine.shifts.figures import for_hours
from engine.shifts.hours import Fleets, smoothed
from engine.shifts.weeks import cut
from engine.simulation import Comparison, Estimate, Simulation, SimulationSettings, compare
from engine.simulation.comparison import Verdict, verdict_on
from engine.simulation.runs import AS_THE_MODEL
from engine.study import AS_STORED, Scenario, Study


@dataclass(frozen=True, eq=False)
class Trial:
    """The simulated `week`. There is no `comparison` if the other week's fleets cannot keep up with the calls."""

    goal: Goal
    week: Simulation
    comparison: Comparison | None

    @property
    def figure(self) -> Estimate | None:
        """The goal's."""
        at = self.goal.scope(self.week.study)
        return getattr(self.week.overall if at is None else self.week.priorities[at], self.goal.quantity.key, None)

    @property
    def measure(self) -> Measure:
        """What `change` is in. A change in nine in ten has no interval, so the mean response stands for it."""
        return RESPONSE if self.goal.quantity is P90 else self.goal.quantity

    @property
    def change(self) -> Estimate | None:
        if not (found := self.comparison):
            return None
        at = self.goal.scope(self.week.study)
        return getattr(found.overall if at is None else found.priorities[at], self.measure.key, None)

    @property
    def verdict(self) -> Verdict:
        if self.comparison and self.comparison.verdict == "trade_off":
            return "trade_off"
        return verdict_on(self.change, self.measure.more_is_better) if self.change else "noise"

    @property
    def is_sure(self) -> bool:
        return self.verdict == "better"

    def misses(self, target: float) -> bool:
        """By more than the simulation's own margin."""
        cost = self.goal.quantity.cost
        return self.figure is not None and min(cost(self.figure.low), cost(self.figure.high)) > cost(target)


def simulate_week(
    study: Study,
    before: Fleets,
    after: Fleets,
    goal: Goal = BY_RESPONSE,
    scenario: Scenario = AS_STORED,
    settings: SimulationSettings = AS_THE_MODEL,
    progress: Progress = silent,
) -> Trial:
    """Both weeks on the same calls. A unit whose shift ends finishes its call."""
    week = smoothed(cut(with_posts(for_hours(study), *{*before, *after}), before, after))
    old, new = ({period.name: fleets[period.hours[0]] for period in week.periods} for fleets in (before, after))
    try:
        found = compare(week, old, new, scenario, settings, progress)
    except OverloadError:  # if it is `after` that cannot cope, it is refused again
        return Trial(goal, compare(week, new, new, scenario, settings, progress).after, None)
    return Trial(goal, found.after, found)
