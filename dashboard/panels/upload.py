"""Uploading a city: the files, the questions that they raise, and what was read."""

import streamlit as st

from dashboard import navigation, ui
from dashboard.panels import overview
from dashboard.panels.questions import answers, ask
from dashboard.session import Session
from engine import Study, load_study, sample_names
from engine.files import Reading, read_study, template_files
from engine.files.writer import zipped
from engine.messages import _


def show(session: Session) -> None:
    round_ = st.session_state.setdefault("upload_round", 0)
    uploads = st.file_uploader(
        _("Your atoms, arrival rates and travel times, and the fleet if you have it"),
        accept_multiple_files=True,
        key=f"upload_{round_}",
        help=_("CSV or Excel files, or a zip of them. The templates show the simplest form."),
    )
    if not uploads:
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.download(_("Download templates"), lambda: zipped(template_files()), "ambuplan templates", ".zip")
            for name in sample_names():
                st.button(ui.md(_sample(name).name), on_click=session.open, args=(_sample(name),))
        return
    prefix = f"choice_{round_}_"
    choices = answers(prefix)
    key = (tuple(upload.file_id for upload in uploads), tuple(sorted(choices.items())))
    if st.session_state.get("reading", (None,))[0] != key:
        st.session_state["reading"] = key, read_study({file.name: file.getvalue() for file in uploads}, choices)
    reading: Reading = st.session_state["reading"][1]
    ask(reading, prefix)
    if reading.study:
        st.button(_("Use this city"), type="primary", on_click=ui.guarded(_use, session, reading.study))
        overview.show(reading.study)


def _use(session: Session, study: Study) -> None:
    session.open(study)
    st.session_state["upload_round"] += 1
    if study.fleet.units:
        navigation.go_to("map")


@st.cache_resource
def _sample(name: str) -> Study:
    return load_study(name)
