"""The engine's results for a session: quick ones at once, long ones as background jobs."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.study.health import health_warnings

import engine
from dashboard.jobs import JOBS, Job
from dashboard.session import RankingSettings, Session
from engine import AmbuplanError, Evaluation, GeneralRanking, OverloadError, Placement, Ranking, Scenario, Study
from engine.progress import Progress, portion
from engine.ranking import Space, standard_scenarios
from engine.study import AS_STORED

evaluation = lru_cache(maxsize=256)(engine.evaluate)
health = lru_cache(maxsize=16)(health_warnings)


@dataclass(frozen=True)
class AllScenarios:
    """`left_out` are the standard scenarios in which no placement has a steady state."""

    general: GeneralRanking
    left_out: tuple[Scenario, ...]


def today(study: Study, scenario: Scenario = AS_STORED) -> Evaluation | None:
    """None for a city whose own fleet is not entered yet, or cannot cope."""
    try:
        return evaluation(study, study.fleet, scenario)
    except AmbuplanError:
        return None


def ranked_space(session: Session) -> Space:
    """The fleet on the map, with today's units back at their stations, so that a drag needs no new ranking."""
    study, placement = session.study, session.placement
    home = {unit.id: unit.station for unit in study.fleet}
    if _kinds(placement) == _kinds(study.fleet):
        base = study.fleet
    else:
        base = Placement(replace(unit, station=home.get(unit.id, unit.station)) for unit in placement)
    move = tuple(name for name in session.ranking.move if name in base.types)
    return _space(study, base, move)


def ranking_job(session: Session) -> Job[Ranking]:
    space, scenario, settings = ranked_space(session), session.scenario, session.ranking
    key = _ranking_key(space, scenario, settings)
    return JOBS.want(session, "ranking", key, lambda job: _rank(space, scenario, settings, job.report))


def all_scenarios_job(session: Session) -> Job[AllScenarios]:
    space, settings = ranked_space(session), session.ranking
    scenarios = standard_scenarios(space.study, replace(session.scenario, demand=1.0))

    def work(job: Job[AllScenarios]) -> AllScenarios:
        rankings, refusals = [], {}
        for at, scenario in enumerate(scenarios):
            progress = portion(job.report, at / len(scenarios), (at + 1) / len(scenarios))
            try:
                known = JOBS.finished(_ranking_key(space, scenario, settings))
                rankings.append(known or _rank(space, scenario, settings, progress))
            except OverloadError as error:
                refusals[scenario] = error
        if not rankings:
            raise refusals[scenarios[0]]
        return AllScenarios(GeneralRanking(tuple(rankings)), tuple(refusals))

    return JOBS.want(session, "scenarios", ("scenarios", space, scenarios, settings.index, settings.limit), work)


def _ranking_key(space: Space, scenario: Scenario, settings: RankingSettings) -> tuple[object, ...]:
    return "ranking", space, scenario, settings.index, settings.limit


def _rank(space: Space, scenario: Scenario, settings: RankingSettings, progress: Progress) -> Ranking:
    ranking = engine.rank(space, scenario, settings.index, limit=settings.limit, progress=progress)
    # Worked out here and kept, so that the first drop does not wait for them.
    engine.concentration(ranking)
    _ = ranking.frontier
    return ranking


_space = lru_cache(maxsize=64)(engine.placement_space)


def _kinds(placement: Placement) -> Counter[tuple[str, str, float]]:
    return Counter((unit.id, unit.type, unit.service_minutes) for unit in placement)
