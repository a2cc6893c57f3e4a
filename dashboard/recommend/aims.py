"""What recommendations aim for, and what they may not touch."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state.session import Session
from dashboard.text import comparison, wording
from dashboard.widgets import ui
from engine import Goal, SearchSettings, Study
from engine.messages import _, quoted


def settings_of(session: Session) -> SearchSettings:
    """Without what an edit or another period has taken out of the study. At first every type may move."""
    study, settings = session.study, session.search or SearchSettings()
    names = [priority.name for priority in study.priorities]
    return replace(
        settings,
        goal=replace(
            settings.goal,
            priority=settings.goal.priority if settings.goal.priority in names else names[0],
            index=session.ranking.index,
        ),
        method=session.method,
        move=tuple(name for name in study.fleet.types if name in settings.move) or study.fleet.types,
        pinned=tuple(unit.id for unit in study.fleet if unit.id in settings.pinned),
        forbidden=tuple(station for station in study.station_index if station in settings.forbidden),
    )


def show(session: Session) -> None:
    study, settings = session.study, settings_of(session)

    def change(**changes: Any) -> None:
        session.search = replace(settings_of(session), **changes)

    def aim(label: str, key: str, name: str, **more: Any) -> None:
        def set_(chosen: Any) -> None:
            change(goal=replace(settings_of(session).goal, **{name: chosen}))

        ui.bound(st.selectbox, label, key, getattr(settings.goal, name), set_, **more)

    def several(label: str, name: str, options: Collection[str]) -> None:
        def set_(chosen: list[str]) -> None:
            change(**{name: tuple(chosen)})

        chosen = list(getattr(settings, name))
        ui.bound(st.multiselect, label, f"aim_{name}", chosen, set_, options=options, placeholder=_("None"))

    with st.popover(_("Goal and limits"), icon=":material/flag:", key="aims_menu"), st.container(width=380):
        aim(_("Goal"), "aim_goal", "measure", options=comparison.goal_labels())
        if settings.goal.by_priority:
            aim(_("Priority"), "aim_priority", "priority", options=[priority.name for priority in study.priorities])
        caps = {None: _("No cap")} | {percent / 100: f"{percent}%" for percent in range(20, 95, 5)}
        aim(_("No crew busier than"), "aim_cap", "most_workload", options=caps, placeholder=_("No cap"))
        several(_("Types that may move"), "move", study.fleet.types)
        several(_("Ambulances that must stay"), "pinned", [unit.id for unit in study.fleet])
        several(_("Stations that must not be used"), "forbidden", study.station_labels)


def target(study: Study, goal: Goal, key: str, help: str | None = None) -> float | None:
    """A box for the goal's figure. A share is typed as a percentage."""
    is_share, figure = goal.quantity.unit == "share", comparison.goal_figure_label(study, goal)
    label = _("Target: calls on time (%)") if is_share else _("Target: {figure}", figure=figure)
    options = {"min_value": 0.0, "step": 1.0, "format": "%g", "width": 300, "placeholder": _("None"), "help": help}
    wanted: float | None = ui.remembered(st.number_input, ui.md(label), f"{key}_target_{goal.measure}", None, **options)
    return None if wanted is None else wanted / (100 if is_share else 1)


def summary(session: Session) -> str:
    study, settings = session.study, settings_of(session)
    sentences = [
        _("Goal: {goal}.", goal=comparison.goal_labels()[settings.goal.measure].lower()),
        _("May move: {types}.", types=", ".join(settings.move)),
        _("Scenario: {scenario}.", scenario=wording.scenario_label(study, session.scenario)),
    ]
    if settings.goal.most_workload:
        sentences.append(_("No crew busier than {cap:.0%}.", cap=settings.goal.most_workload))
    if settings.pinned:
        sentences.append(_("Staying: {units}.", units=quoted(settings.pinned)))
    if settings.forbidden:
        sentences.append(
            _("Not used: {stations}.", stations=quoted(study.station_labels[id_] for id_ in settings.forbidden))
        )
    return " ".join(sentences)
