"""A roster as today's."""

from dataclasses import replace

from engine.shifts.figures import for_hours
from engine.shifts.roster import Roster
from engine.shifts.weeks import cut, fleets_of
from engine.study import Study


def with_roster(study: Study, roster: Roster) -> Study:
    """The study with a period, and its own fleet, for each set of units on duty."""
    fleets = fleets_of(study, roster)
    if len(set(fleets)) == 1:
        return study.with_periods((replace(period, fleet=None) for period in study.periods), fleet=fleets[0])
    week = cut(for_hours(study), fleets)
    return week.with_periods(replace(period, fleet=fleets[period.hours[0]]) for period in week.periods)
