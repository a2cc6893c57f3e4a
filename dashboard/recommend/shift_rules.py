"""The controls for what a roster must achieve, and which shifts can be staffed."""

from typing import NamedTuple

import streamlit as st

from dashboard.recommend import aims
from dashboard.state.session import Session
from dashboard.text import comparison
from dashboard.widgets import ui
from engine import Goal, ShiftRules
from engine.messages import _
from engine.shifts import hours_of
from engine.shifts.planning import GOALS, USUAL_RULES
from engine.study.calendar import clock

LENGTHS = (4, 6, 8, 9, 10, 12, 16, 24, 48)


class Asked(NamedTuple):
    """Either `unit_hours` or a `target` is given, unless the target is still to be typed."""

    goal: Goal
    unit_hours: int | None
    target: float | None
    rules: ShiftRules
    costs: tuple[tuple[str, float], ...]


def show(session: Session) -> Asked:
    study, goal = session.stored, aims.settings_of(session).goal
    goal = goal if goal.measure in GOALS else Goal(most_workload=goal.most_workload)
    unit_hours, target, hours = None, None, hours_of(study)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        aims_at = {
            "hours": _("The best roster for a number of hours"),
            "p90": _("The fewest hours to reach 9 in 10 within…"),
            "goal": _("The fewest hours for a target: {figure}", figure=comparison.goal_figure_label(study, goal)),
        }
        if (aim := ui.choice(_("Find"), "shifts_aim", aims_at, width=380)) == "hours":
            today = sum(map(len, hours.today))
            label, key = _("Ambulance-hours a week"), f"shifts_hours_{today}"
            about = _("Today: {hours:,}. One ambulance all week is 168.", hours=today)
            unit_hours = ui.remembered(st.number_input, label, key, today, min_value=1, step=84, width=210, help=about)
        else:
            if aim == "p90":
                goal = Goal("priority_p90" if goal.by_priority else "p90", goal.priority, goal.most_workload)
            target = aims.target(study, goal, "shifts")
        with st.popover(_("Shifts and costs"), icon=":material/schedule:", key="shifts_menu"), st.container(width=420):
            rules = _rules()
            costs = {name: _cost(name) for name in hours.units.types}
    known = tuple((name, cost) for name, cost in costs.items() if cost is not None)
    return Asked(goal, unit_hours, target, ShiftRules(*rules), known)


def _rules() -> tuple[tuple[int, ...], tuple[int, ...], int | None, int | None, bool]:
    usual, lengths = USUAL_RULES, {hours: f"{hours} h" for hours in LENGTHS}
    chosen = ui.remembered(st.multiselect, _("Lengths of shift"), "shifts_lengths", [*usual.lengths], options=lengths)
    starts = ui.remembered(
        st.multiselect,
        _("Allowed start times"),
        "shifts_starts",
        list[int](),
        options={hour: clock(hour) for hour in range(24)},
        placeholder=_("Any from 06:00 to midnight"),
    )
    limits = {"min_value": 1, "step": 1, "width": "stretch"}
    with st.container(horizontal=True):
        most_starts = ui.remembered(
            st.number_input, _("Most start times"), "shifts_most_starts", usual.start_limit, max_value=24, **limits
        )
        most_units = ui.remembered(
            st.number_input,
            _("Most ambulances at once"),
            "shifts_most_units",
            None,
            placeholder=_("No limit"),
            **limits,
        )
    daily = ui.remembered(st.toggle, _("The same every day"), "shifts_daily", False)
    return tuple(chosen), tuple(starts) or usual.starts, most_starts, most_units, daily


def _cost(unit_type: str) -> float | None:
    label = ui.md(_("Cost of an hour: {type}", type=unit_type))
    options = {"min_value": 0.0, "step": 10.0, "format": "%g", "placeholder": _("Optional, in any currency")}
    return ui.remembered(st.number_input, label, f"shifts_cost_{unit_type}", None, **options)
