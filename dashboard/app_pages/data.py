"""How do I load and correct my city?"""

import streamlit as st

from dashboard import ui
from dashboard.panels import fleet, overview, upload
from engine.messages import _


def show() -> None:
    session = ui.current()
    st.title(_("Your city's data"), anchor=False)
    upload.show(session)
    ui.heading(_("Open now: {study}", study=session.study.name))
    overview.show(session.study)
    fleet.show(session)
