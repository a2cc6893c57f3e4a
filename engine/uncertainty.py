"""How much of a gain could be owed to chance in the call log. docs/recommendations.md says what the range covers."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite, isnan
from typing import Any

import numpy as np

from engine.errors import OverloadError
from engine.geography.posts import with_posts
from engine.hypercube import Evaluation, Method, choose_method, evaluate, evaluate_week
from engine.hypercube.evaluation import Proposed, evaluate_on_duty
from engine.hypercube.solver import SECONDS_FOR_ONE, prepare
from engine.location.goals import BY_RESPONSE, Goal
from engine.measures import Measure
from engine.progress import Progress, silent
from engine.ranking.outcomes import seconds_each
from engine.resampling import Resample
from engine.study import AS_STORED, Placement, Scenario, Study

# Of 40k − 1 resamples, the k-th from each end leave out one in 40 each.
ONE_IN, MOST_LEFT_OUT = 40, 3
CONFIDENCE = 1 - 2 / ONE_IN
ROUGH_SECONDS = 2.0


@dataclass(frozen=True)
class GainRange:
    """Over today's placement, in the unit of `measure`, and positive for the better.

    An end is infinite where one of the two fleets could not keep up with the resampled calls.
    """

    measure: Measure
    gain: float
    low: float
    high: float
    resamples: int

    @property
    def is_sure(self) -> bool:
        """The whole range is a gain, and one large enough to show in the figure's last digit."""
        return self.low > 0 and format(self.low, self.measure.spec) != format(0, self.measure.spec)

    def to_dict(self) -> dict[str, Any]:
        """The form that `ambuplan optimize --json` prints."""
        ends = {name: end if isfinite(end) else None for name, end in (("low", self.low), ("high", self.high))}
        how = {"confidence": CONFIDENCE, "resamples": self.resamples}
        return {"figure": self.measure.key, "gain": self.gain, **ends, "sure": self.is_sure, **how}


def gain_range(
    study: Study,
    proposed: Proposed,
    goal: Goal = BY_RESPONSE,
    scenario: Scenario = AS_STORED,
    method: Method = "auto",
    *,
    period: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> GainRange | None:
    """The gain of a placement, or of one for each period, with its range. None for a study with no log.

    Today's placement and the proposed one meet the same resamples. `period` narrows both to that period.
    """
    if study.observed is None:
        return None
    placements = [proposed] if isinstance(proposed, Placement) else proposed.values()
    observed, study = study.observed, with_posts(study, *placements)
    city = study.in_period(period)
    method = choose_method(city, [city.fleet, *placements], scenario, SECONDS_FOR_ONE, method, movable=False)

    def figures(city: Study, refit: Callable[[Placement], Placement]) -> Evaluation:
        if isinstance(proposed, Placement):
            return evaluate_on_duty(city, refit(proposed), scenario, method)
        return evaluate_week(city, {name: refit(own) for name, own in proposed.items()}, scenario, method)

    def cost(solve: Callable[..., Evaluation], *arguments: Any) -> float:
        try:
            return goal.quantity.cost(goal.figure(solve(*arguments)))
        except OverloadError:
            return inf

    today = evaluate(city, None, scenario, method)
    gain = goal.gain(figures(city, lambda placement: placement), today)
    # Today's placement is solved twice, once to calibrate. A large city gets fewer resamples, whatever the machine.
    seconds = 3 * seconds_each(prepare(city, today.placement, scenario, method), "p90")
    left_out = int(np.clip(ROUGH_SECONDS / seconds / ONE_IN, 1, MOST_LEFT_OUT))
    count, rng, usual = ONE_IN * left_out - 1, np.random.default_rng(seed), _usual_minutes(today)
    gains = []
    for done in range(count):
        progress(done / count)
        resample = Resample(study, observed, usual, rng)
        other = resample.study.in_period(period)
        found = cost(evaluate, other, None, scenario, method) - cost(figures, other, resample.fleet)
        gains.append(0.0 if isnan(found) else found)  # where neither keeps up, nothing is gained
    gains.sort()
    low, high = min(gains[left_out - 1], gain), max(gains[-left_out], gain)
    return GainRange(goal.quantity, gain, low, high, count)


def _usual_minutes(today: Evaluation) -> float:
    stations = [today.study.station_index[unit.station] for unit in today.placement]
    return float((today.dispatch_shares * today.study.travel_minutes[stations]).sum())
