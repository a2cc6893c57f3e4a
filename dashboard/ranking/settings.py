"""What is ranked, and by which index."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.state import rankings
from dashboard.state.session import Session
from dashboard.text import wording
from dashboard.widgets import meanwhile, ui
from engine import GeneralRanking
from engine.messages import _
from engine.ranking.space import most_numerous_type


def show(session: Session) -> None:
    settings, placement = session.ranking, session.placement

    def change(**changes: Any) -> None:
        session.ranking = replace(session.ranking, **changes)

    def change_index(**changes: Any) -> None:
        change(index=replace(session.ranking.index, **changes))

    def share(label: str, name: str, help: str) -> None:
        percent = round(getattr(settings.index, name) * 100, 6)
        options = {"min_value": 0.0, "max_value": 100.0, "step": 5.0, "format": "%g", "help": ui.md(help)}
        ui.bound(
            st.number_input,
            label,
            f"index_{name}",
            percent,
            lambda value: change_index(**{name: (value or 0) / 100}),
            **options,
        )

    with st.popover(_("Ranking settings"), icon=":material/settings:", key="ranking_menu"), st.container(width=360):
        ui.bound(
            st.multiselect,
            _("Types that move"),
            "ranking_move",
            [name for name in settings.move if name in placement.types] or [most_numerous_type(placement)],
            lambda types: change(move=tuple(types)),
            options=placement.types,
            help=_("The other types stay at today's stations."),
        )
        ui.bound(
            st.checkbox,
            _("Rank every placement, however many"),
            "ranking_everything",
            settings.everything,
            lambda wanted: change(everything=wanted),
            help=_("Otherwise, when they are too many, a random sample is ranked with the best that a search finds."),
        )
        names = {"detailed": _("Detailed"), "balanced": _("Balanced")}
        name = settings.index.name_for(session.study)
        ui.bound(
            st.radio,
            _("Index"),
            "index_name",
            name,
            lambda chosen: change_index(name=chosen),
            options=names,
            captions=[
                _("Every atom's response against every workload. For up to 12 atoms: with more, most placements tie."),
                _("Each priority's response, the worst atom and the busiest crew. For any city."),
            ],
        )
        floor_help = _(
            "No placement can score well by ignoring this: it must make up at least this share of the index."
        )
        if name == "detailed":
            share(_("Least share of each priority (%)"), "least_share", floor_help)
            ui.bound(
                st.checkbox,
                _("More urgent calls weigh at least as much"),
                "index_urgent",
                settings.index.urgent_weighs_more,
                lambda wanted: change_index(urgent_weighs_more=wanted),
            )
        else:
            share(_("Least share of the priorities' responses (%)"), "priorities_floor", floor_help)
            share(_("Least share of the worst atom (%)"), "worst_response_floor", floor_help)
            share(_("Least share of the busiest crew (%)"), "workload_floor", floor_help)


def general_ranking(session: Session) -> tuple[GeneralRanking | None, bool]:
    """That of the scenarios done so far, and whether they are all. It warns of any that are left out."""
    found, is_whole = meanwhile.awaited(
        rankings.all_scenarios_job(session), "scenarios", _("Ranking in each scenario…")
    )
    if found and found.left_out:
        labels = "; ".join(wording.scenario_label(session.study, scenario) for scenario in found.left_out)
        ui.alert(
            _("Left out, because no placement could keep up with the calls: {scenarios}.", scenarios=labels), "warning"
        )
    return found.general if found else None, is_whole
