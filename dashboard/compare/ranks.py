"""Each compared placement's rank in the standard scenarios."""

from contextlib import suppress
from dataclasses import dataclass

from dashboard.compare.plans import ComparedPlans
from dashboard.state import rankings
from dashboard.state.jobs import JOBS, Job
from dashboard.state.rankings import AllScenarios
from dashboard.state.session import Session
from engine import OverloadError, Position, Ranking, Scenario
from engine.progress import in_turn


@dataclass(frozen=True)
class Ranks:
    """`positions` has one for each of the compared results, or None where it cannot keep up with the calls.

    A plan with another fleet is ranked among the placements of its own. `first` ranks those of the first result.
    """

    positions: dict[Scenario, list[Position | None]]
    first: AllScenarios
    rankings: tuple[Ranking, ...]


def ranks_job(session: Session, compared: ComparedPlans) -> Job[Ranks]:
    placements = tuple(result.placement for _name, result in compared.results)
    spaces = [rankings.ranked_space(session, placement) for placement in placements]
    orders = {space: rankings.scenario_orders(session, space) for space in spaces}
    if len({own[0].method for own in orders.values()}) > 1:
        orders = {space: rankings.scenario_orders(session, space, "approximate") for space in orders}

    def work(job: Job[Ranks]) -> Ranks:
        found = {space: rankings.rank_in_scenarios(orders[space], step) for space, step in in_turn(orders, job.report)}
        positions: dict[Scenario, list[Position | None]] = {
            order.scenario: [None] * len(spaces) for order in orders[spaces[0]]
        }
        for at, (space, placement) in enumerate(zip(spaces, placements, strict=True)):
            for ranking in found[space].general.rankings:
                with suppress(OverloadError):
                    positions[ranking.scenario][at] = ranking.position(placement)
        return Ranks(positions, found[spaces[0]], tuple(each.general.rankings[0] for each in found.values()))

    return JOBS.want(session, "compare", ("compare", placements, *orders.values()), work)
