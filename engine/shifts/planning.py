"""The best roster for a number of unit-hours, or the fewest hours that meet a target."""

from collections import Counter
from dataclasses import dataclass, replace
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.hypercube import evaluate
from engine.hypercube.percentile import SHARE
from engine.location.goals import MEASURES, Goal
from engine.location.searcher import DEFAULT_SEARCH, SearchSettings
from engine.location.sizing import unreachable
from engine.measures import P90
from engine.messages import _
from engine.progress import Progress, in_turn, portion, silent
from engine.ranking.space import check_limits
from engine.shifts.figures import HourlyFigures, evaluate_weeks, for_hours, hourly_method
from engine.shifts.hours import WHOLE_WEEK, Hours, hours_of
from engine.shifts.ladder import build_ladder
from engine.shifts.prices import Prices
from engine.shifts.roster import Roster
from engine.shifts.rules import ShiftRules, Wanted
from engine.shifts.trial import Trial, simulate_week
from engine.shifts.weeks import fleets_of
from engine.simulation import SimulationSettings
from engine.study import AS_STORED, Placement, Scenario, Study, Unit
from engine.study.periods import HOURS_A_WEEK
from engine.study.validation import MOST_UNITS, check_what_if

if TYPE_CHECKING:
    from engine.shifts.rounds import Rounds

GOALS = tuple(name for name in MEASURES if name not in ("balanced", "worst_atom"))  # those two are no sum over hours
USUAL_RULES = ShiftRules()
GAP = 0.02  # of a noticeable change: for a mean response, 0.002 minutes
MOST_HOURS = MOST_UNITS * HOURS_A_WEEK // 2
MOST_TRIES = 3
TAIL = 0.4  # about the share of calls that nine in ten's time would lose, per share by which it is shortened


@dataclass(frozen=True, eq=False)
class ShiftPlan:
    """`figures` are the `roster`'s. `flat` has the same units on duty all week for equal hours, if that is possible.

    All three are by one method. `meets_target` is None without a `target`.
    """

    roster: Roster
    figures: HourlyFigures
    today: HourlyFigures
    flat: HourlyFigures | None
    goal: Goal
    target: float | None
    meets_target: bool | None

    def trials(self, study: Study, scenario: Scenario, seed: int = 0, progress: Progress = silent) -> list[Trial]:
        """The roster simulated beside today, and then beside the flat one if that is another."""
        others = [self.today, *([self.flat] if self.flat and self.flat is not self.figures else [])]
        case = self.figures.fleets, self.goal, scenario, SimulationSettings(seed)
        return [simulate_week(study, other.fleets, *case, step) for other, step in in_turn(others, progress)]


def plan_shifts(
    study: Study,
    rules: ShiftRules = USUAL_RULES,
    settings: SearchSettings = DEFAULT_SEARCH,
    scenario: Scenario = AS_STORED,
    *,
    unit_hours: int | None = None,
    target: float | None = None,
    progress: Progress = silent,
) -> ShiftPlan:
    """The best roster within `unit_hours` a week, by default today's; or with a `target` for the goal's figure, the
    one with the fewest hours that meets it. The mix of types stays today's, and by default every type may move.
    """
    hours = hours_of(for_hours(study))
    settings = _for_a_week(hours, settings, scenario)
    _check_wanted(study, settings, unit_hours, target)
    rounds = _rounds(hours, settings, scenario, unit_hours, target, portion(progress, 0, 0.2))
    found = rounds.best(rules, portion(progress, 0.2, 0.85))
    plan = _with_figures(study, *found, settings, scenario, target, portion(progress, 0.85, 1))
    for _try in range(MOST_TRIES):
        # Prices are interpolated, and perhaps by another method, so a roster can meet the target by them alone.
        if target is None or plan.meets_target:
            break
        excess = settings.goal.quantity.cost(settings.goal.figure(plan.figures.require_result()) - target)
        rounds = rounds.stricter(plan.roster, excess * (TAIL / target if settings.goal.quantity is P90 else 1))
        try:
            found = rounds.best(replace(rules, starts=plan.roster.starts), portion(progress, 1, 1))
        except InputError:
            break
        plan = _with_figures(study, *found, settings, scenario, target, portion(progress, 1, 1))
    return plan


