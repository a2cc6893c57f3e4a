"""What was understood of a study's tables, and the step that makes them a study."""

import streamlit as st

from dashboard.data import overview
from dashboard.data.load import naming, streets
from dashboard.data.load.pile import Pile, put_away
from dashboard.state.session import Session
from dashboard.widgets import navigation, ui
from engine import Study
from engine.files import read_study
from engine.messages import _
from engine.roads import beside_streets


def show(pile: Pile, session: Session) -> None:
    pile.answers.are_about(files := pile.of_kind("tables"))
    reading = pile.answers.read(lambda choices: read_study(files, choices))
    understood, about_streets, asked, listed, folded = (st.container() for _part in range(5))
    with asked:
        pile.answers.ask(beside_streets(reading) if pile.street_file else reading, folded=folded)
    study = reading.study
    if study and pile.street_file:
        with understood:
            study = streets.for_new_study(pile, study, about_streets, folded)
    if study:
        with understood:
            overview.summary(study)
            with st.container(horizontal=True, vertical_alignment="bottom"):
                naming.ask(study)
                ui.button(_("Use this city"), _use, session, study, type="primary")
        with listed:
            overview.atoms(study)


def _use(session: Session, study: Study) -> None:
    session.add_study(naming.named(study))
    put_away()
    if study.fleet.units:
        navigation.go_to("map")
