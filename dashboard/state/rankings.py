"""A session's rankings, as background jobs that give early answers and improve them."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import engine
from dashboard.state.jobs import JOBS, Job
from dashboard.state.session import Session
from engine import GeneralRanking, IndexSettings, OverloadError, Placement, Ranking, Scenario, TooLargeError
from engine.chunks import Runner, usual_cache
from engine.hypercube import Method
from engine.messages import _
from engine.progress import Progress, in_turn, portion
from engine.ranking import DEFAULT_LIMIT, Space, standard_scenarios
from engine.ranking.scenarios import common_method, quick_limit, seconds_for_all
from engine.reference import reference_rows

MOST_RANKED = 5_000_000
MOST_RANKED_UNASKED = 2_000_000
AMPLE_SAMPLE = 200  # which brings several hundred placements near the best
GROWTH_BETWEEN_LOOKS, LEAST_STEP_TO_LAST = 5, 8
# Of one core, by a rough count that is too long for small fleets.
SECONDS_A_FIRST_LOOK, SECONDS_FOR_AMPLE, SECONDS_UNASKED = 1.0, 300.0, 900.0


@dataclass(frozen=True)
class AllScenarios:
    """`left_out` are the standard scenarios in which no placement has a steady state."""

    general: GeneralRanking
    left_out: tuple[Scenario, ...]


class Order(NamedTuple):
    """All that a ranking depends on. Its reference set is `made_for` a scenario; with None it has none."""

    space: Space
    scenario: Scenario
    settings: IndexSettings
    limit: int | None
    method: Method
    made_for: Scenario | None


def ranked_space(session: Session, placement: Placement | None = None) -> Space:
    """The fleet on the map, with today's units back at their stations, so that a drag needs no new ranking."""
    study, placement = session.study, session.placement if placement is None else placement
    home = {unit.id: unit.station for unit in study.fleet}
    if _kinds(placement) == _kinds(study.fleet):
        base = study.fleet
    else:
        base = Placement(replace(unit, station=home.get(unit.id, unit.station)) for unit in placement)
    move = tuple(name for name in session.ranking.move if name in base.types)
    return _space(study, base, move)


def ranking_job(session: Session) -> Job[Ranking]:
    order = _order_of(session)

    def work(job: Job[Ranking]) -> Ranking:
        for look in _looks(order):
            job.keep(_rank(look, portion(job.report, 0, 0)))
        return _rank(order, job.report)

    return JOBS.want(session, "ranking", order, work)


def idle_ranking_job(session: Session) -> Job[Ranking] | None:
    """Of every placement, where a sample was ranked and a couple of idle minutes would do for all."""
    order = _order_of(session)
    is_light = order.settings.name_for(order.space.study) == "balanced" and order.space.size <= MOST_RANKED_UNASKED
    if order.limit and is_light and _is_quick(order) and os.environ.get("AMBUPLAN_IDLE") != "0":
        whole = order._replace(limit=None)
        return JOBS.want(session, "whole_ranking", whole, lambda job: _rank(whole, job.report), idle=True)
    JOBS.release(session, "whole_ranking")
    return None


def all_scenarios_job(session: Session) -> Job[AllScenarios]:
    """Its early results are for the concentration analysis: a bare sample, and then the scenarios done so far."""
    orders = scenario_orders(session, ranked_space(session))

    def work(job: Job[AllScenarios]) -> AllScenarios:
        if not JOBS.finished(orders[0]) and (look := next(_looks(orders[0]), None)):
            bare = look._replace(limit=GROWTH_BETWEEN_LOOKS * (look.limit or 0), made_for=None)
            with suppress(OverloadError):  # another scenario may have a steady state
                job.keep(rank_in_scenarios((bare,), portion(job.report, 0, 0)))
        return rank_in_scenarios(orders, job.report, job.keep)

    return JOBS.want(session, "scenarios", orders, work)


def scenario_orders(session: Session, space: Space, method: Method | None = None) -> tuple[Order, ...]:
    scenarios = standard_scenarios(space.study, replace(session.scenario, demand=1.0))
    effort = _effort(space, scenarios, session.ranking.everything, method or session.method)
    return tuple(Order(space, scenario, session.ranking.index, *effort, scenarios[0]) for scenario in scenarios)


def rank_in_scenarios(
    orders: tuple[Order, ...], progress: Progress, keep: Callable[[AllScenarios], None] = lambda so_far: None
) -> AllScenarios:
    if known := JOBS.finished(orders):
        return known  # type: ignore[no-any-return]
    rankings, refusals = [], dict[Scenario, OverloadError]()
    for order, step in in_turn(orders, progress):
        try:
            rankings.append(JOBS.finished(order) or _rank(order, step))
            keep(AllScenarios(GeneralRanking(tuple(rankings)), tuple(refusals)))
        except OverloadError as error:
            refusals[order.scenario] = error
    if not rankings:
        raise refusals[orders[0].scenario]
    engine.concentration(general := GeneralRanking(tuple(rankings)))
    return AllScenarios(general, tuple(refusals))


def _order_of(session: Session) -> Order:
    space, scenario = ranked_space(session), session.scenario
    effort = _effort(space, (scenario,), session.ranking.everything, session.method)
    return Order(space, scenario, session.ranking.index, *effort, scenario)


def _looks(order: Order) -> Iterator[Order]:
    """Ever larger sets, to show until the order's own is ranked. A small city needs none."""
    limit = quick_limit(order.space, order.scenario, order.method, SECONDS_A_FIRST_LOOK)
    while limit and limit * LEAST_STEP_TO_LAST <= min(order.limit or order.space.size, DEFAULT_LIMIT):
        yield order._replace(limit=limit)
        limit *= GROWTH_BETWEEN_LOOKS


@lru_cache(maxsize=64)
def _is_quick(order: Order) -> bool:
    return seconds_for_all(order.space, order.scenario, order.method) <= SECONDS_UNASKED


@lru_cache(maxsize=64)
def _effort(
    space: Space, scenarios: tuple[Scenario, ...], everything: bool, method: Method
) -> tuple[int | None, Method]:
    method = common_method(space, scenarios, DEFAULT_LIMIT, method)
    if everything and space.size > MOST_RANKED:
        raise TooLargeError(
            _("There are too many placements to rank them all here. Turn that off under Ranking settings.")
        )
    if everything or (usual := quick_limit(space, scenarios[0], method)) is None:
        return None, method
    longest = quick_limit(space, scenarios[0], method, SECONDS_FOR_AMPLE) or AMPLE_SAMPLE
    return max(usual, min(longest, AMPLE_SAMPLE)), method


def _rank(order: Order, progress: Progress) -> Ranking:
    ranking = engine.rank(
        order.space,
        order.scenario,
        order.settings,
        limit=order.limit,
        method=order.method,
        further=reference_rows if order.made_for else None,
        made_for=order.made_for,
        runner=Runner(usual_cache()),
        progress=progress,
    )
    # Worked out here and kept, so that the first drop does not wait for them.
    engine.concentration(ranking)
    _prepared = ranking.frontier, ranking.trade_off_front
    return ranking


_space = lru_cache(maxsize=64)(engine.placement_space)


def _kinds(placement: Placement) -> Counter[tuple[str, str, float]]:
    return Counter((unit.id, unit.type, unit.service_minutes) for unit in placement)
