"""Atoms and stations."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.session import Session
from dashboard.widgets import grid, ui
from dashboard.widgets.drag_map import Action, drag_map
from dashboard.widgets.shading import shading
from engine import Atom, Placement, Station, Study
from engine.geography.places import add_station_at, edit_atoms, edit_stations
from engine.messages import _


def show_atoms(session: Session) -> None:
    def frame_of(study: Study) -> pd.DataFrame:
        rows = [(atom.id, atom.name, atom.lat, atom.lon, atom.population) for atom in study.atoms]
        return grid.frame(rows, id=str, name=str, lat=float, lon=float, population=float)

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        atoms = grid.records(
            edited, Atom, study.atoms, lambda row: _place(row, population=grid.optional(row.population))
        )
        return edit_atoms(study, atoms, grid.origins(edited))

    config = _place_columns() | {"population": st.column_config.NumberColumn(_("Population"), min_value=0)}
    grid.edit(session, "atoms", frame_of, study_of, config, num_rows="dynamic", alt=_("Atoms"))
    st.button(
        _("Swap latitude and longitude"),
        help=_("For all atoms and stations that have no outline."),
        on_click=ui.guarded(_swap, session),
    )


def show_stations(session: Session) -> None:
    atom_ids = {label: id_ for id_, label in session.stored.atom_labels.items()}

    def frame_of(study: Study) -> pd.DataFrame:
        rows = [(s.id, s.name, s.lat, s.lon, study.atom_labels.get(s.atom or s.id), s.capacity) for s in study.stations]
        return grid.frame(rows, id=str, name=str, lat=float, lon=float, atom=str, capacity=float)

    def shown(row: Any) -> dict[str, Any]:
        return _place(row, atom=atom_ids.get(row.atom), capacity=None if pd.isna(row.capacity) else int(row.capacity))

    def study_of(study: Study, edited: pd.DataFrame) -> Study:
        return edit_stations(study, grid.records(edited, Station, study.stations, shown), grid.origins(edited))

    def add(action: Action) -> None:
        if action.kind == "point":
            session.change_study(add_station_at(session.stored, "", action.lat, action.lon))
            session.tell(_("A station was added, with estimated travel times. Rename it in the table."))

    config = _place_columns() | {
        "atom": st.column_config.SelectboxColumn(_("Lies in atom"), options=list(atom_ids)),
        "capacity": st.column_config.NumberColumn(
            _("Capacity"), min_value=0, step=1, help=_("How many ambulances fit. Empty means any number.")
        ),
    }
    table, map_ = st.columns([55, 45])
    with table:
        grid.edit(session, "stations", frame_of, study_of, config, num_rows="dynamic", alt=_("Stations"))
    with map_:
        picking = st.toggle(_("Add a station by clicking the map"), key="picking")
        study = session.study
        drag_map(
            "stations_map",
            study,
            Placement(),
            shading=shading(study, None, "demand"),
            on_action=add,
            tiles=session.tiles,
            height=420,
            pick_points=picking,
        )


def _place_columns() -> dict[str, Any]:
    return {
        "id": st.column_config.TextColumn(_("Id"), required=True),
        "name": st.column_config.TextColumn(_("Name")),
        "lat": st.column_config.NumberColumn(_("Latitude"), format="%.5f"),
        "lon": st.column_config.NumberColumn(_("Longitude"), format="%.5f"),
    }


def _place(row: Any, **others: Any) -> dict[str, Any]:
    point = {"lat": grid.optional(row.lat), "lon": grid.optional(row.lon)}
    return {"id": grid.text(row.id), "name": grid.text(row.name), **point, **others}


def _swap(session: Session) -> None:
    study = session.stored
    atoms = tuple(atom if atom.boundary else replace(atom, lat=atom.lon, lon=atom.lat) for atom in study.atoms)
    stations = tuple(replace(station, lat=station.lon, lon=station.lat) for station in study.stations)
    session.change_study(replace(study, atoms=atoms, stations=stations))
