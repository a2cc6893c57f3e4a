"""The script that Streamlit runs for every click."""

import os
from importlib.resources import files

import streamlit as st

from dashboard import navigation, ui
from dashboard.session import Session
from engine import load_study

FIRST_SAMPLE = "bauru"


def main() -> None:
    st.set_page_config(page_title="Ambuplan", page_icon="🚑", layout="wide")
    st.html(f"<style>{files('dashboard').joinpath('style.css').read_text(encoding='utf-8')}</style>")
    if "session" not in st.session_state:
        st.session_state["session"] = Session(load_study(os.environ.get("AMBUPLAN_STUDY", FIRST_SAMPLE)))
    session = ui.current()
    page = st.navigation(list(navigation.pages().values()), position="top")
    # Always present, so that the elements after it keep their places and the map is not rebuilt.
    with st.container(key="notices"):
        for kind, text in session.notices:
            ui.alert(text, kind)
    page.run()
    session.notices.clear()


main()
