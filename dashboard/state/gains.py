"""The gains that pages recommend, as work for a background job."""

from typing import NamedTuple

import engine
from dashboard.state.jobs import JOBS, Job
from engine import GainRange, Goal, Placement, Scenario, Study
from engine.hypercube import Method
from engine.progress import silent
from engine.shifts import Fleets, Trial, hours_of, simulate_week


class Claim(NamedTuple):
    """That a placement, or one for each period, gains on today's. `stored` is the whole study, which holds the log."""

    stored: Study
    period: str | None
    proposed: Placement | tuple[tuple[str, Placement], ...]
    goal: Goal
    scenario: Scenario
    method: Method

    def range(self, job: Job[GainRange | None] | None = None) -> GainRange | None:
        """As the work of a job whose key is the claim. Without one, it waits unless such a job has finished."""
        proposed = self.proposed if isinstance(self.proposed, Placement) else dict(self.proposed)
        return JOBS.finished(self) or engine.gain_range(
            self.stored,
            proposed,
            self.goal,
            self.scenario,
            self.method,
            period=self.period,
            progress=job.report if job else silent,
        )


class WeekClaim(NamedTuple):
    """That a week of fleets gains on today's. Its range is a simulation's."""

    stored: Study
    fleets: Fleets
    scenario: Scenario

    def range(self, job: Job[Trial] | None = None) -> Trial:
        weeks, progress = (hours_of(self.stored).today, self.fleets), job.report if job else silent
        return JOBS.finished(self) or simulate_week(self.stored, *weeks, scenario=self.scenario, progress=progress)