def _with_figures(
    study: Study,
    roster: Roster,
    flat: Roster | None,
    settings: SearchSettings,
    scenario: Scenario,
    target: float | None,
    progress: Progress,
) -> ShiftPlan:
    weeks = [hours_of(study).today, *(fleets_of(study, each) for each in (roster, flat) if each)]
    today, figures, *flats = evaluate_weeks(study, weeks, scenario, settings.method, progress)
    meets = None if target is None else settings.goal.meets(target, figures.require_result(), today.result)
    return ShiftPlan(roster, figures, today, next(iter(flats), None), settings.goal, target, meets)


def _for_a_week(hours: Hours, settings: SearchSettings, scenario: Scenario) -> SearchSettings:
    """Any other goal than the `GOALS` gives way to the mean response. A type that may not move is pinned."""
    check_what_if(hours.study, hours.units, scenario, within_capacity=False)
    check_limits(hours.study, hours.units, settings.move, settings.pinned, settings.forbidden)
    goal, moving = settings.goal, settings.move or hours.units.types
    return replace(
        settings,
        goal=goal if goal.measure in GOALS else replace(goal, measure="response"),
        pinned=[unit.id for unit in hours.units if unit.id in settings.pinned or unit.type not in moving],
    )


def _check_wanted(study: Study, settings: SearchSettings, unit_hours: int | None, target: float | None) -> None:
    if unit_hours is not None and target is not None:
        raise InputError(_("Give either a number of ambulance-hours or a target, not both."))
    if unit_hours is not None and not 0 < unit_hours <= MOST_HOURS:
        raise InputError(_("The ambulance-hours of a week must be from 1 to {most:,}.", most=MOST_HOURS))
    if target is not None and not (isfinite(target) and target > 0):
        raise InputError(_("The target must be above 0."))
    if target is not None and (reason := unreachable(study, settings, target)):
        raise InputError(reason)


def _rounds(
    hours: Hours,
    settings: SearchSettings,
    scenario: Scenario,
    unit_hours: int | None,
    target: float | None,
    progress: Progress,
) -> "Rounds":
    from engine.shifts.rounds import Rounds  # PuLP is slow to load, and most commands do not need it

    study, types, goal = hours.study, hours.units.types, settings.goal
    today = np.array([[sum(unit.type == name for unit in fleet) for fleet in hours.today] for name in types])
    wanted = Wanted(today, _least(hours, settings), budget := unit_hours or int(today.sum()))
    means = [round(wanted.hours_of(kind, budget) / HOURS_A_WEEK) for kind in range(len(types))]
    usual = np.maximum(means, wanted.least.max(axis=1).clip(1))
    # No hour needs more than its share by pressure. A target may take more hours than today's.
    pressure = hours.pressure(scenario)
    room = pressure.max() / pressure.mean() * (1 if target is None else 2)
    wide = np.maximum(usual, today.mean(axis=1))
    most = np.minimum(np.ceil(wide * room) + 2, MOST_UNITS * wide / wide.sum()).astype(np.int64)
    sizes, tops = (dict(zip(types, each.tolist(), strict=True)) for each in (usual, most))
    ladder = build_ladder(study, hours.units, sizes, tops, scenario, settings, progress)

    posts = [(name, station) for name, rungs in ladder.items() for station in rungs]
    largest = Placement(Unit(str(n), *post, hours.units.mean_service_minutes(post[0])) for n, post in enumerate(posts))
    method, deadline = hourly_method(study, [largest], scenario, settings.method), None
    if goal.quantity is P90:
        deadline = target or goal.figure(evaluate(study, None, replace(scenario, queue=0), method))
    prices = Prices(hours, ladder, goal, deadline, scenario, method)
    wanted, lost_today = replace(wanted, gap=GAP * (prices.measure.noticeable or 0.005)), 0.0
    if target is not None:
        wanted = replace(wanted, unit_hours=None, bound=prices.measure.cost(SHARE if deadline else target))
        lost_today = prices.of_week([fleet.counts() for fleet in hours.today], silent).lost
    return Rounds(prices, wanted, usual, lost_today)


def _least(hours: Hours, settings: SearchSettings) -> Ints:
    """Types × hours. While there are calls, a type that is on duty today keeps one unit, or all that are pinned."""
    pinned = Counter(unit.type for unit in hours.units if unit.id in settings.pinned)
    is_open = [hours.city(hour).calls_per_hour.any() for hour in WHOLE_WEEK]
    return np.array(
        [
            [max(pinned[name], 1) * (is_open[hour] and name in hours.today[hour].types) for hour in WHOLE_WEEK]
            for name in hours.units.types
        ]
    )
