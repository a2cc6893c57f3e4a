"""Which placement is simulated, and the job that does it."""

from dashboard.state import results
from dashboard.state.jobs import JOBS, Job
from dashboard.state.session import Session
from dashboard.widgets import ui
from engine import AmbuplanError, Evaluation, OverloadError, Placement, Roster
from engine.geography.posts import what_if_problems, with_posts
from engine.messages import _
from engine.shifts import fleets_of, hours_of, simulate_week
from engine.simulation import Comparison, Simulation, SimulationSettings, compare, simulate
from engine.study.editing import has_own_fleets


def choices(session: Session) -> dict[str, Placement | Roster]:
    """By label. Plans that do not fit the study or its period are left out."""
    study = session.study
    found: dict[str, Placement | Roster] = {_("The roster on the map"): session.roster} if session.roster else {}
    if session.placement != study.fleet:
        found[_("The placement on the map")] = session.placement
    found[_("Today's placement")] = study.fleet
    for plan in session.plans()[0]:
        same_shift = plan.period == session.period or not has_own_fleets(session.stored)
        if plan.roster or (same_shift and plan.units and not what_if_problems(study, plan.placement)):
            found[_("Plan: {plan}", plan=plan.name)] = plan.roster or plan.placement
    return found


def choose(found: dict[str, Placement | Roster], session: Session) -> Placement | Roster:
    if len(found) == 1:
        return session.study.fleet
    # A change on the map brings the choice back to the map.
    key, labels = f"simulated_{hash((session.placement, *found.values()))}", dict(enumerate(found))
    about = _("Both get the very same calls, under the scenario chosen on this page.")
    return found[labels[ui.choice(_("Placement to test against today's"), key, labels, help=about, width=360)]]


def model_for(session: Session, proposed: Placement | Roster) -> Evaluation | None:
    try:
        if isinstance(proposed, Placement):
            return results.evaluation(session.study, proposed, session.scenario)
        weeks = hours_of(session.stored).today, fleets_of(session.stored, proposed)
        return results.weeks(session.stored, weeks, session.scenario, session.method)[1].result
    except AmbuplanError:
        return None


def job_for(
    session: Session, placement: Placement | Roster, settings: SimulationSettings
) -> Job[Simulation | Comparison]:
    """A comparison with today, unless the placement is today's or today's fleet cannot cope."""
    study = session.stored if isinstance(placement, Roster) else with_posts(session.study, placement)
    scenario = session.scenario

    def work(job: Job[Simulation | Comparison]) -> Simulation | Comparison:
        if isinstance(placement, Roster):
            weeks = hours_of(study).today, fleets_of(study, placement)
            trial = simulate_week(study, *weeks, scenario=scenario, settings=settings, progress=job.report)
            return trial.comparison or trial.week
        if placement != study.fleet:
            try:
                return compare(study, study.fleet, placement, scenario, settings, job.report)
            except OverloadError:
                pass  # If it is the placement that cannot cope, it is refused again below.
        return simulate(study, placement, scenario, settings, job.report)

    key = "simulation", study, placement, scenario, settings, session.language  # its caveats are sentences
    return JOBS.want(session, "simulation", key, work, private=settings.replay is not None)
