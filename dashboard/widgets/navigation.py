"""The pages, and ways from one to another."""

import logging
from importlib import import_module
from typing import Any

import streamlit as st

from dashboard.widgets import ui
from engine import Placement, Roster, Scenario
from engine.messages import _


def pages() -> dict[str, Any]:
    listed = {
        "map": (_("Map"), "map"),
        "data": (_("Data"), "database"),
        "ranking": (_("Ranking"), "leaderboard"),
        "concentration": (_("Concentration"), "scatter_plot"),
        "recommend": (_("Recommend"), "lightbulb"),
        "simulation": (_("Simulation"), "casino"),
        "compare": (_("Compare"), "compare_arrows"),
    }
    return {
        name: st.Page(_shown(name), title=title, icon=f":material/{icon}:", url_path=name, default=name == "map")
        for name, (title, icon) in listed.items()
    }


def link(name: str, label: str) -> None:
    st.page_link(pages()[name], label=label)


def ask_for_fleet(reason: str) -> None:
    """In place of a page that needs ambulances."""
    ui.alert(reason, "info")
    link("data", _("Enter the fleet"))


def go_to(name: str) -> None:
    st.switch_page(pages()[name])


def put_on_map(proposed: Placement | Roster, scenario: Scenario | None = None) -> None:
    if isinstance(proposed, Roster):
        ui.current().try_roster(proposed, scenario)
    else:
        ui.current().try_out(proposed, scenario)
    go_to("map")


def open_study(study_id: str) -> None:
    ui.current().open(study_id)
    go_to("map")


def _shown(name: str) -> Any:
    def show() -> None:
        try:
            with ui.refusals():
                if name in ("map", "data") or ui.models_ready():
                    import_module(f"dashboard.app_pages.{name}").show()
        except Exception:
            logging.getLogger(__name__).exception("A page failed")
            ui.alert(_("This could not be computed because of a fault in Ambuplan. The terminal has the details."))

    return show
