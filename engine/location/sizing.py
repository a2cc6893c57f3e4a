"""How many units are needed: the best result for each size of fleet."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from engine.arrays import Floats
from engine.errors import InputError, OverloadError
from engine.hypercube import Evaluation, choose_method, evaluate
from engine.location.margins import open_stations, with_one_fewer, with_one_more
from engine.location.moves import moves_between, stationed
from engine.location.search import optimize
from engine.location.searcher import DEFAULT_SEARCH, SECONDS_EXACT, Proposal, SearchSettings
from engine.messages import _
from engine.progress import Progress, portion, silent
from engine.ranking.space import check_limits, most_numerous_type
from engine.study import AS_STORED, Model, Placement, Scenario, Station, Study, Unit
from engine.study.editing import require_one_fleet, transformed

EFFORT_A_SIZE = 0.15
MOST_ADDED = 60
# A small fleet with a short queue answers quickly only because it turns calls away.
MOST_LOST = 0.05


@dataclass(frozen=True)
class Sizing:
    """`sizes` has the best placement found for each number of units that can cope, from the fewest.

    `one_more` and `one_fewer` change today's placement by one unit of `unit_type` and move no other.
    `fewest` is the smallest that meets the target; without one, `reason` says why.
    """

    unit_type: str
    sizes: tuple[Proposal, ...] = ()
    one_more: Evaluation | None = None
    one_fewer: Evaluation | None = None
    fewest: Proposal | None = None
    reason: str = ""


def size_fleet(
    study: Study,
    settings: SearchSettings = DEFAULT_SEARCH,
    scenario: Scenario = AS_STORED,
    *,
    unit_type: str | None = None,
    target: float | None = None,
    fewer: int = 2,
    more: int = 3,
    progress: Progress = silent,
    keep: Callable[[Sizing], None] = lambda sizing: None,
) -> Sizing:
    """Add and take away units of one type, going on past `fewer` and `more` until `target` is just met.

    `target` is for the goal's figure: minutes, or a share of calls on time. It is met only within the cap on workload,
    with at most 5% of calls lost, and not by losing more than today.
    """
    today, goal = study.fleet, settings.goal
    check_limits(study, today, [unit_type] if unit_type else [], settings.pinned, settings.forbidden)
    if goal.measure == "balanced":
        raise InputError(_("The index compares placements of one fleet. To compare sizes, choose another goal."))
    unit_type = unit_type or most_numerous_type(today)
    require_one_fleet(study)
    # One method must serve every size, so it is chosen for the largest. If a target leads further, all starts again.
    largest = today
    for _unit in range(more):
        largest = largest.add(unit_type, today.units[0].station)
    method = choose_method(study, [largest], scenario, SECONDS_EXACT, settings.method)
    each = replace(settings, method=method, move={*settings.move, unit_type}, effort=settings.effort * EFFORT_A_SIZE)
    sizing = Sizing(unit_type, reason="" if target is None else unreachable(study, settings, target))
    done, as_it_is = 0, None
    with suppress(OverloadError):  # only an unlimited queue is overloaded, and it loses no calls
        as_it_is = evaluate(study, today, scenario, method)
    whole_run = partial(
        size_fleet, study, scenario=scenario, unit_type=unit_type, target=target, fewer=fewer, more=more
    )

    def step() -> Progress:
        expected = max(fewer + more + 1, done + 2)
        return portion(progress, done / expected, (done + 1) / expected)

    def meets(proposal: Proposal | None) -> bool:
        if target is None or proposal is None or proposal.result.loss_probability > MOST_LOST:
            return False
        return goal.meets(target, proposal.result, as_it_is)

    def best_of(start: Placement) -> Proposal | None:
        nonlocal sizing, done
        try:
            found = _from_today(study, optimize(study, each, scenario, placement=start, progress=step()), each.pinned)
        except OverloadError:
            return None
        finally:
            done += 1
        sizes = tuple(sorted([*sizing.sizes, found], key=lambda proposal: len(proposal.placement)))
        keep(sizing := replace(sizing, sizes=sizes, fewest=next(filter(meets, sizes), None)))
        return found

    def grown(placement: Placement) -> tuple[Placement | None, Evaluation | None]:
        try:
            result = with_one_more(study, placement, unit_type, scenario, each, lambda _share: step()(0))
        except OverloadError:
            station = next(id_ for id_ in open_stations(study, placement) if id_ not in settings.forbidden)
            return placement.add(unit_type, station), None
        return (result.placement if result else None), result

    def shrunk(placement: Placement) -> Evaluation | None:
        return with_one_fewer(study, placement, unit_type, scenario, each, lambda _share: step()(0))

    keep(sizing := replace(sizing, one_more=grown(today)[1]))
    keep(sizing := replace(sizing, one_fewer=shrunk(today)))
    smaller = same = best_of(today)
    while smaller and (len(today) - len(smaller.placement) < fewer or meets(smaller)):
        start = shrunk(smaller.placement)
        movable = start and any(unit.type in each.move and unit.id not in each.pinned for unit in start.placement)
        smaller = best_of(start.placement) if start and movable else None
    larger: Placement | None = same.placement if same else today
    for added in range(MOST_ADDED):
        searching = not sizing.sizes or (target is not None and not (sizing.fewest or sizing.reason))
        if larger is None or (added >= more and not searching) or (larger := grown(larger)[0]) is None:
            break
        if (
            settings.method == "auto"
            and method == "exact"
            and choose_method(study, [larger], scenario, 5 * SECONDS_EXACT) != "exact"
        ):
            return whole_run(replace(settings, method="approximate"), progress=progress, keep=keep)
        found = best_of(larger)
        larger = found.placement if found else larger
    if target is not None and not (sizing.fewest or sizing.reason):
        return replace(sizing, reason=_("No fleet that was tried meets the target. Try another type, or new stations."))
    return sizing


def _from_today(study: Study, proposal: Proposal, pinned: Collection[str]) -> Proposal:
    """The same placement with its units named so that the fewest of today's move, and those moves listed."""
    placement, units = proposal.placement, []
    for kind in dict.fromkeys((unit.type, unit.service_minutes) for unit in placement):
        alike = [unit for unit in placement if (unit.type, unit.service_minutes) == kind]
        stations = [unit.station for unit in alike]
        own = [unit for unit in study.fleet if (unit.type, unit.service_minutes) == kind]
        new = [unit for unit in alike if all(unit.id != other.id for other in study.fleet)]
        units += stationed(study, [*own, *new], stations, pinned)
    order = {unit.id: at for at, unit in enumerate(study.fleet)}
    named = Placement(sorted(units, key=lambda unit: order.get(unit.id, len(order))))
    result = evaluate(study, named, proposal.result.scenario, proposal.result.method)
    return replace(proposal, result=result, moves=tuple(moves_between(study.fleet, named)))


def unreachable(study: Study, settings: SearchSettings, target: float) -> str:
    """Why no number of units can meet the target, if even a free one at every station would not."""
    goal, occupied = settings.goal, {unit.station for unit in study.fleet}
    usable = [s.id in occupied or (s.id not in settings.forbidden and s.capacity != 0) for s in study.stations]

    def nearest(minutes: Floats) -> Floats:
        return minutes[usable].min(axis=0, keepdims=True)

    # One station that is as near to each atom as its nearest, with a unit that is never busy.
    ideal = transformed(
        study,
        travel=nearest,
        fleet=lambda _fleet: Placement([Unit("1", "any", "all", 1e-9)]),
        stations=(Station("all"),),
        priorities=tuple(replace(priority, responders=()) for priority in study.priorities),
        model=Model(queue_capacity=0, calibrate=False),
    )
    best = goal.figure(evaluate(ideal))
    if goal.quantity.cost(target) >= goal.quantity.cost(best) - 1e-6:
        return ""
    if goal.quantity.unit == "share":
        return _(
            "However many ambulances there are, these stations reach only {share:.1%} of calls in time.", share=best
        )
    return _(
        "However many ambulances there are, these stations give no less than {minutes:,.2f} minutes.", minutes=best
    )
