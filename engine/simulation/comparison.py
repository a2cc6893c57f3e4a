"""Two placements on the same calls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from engine.arrays import Floats
from engine.simulation import tally as t
from engine.simulation.intervals import Estimate, half_width, pooled
from engine.simulation.results import Simulation, record

Verdict = Literal["better", "worse", "noise"]
ROUNDING = 1e-9


@dataclass(frozen=True)
class Changes:
    """After less before, with paired intervals. None where either had no such calls."""

    response_minutes: Estimate | None
    wait_minutes: Estimate | None
    on_time_share: Estimate | None
    within_target_share: Estimate | None
    wait_probability: Estimate | None
    loss_probability: Estimate | None


@dataclass(frozen=True, eq=False)
class Comparison:
    before: Simulation
    after: Simulation
    response_change: Estimate
    overall: Changes
    priorities: tuple[Changes, ...]

    @property
    def verdict(self) -> Verdict:
        """On the mean response: "noise" while the interval of its change includes zero."""
        return verdict_on(self.response_change)

    def to_dict(self) -> dict[str, Any]:
        """The figures of `after`, with those of `before` and the changes."""
        priorities = [
            {"priority": priority.name, **record(vars(changes))}
            for priority, changes in zip(self.after.study.priorities, self.priorities, strict=True)
        ]
        change = {"verdict": self.verdict, **record(vars(self.overall)), "priorities": priorities}
        return {**self.after.to_dict(), "before": self.before.to_dict(), "change": change}


def verdict_on(change: Estimate, more_is_better: bool = False) -> Verdict:
    if change.low <= ROUNDING and change.high >= -ROUNDING:
        return "noise"
    return "better" if (change.value > 0) == more_is_better else "worse"


def paired(before: Simulation, after: Simulation, tallies: Sequence[Sequence[t.Tally]]) -> Comparison:
    old, new = (np.array([each.cells.sum(axis=0) for each in side]) for side in tallies)
    overall = _changes(old.sum(axis=1), new.sum(axis=1))
    assert overall.response_minutes
    priorities = tuple(_changes(old[:, at], new[:, at]) for at in range(old.shape[1]))
    return Comparison(before, after, overall.response_minutes, overall, priorities)


def _changes(old: Floats, new: Floats) -> Changes:
    def change(total: int, count: int) -> Estimate | None:
        (was, old_pull), (now, new_pull) = (pooled(side[:, total], side[:, count]) for side in (old, new))
        value, half = float(now - was), float(half_width(new_pull - old_pull))
        return None if np.isnan(value) else Estimate(value, value - half, value + half)

    return Changes(
        *(change(at, t.SERVED) for at in (t.RESPONSE, t.WAIT)),
        *(change(at, t.CALLS) for at in (t.ON_TIME, t.IN_TARGET, t.WAITED, t.LOST)),
    )
