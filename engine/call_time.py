"""Where the time that a call keeps an ambulance goes, and what shortening it is worth."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from engine.errors import OverloadError
from engine.hypercube import Evaluation, Method, choose_method, evaluate
from engine.hypercube.method import SECONDS_A_DROP
from engine.location.margins import with_one_more
from engine.location.searcher import SearchSettings
from engine.measures import charge_for_losing
from engine.progress import Progress, portion, silent
from engine.study import Placement, Scenario, Study
from engine.study.observed import Observed
from engine.study.periods import HOURS_A_WEEK

StageName = Literal["travel", "on_scene", "to_hospital", "at_hospital", "rest"]
FEWEST_ADDED, MOST_ADDED = 3, 40


class Stage(NamedTuple):
    """It takes `minutes` on average in the `share` of calls that have it."""

    name: StageName
    minutes: float
    share: float = 1.0

    @property
    def minutes_a_call(self) -> float:
        return self.minutes * self.share


def logged_stages(observed: Observed | None) -> list[Stage]:
    """From dispatch until the ambulance is free. Nothing if the log does not tell the scene from the hospital."""
    if not (observed and observed.service and (observed.on_scene or observed.at_hospital)):
        return []
    stages = [Stage("travel", observed.travel.mean_minutes)] if observed.travel else []
    stages += [Stage("on_scene", observed.on_scene.mean_minutes)] if observed.on_scene else []
    carried = max((each.count for each in (observed.to_hospital, observed.at_hospital) if each), default=0)
    share = min(carried / observed.service.count, 1.0)
    stages += [Stage("to_hospital", observed.to_hospital.mean_minutes, share)] if observed.to_hospital else []
    stages += [Stage("at_hospital", observed.at_hospital.mean_minutes, share)] if observed.at_hospital else []
    rest = observed.service.mean_minutes - sum(stage.minutes_a_call for stage in stages)
    return [*stages, Stage("rest", rest)] if rest >= 0.5 else stages


def modelled_stages(result: Evaluation) -> list[Stage]:
    minutes, calls = zip(*((unit.service_minutes, unit.calls_per_hour) for unit in result.units), strict=True)
    service = float(np.average(minutes, weights=calls))
    return [Stage("travel", travel := min(result.mean_travel_minutes, service)), Stage("rest", service - travel)]


@dataclass(frozen=True, eq=False)
class Worth:
    """`slow` and `quick` are one placement's figures with the longer and the shorter service; `slow` is None if the
    fleet cannot keep up then.

    With the longer, it takes `units` more, each added where it gains most, to answer as soon as with the shorter. The
    last counts by the part of its gain that is needed. Unless that `is_reached`, it takes more than `units`.
    """

    slow: Evaluation | None
    quick: Evaluation
    hours_a_week: float  # spent on calls, between the two
    units: float
    is_reached: bool


def worth_of_change(
    study: Study, placement: Placement, scenario: Scenario, method: Method = "auto", progress: Progress = silent
) -> Worth:
    """Of the scenario's change in service time, against the same scenario without it."""
    shorter, longer = (
        replace(scenario, service_change_minutes=each) for each in sorted([scenario.service_change_minutes, 0.0])
    )
    method = choose_method(study, [placement], scenario, SECONDS_A_DROP, method)
    quick = evaluate(study, placement, shorter, method)
    served = float(study.calls_per_hour.sum()) * scenario.demand * (1 - quick.loss_probability)
    hours = served * HOURS_A_WEEK * abs(scenario.service_change_minutes) / 60
    units = _units_to_make_up(study, placement, shorter, longer, method, progress)
    return Worth(_steady(study, placement, longer, method), quick, hours, *units)


def _steady(study: Study, placement: Placement, scenario: Scenario, method: Method) -> Evaluation | None:
    try:
        return evaluate(study, placement, scenario, method)
    except OverloadError:
        return None


def _units_to_make_up(
    study: Study, placement: Placement, shorter: Scenario, longer: Scenario, method: Method, progress: Progress
) -> tuple[float, bool]:
    """By one method, which is exact only if that is quick for the largest fleet that may be tried."""
    most, largest = min(max(len(placement) // 2, FEWEST_ADDED), MOST_ADDED), placement
    for _unit in range(most):
        largest = largest.add(placement.units[0].type, placement.units[0].station)
    method = choose_method(study, [largest], shorter, SECONDS_A_DROP) if method == "exact" else method
    quick, settings = evaluate(study, placement, shorter, method), SearchSettings(method=method)

    def behind(result: Evaluation | None) -> float:
        if result is None:
            return np.inf
        lost = charge_for_losing(result.loss_probability - quick.loss_probability)
        return float(result.mean_response_minutes + lost - quick.mean_response_minutes)

    if behind(last := _steady(study, placement, longer, method)) <= 0:
        return 0, True
    for added in range(most):
        # A fleet that cannot keep up has no figures to choose a station by, so it is chosen as without a queue.
        scenario, step = (
            longer if last else replace(longer, queue=0),
            portion(progress, added / most, (added + 1) / most),
        )
        larger = filter(None, (with_one_more(study, placement, t, scenario, settings, step) for t in placement.types))
        if (best := min(larger, key=behind, default=None)) is None:
            return added, False
        before, placement, last = behind(last), best.placement, _steady(study, best.placement, longer, method)
        if behind(last) <= 0:
            return added + (before / (before - behind(last)) if before < np.inf else 1), True
    return most, False
