"""The plans that are compared, with their figures."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from dashboard.state import results
from dashboard.state.gains import Claim, WeekClaim
from dashboard.state.session import Session
from dashboard.state.workspace import Plan
from engine import AmbuplanError, Evaluation, InputError, Placement, Roster, Scenario, Study
from engine.comparison import AtomChanges, atom_changes
from engine.geography.posts import what_if_problems, with_posts
from engine.hypercube import Method, choose_method
from engine.hypercube.method import SECONDS_A_DROP
from engine.location import Move, moves_between
from engine.location.goals import BY_RESPONSE, recommended
from engine.messages import _
from engine.shifts import Fleets, HourlyFigures, fleets_of, hours_of
from engine.shifts.figures import hourly_method
from engine.study.editing import has_own_fleets


@dataclass(frozen=True)
class Entry:
    """`changes` is None if today's fleet has no figures to set it against. A roster has no `moves`."""

    name: str
    result: Evaluation
    moves: tuple[Move, ...]
    changes: AtomChanges | None
    proposed: Placement | Roster
    week: HourlyFigures | None = None

    @property
    def roster(self) -> Roster | None:
        return self.proposed if isinstance(self.proposed, Roster) else None


@dataclass(frozen=True)
class ComparedPlans:
    """`problems` has a sentence for each placement that has no figures.

    With a roster among the plans, all figures are hour by hour: each entry has a `week`, and today `todays_week`.
    """

    stored: Study
    period: str | None
    scenario: Scenario
    method: Method
    today: Evaluation | None
    entries: tuple[Entry, ...]
    problems: tuple[str, ...]
    todays_week: HourlyFigures | None = None

    @property
    def study(self) -> Study:
        """`stored` in the `period`, with every plan's trial posts."""
        return with_posts(self.stored.in_period(self.period), *(entry.result.placement for entry in self.entries))

    @property
    def results(self) -> list[tuple[str, Evaluation]]:
        return [
            *([(_("Today"), self.today)] if self.today else []),
            *((each.name, each.result) for each in self.entries),
        ]

    @property
    def best(self) -> Entry | None:
        at = recommended(self.today, [entry.result for entry in self.entries])
        return None if at is None else self.entries[at]

    @property
    def costed(self) -> Roster | None:
        """The roster whose costs hold for all plans."""
        return next((each.roster for each in self.entries if each.roster and each.roster.hourly_costs), None)

    def claim(self, entry: Entry | None) -> Claim | WeekClaim | None:
        """None where the plan's gain can have no range."""
        if entry and entry.week and self.today:
            return WeekClaim(self.stored, entry.week.fleets, self.scenario)
        if not (entry and entry.moves and self.today and self.stored.observed):
            return None
        return Claim(self.stored, self.period, entry.result.placement, BY_RESPONSE, self.scenario, self.method)


def candidates(session: Session) -> dict[str, Plan]:
    """The saved plans, and what is on the map if that is not one of them."""
    plans = session.plans()[0]
    fitting = (
        plan for plan in plans if plan.roster or plan.period == session.period or not has_own_fleets(session.stored)
    )
    found, shown = {plan.name: plan for plan in fitting}, session.as_plan(_("Proposal on the map"))
    known = [(session.study.fleet.units, None), *((plan.units, plan.roster) for plan in found.values())]
    if (shown.units, shown.roster) not in known:
        found.setdefault(shown.name, shown)
    return found


def compared_plans(session: Session, plans: Sequence[Plan]) -> ComparedPlans:
    """All under the session's scenario and period, and by one method, so that only the placements differ."""
    if any(plan.roster for plan in plans):
        return _hour_by_hour(session, plans)
    study, scenario = session.study, session.scenario
    fitting = [study.fleet, *(plan.placement for plan in plans if not what_if_problems(study, plan.placement))]
    method = choose_method(with_posts(study, *fitting), fitting, scenario, SECONDS_A_DROP, session.method)
    problems = []

    def figures(name: str, placement: Placement) -> Evaluation | None:
        try:
            return results.evaluation(study, placement, scenario, method)
        except AmbuplanError as error:
            problems.append(f"{name}: {error}")
            return None

    today, entries = figures(_("Today"), study.fleet), []
    for plan in plans:
        if result := figures(plan.name, plan.placement):
            moves = tuple(moves_between(study.fleet, plan.placement))
            changes = atom_changes(today, result) if today else None
            entries.append(Entry(plan.name, result, moves, changes, plan.placement))
    return ComparedPlans(session.stored, session.period, scenario, method, today, tuple(entries), tuple(problems))


def _hour_by_hour(session: Session, plans: Sequence[Plan]) -> ComparedPlans:
    study, scenario, problems, entries = session.stored, session.scenario, [], []

    @contextmanager
    def noting(name: str) -> Iterator[None]:
        try:
            yield
        except AmbuplanError as error:
            problems.append(f"{name}: {error}")

    weeks: dict[Plan, Fleets] = {}
    for plan in plans:
        with noting(plan.name):
            if not plan.roster and (found := what_if_problems(study.in_period(plan.period), plan.placement)):
                raise InputError(found)
            weeks[plan] = fleets_of(study, plan.roster or plan.placement, plan.period)
    todays = hours_of(study).today
    method = hourly_method(
        study, {each for week in (todays, *weeks.values()) for each in week}, scenario, session.method
    )
    (today,) = results.weeks(study, (todays,), scenario, method)
    with noting(_("Today")):
        today.require_result()
    for plan, fleets in weeks.items():
        with noting(plan.name):
            (week,) = results.weeks(study, (fleets,), scenario, method)
            result = week.require_result()
            moves = () if plan.roster else tuple(moves_between(study.in_period(plan.period).fleet, plan.placement))
            changes = atom_changes(today.result, result) if today.result else None
            entries.append(Entry(plan.name, result, moves, changes, plan.roster or plan.placement, week))
    return ComparedPlans(study, None, scenario, method, today.result, tuple(entries), tuple(problems), today)
