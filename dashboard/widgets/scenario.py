"""The controls for demand, service time, queue and dispatch, which every page shares."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state.session import Session
from dashboard.text import glossary, wording
from dashboard.widgets import ui
from engine.messages import _
from engine.study import AS_STORED, UNLIMITED, QueueCapacity, Scenario, Study

DEMAND_STEPS = (0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)
SERVICE_STEPS = (-30.0, -20.0, -15.0, -10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0)
QUEUE_STEPS = (0, 1, 2, 3, 5, 10, 20)


def _in_full(scenario: Scenario, study: Study) -> dict[str, Any]:
    """The scenario's fields, with the study's own settings where it changes nothing."""
    model = scenario.applied_to(study.model)
    return vars(replace(scenario, queue=model.queue_capacity, dispatch=model.dispatch, discipline=model.discipline))


def service_changes(scenario: Scenario) -> dict[float, str]:
    steps = sorted({*SERVICE_STEPS, scenario.service_change_minutes})
    return {minutes: wording.service_label(minutes).capitalize() for minutes in steps}


def show(session: Session) -> None:
    scenario = session.scenario
    now, own = _in_full(scenario, session.study), _in_full(AS_STORED, session.study)

    def choice(label: str, name: str, options: dict[Any, str], help: str) -> None:
        def set_(value: Any) -> None:
            # The study's own setting is stored as no change, so that going back to it is today again.
            changed = getattr(AS_STORED, name) if value == own[name] else value
            session.try_out(scenario=replace(session.scenario, **{name: changed}))

        ui.bound(st.selectbox, label, f"scenario_{name}", now[name], set_, options=options, help=help)

    kind: Any = "secondary" if scenario == AS_STORED else "primary"
    with st.popover(_("Scenario"), icon=":material/tune:", type=kind, key="scenario_menu"), st.container(width=340):
        demands = {
            factor: wording.demand_label(factor).capitalize() for factor in sorted({*DEMAND_STEPS, scenario.demand})
        }
        choice(_("Demand"), "demand", demands, _("Every atom's calls rise or fall together."))
        about = _("Every call keeps its ambulance for less time or for more, as when hospitals take patients sooner.")
        choice(_("Service time"), "service_change_minutes", service_changes(scenario), about)
        finite = {int(places) for places in (*QUEUE_STEPS, now["queue"], own["queue"]) if places != UNLIMITED}
        capacities: list[QueueCapacity] = [*sorted(finite), UNLIMITED]
        queues = {places: wording.queue_label(places).capitalize() for places in capacities}
        about = _("How many calls can wait while no ambulance is free. Any more are lost to another service.")
        choice(_("Queue"), "queue", queues, about)
        about = _("The dispatch rule, among the free ambulances of the type that the call needs.")
        choice(_("Who is sent"), "dispatch", wording.dispatch_labels(), about)
        about = _("Which waiting call an ambulance takes when it becomes free.")
        choice(_("Who leaves the queue first"), "discipline", wording.discipline_labels(), about)
        methods = {
            "auto": _("Exact while it is quick"),
            "exact": _("Always exact"),
            "approximate": _("Always approximate"),
        }
        ui.attribute(
            st.selectbox, _("Model"), session, "method", options=methods, help=ui.md(glossary.meaning("method"))
        )
