"""Planning the week: how many units at each hour, on which shifts and where. docs/shifts.md describes it."""

from engine.shifts.adoption import with_roster
from engine.shifts.figures import HourlyFigures, evaluate_hours, evaluate_weeks
from engine.shifts.hours import Fleets, Hours, hours_of
from engine.shifts.planning import ShiftPlan, plan_shifts
from engine.shifts.roster import Roster, Shift
from engine.shifts.rules import ShiftRules
from engine.shifts.trial import Trial, simulate_week
from engine.shifts.weeks import fleets_of

__all__ = [
    "Fleets",
    "HourlyFigures",
    "Hours",
    "Roster",
    "Shift",
    "ShiftPlan",
    "ShiftRules",
    "Trial",
    "evaluate_hours",
    "evaluate_weeks",
    "fleets_of",
    "hours_of",
    "plan_shifts",
    "simulate_week",
    "with_roster",
]
