"""Replications, until the mean response is as precise as wanted."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from engine.arrays import summed
from engine.errors import InputError
from engine.hypercube.evaluation import Proposed, all_units, by_period
from engine.messages import _
from engine.parallel import in_threads
from engine.progress import Progress, portion, silent
from engine.simulation.city import Layout, lay_out
from engine.simulation.comparison import Comparison, paired
from engine.simulation.draws import draw_calls
from engine.simulation.events import play
from engine.simulation.intervals import half_width, pooled
from engine.simulation.results import Simulation
from engine.simulation.settings import SimulationSettings, settings_problems
from engine.simulation.summary import summarise
from engine.simulation.tally import Tally, tally
from engine.simulation.week import Timeline, replay_timeline, steady_timeline, week_of, weekly_timeline
from engine.study import AS_STORED, Placement, Scenario, Study
from engine.study.validation import check_what_if

AS_THE_MODEL = SimulationSettings()
# Every response is kept for the percentiles, which bounds the replications of long runs.
MOST_CALLS_KEPT = 10_000_000
PILOT = 2**31


def simulate(
    study: Study,
    placement: Placement | None = None,
    scenario: Scenario = AS_STORED,
    settings: SimulationSettings = AS_THE_MODEL,
    progress: Progress = silent,
) -> Simulation:
    """Simulate a placement, by default today's."""
    results, _tallies = _run(study, [study.fleet if placement is None else placement], scenario, settings, progress)
    return results[0]


def compare(
    study: Study,
    before: Proposed,
    after: Proposed,
    scenario: Scenario = AS_STORED,
    settings: SimulationSettings = AS_THE_MODEL,
    progress: Progress = silent,
) -> Comparison:
    """Simulate two placements, or two for each period, with common random numbers until both are precise enough."""
    (old, new), tallies = _run(study, [before, after], scenario, settings, progress)
    return paired(old, new, tallies)


def _run(
    study: Study, placements: Sequence[Proposed], scenario: Scenario, settings: SimulationSettings, progress: Progress
) -> tuple[list[Simulation], list[list[Tally]]]:
    # As in the model, a study with periods is its whole week and not a city at their mean rates.
    settings = replace(settings, week=True) if study.periods else settings
    if problems := list(settings_problems(study, scenario, settings)):
        raise InputError(problems)
    first = placements[0]
    check_what_if(
        study, first if isinstance(first, Placement) else all_units(by_period(study, first).values()), scenario
    )
    timeline = _timeline(study, scenario, settings)
    layouts = [lay_out(study, placement, scenario, settings, timeline) for placement in placements]
    if settings.service_by_priority:
        layouts = _by_priority(study, settings, timeline, layouts)

    def replicate(replication: int) -> list[Tally]:
        calls = draw_calls(study, timeline, settings, replication)
        return [tally(each.city, each.duty, timeline, calls, play(each.city, timeline, calls)) for each in layouts]

    calls_each = timeline.rate @ timeline.counted_minutes if settings.replay is None else len(settings.replay.minutes)
    most = min(settings.max_replications, max(int(MOST_CALLS_KEPT / max(calls_each, 1)), 2))
    sides: list[list[Tally]] = [[] for _layout in layouts]
    wanted, share = min(settings.min_replications, most), 0.0
    while (done := len(sides[0])) < wanted:
        reached = share + (0.9 - share) * (0.85 if done else wanted / most)
        for row in in_threads(replicate, range(done, wanted), portion(progress, share, reached)):
            for side, each in zip(sides, row, strict=True):
                side.append(each)
        wanted, share = min(max(_needed(side, settings.precision) for side in sides), most), reached
    results: list[Simulation] = []
    for layout, side in zip(layouts, sides, strict=True):
        progress(0.9 + 0.1 * len(results) / len(layouts))
        results.append(summarise(study, scenario, settings, timeline, layout, side))
    progress(1.0)
    return results, sides


def _timeline(study: Study, scenario: Scenario, settings: SimulationSettings) -> Timeline:
    week = week_of(study, scenario.demand) if settings.week else None
    if settings.replay is not None:
        return replay_timeline(week, settings.replay.start_hour, settings.replay.span_minutes)
    if week:
        return weekly_timeline(week, settings.calls, settings.warm_up_hours)
    return steady_timeline(study.calls_per_hour.sum() * scenario.demand / 60, settings.calls, settings.warm_up_hours)


def _needed(tallies: Sequence[Tally], precision: float) -> int:
    """n* = n (h / h*)², Cabral's equation 9."""
    totals = summed(np.stack([each.cells for each in tallies]), (1, 2))
    if not totals["served"].any():
        raise InputError(_("No call was answered in the simulated time. Check the demand and the service times."))
    mean, deviations = pooled(totals["response"], totals["served"])
    return ceil(len(tallies) * min(float(half_width(deviations) / (precision * mean)), 1e6) ** 2) if mean else 0


def _by_priority(study: Study, settings: SimulationSettings, timeline: Timeline, layouts: list[Layout]) -> list[Layout]:
    """Service times in the priorities' ratios, scaled so that each type keeps its mean over the calls it answers.

    A pilot run of the first placement finds those calls. All placements share its scale, to keep them comparable.
    """
    lengths, calls = np.array(settings.service_by_priority), draw_calls(study, timeline, settings, PILOT)
    sent = play(layouts[0].city, timeline, calls).unit
    answered = lengths[calls.priority[sent >= 0]]
    types = np.array([unit.type for unit in layouts[0].units])[sent[sent >= 0]]
    usual = {str(name): answered[types == name].mean() for name in np.unique(types)}
    scaled = []
    for layout in layouts:
        may = layout.city.answers.max(axis=0)
        fallback = [lengths[own].mean() if own.any() else 1.0 for own in may.T]
        mean = np.array([usual.get(unit.type, other) for unit, other in zip(layout.units, fallback, strict=True)])
        scaled.append(layout._replace(city=layout.city._replace(service=layout.city.service * lengths / mean[:, None])))
    return scaled
