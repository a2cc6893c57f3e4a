"""One placement for the whole week, against one for each period."""

from dataclasses import dataclass, field, replace

from engine.errors import InputError
from engine.hypercube import Evaluation, choose_method, evaluate_week
from engine.hypercube.evaluation import all_units
from engine.location.search import optimize
from engine.location.searcher import DEFAULT_SEARCH, SECONDS_EXACT, Proposal, SearchSettings
from engine.messages import _
from engine.progress import Progress, in_turn, portion, silent
from engine.ranking.space import most_numerous_type
from engine.study import AS_STORED, Placement, Scenario, Study


@dataclass(frozen=True)
class WeekPlans:
    """In `one` every unit keeps its station all week. `each` is the week with every period's own of
    `placements`, and `by_period` has the search that found it, where there was anything to move.
    """

    one: Proposal
    each: Evaluation
    by_period: dict[str, Proposal]
    placements: dict[str, Placement] = field(default_factory=dict)

    @property
    def each_moves(self) -> bool:
        """Whether any period's placement differs from today's."""
        return any(own != self.each.study.in_period(name).fleet for name, own in self.placements.items())


def plan_week(
    study: Study, settings: SearchSettings = DEFAULT_SEARCH, scenario: Scenario = AS_STORED, progress: Progress = silent
) -> WeekPlans:
    """Each period's search starts from the one placement too, so it is never the worse in that period."""
    if not study.periods:
        raise InputError(_("This study has no periods. Add them on the Data page, or import a call log."))
    cities = {period.name: study.in_period(period.name) for period in study.periods}
    everyone = all_units(city.fleet for city in cities.values())
    settings = replace(
        settings,
        method=choose_method(study, [everyone], scenario, SECONDS_EXACT * len(cities), settings.method),
        move=settings.move or [most_numerous_type(everyone)],
    )
    one = optimize(study, settings, scenario, placement=everyone, progress=portion(progress, 0, 0.5))
    by_period = {}
    placements = {
        name: Placement(replace(unit, station=one.placement.unit(unit.id).station) for unit in city.fleet)
        for name, city in cities.items()
    }
    for (name, city), step in in_turn(cities.items(), portion(progress, 0.5, 1)):
        pinned = [unit.id for unit in city.fleet if unit.id in settings.pinned]
        own = replace(
            settings,
            move=[kind for kind in city.fleet.types if kind in settings.move],
            pinned=pinned,
            effort=settings.effort / 2,
        )
        if city.calls_per_hour.any() and any(unit.type in own.move and unit.id not in pinned for unit in city.fleet):
            by_period[name] = optimize(city, own, scenario, starts=[placements[name]], progress=step)
            placements[name] = by_period[name].placement
    return WeekPlans(one, evaluate_week(study, placements, scenario, settings.method), by_period, placements)
