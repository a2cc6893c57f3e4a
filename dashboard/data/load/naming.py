"""The name of a study that is about to be created, which is at first its file's."""

from dataclasses import replace

import streamlit as st

from engine import Study
from engine.messages import _


def ask(study: Study) -> None:
    st.text_input(_("Name of the study"), study.name, key=_key(study), width=320)


def named(study: Study) -> Study:
    return replace(study, name=st.session_state.get(_key(study), "").strip() or study.name)


def _key(study: Study) -> str:
    return f"upload_name_{study.name}"
