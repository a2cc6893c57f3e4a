import pytest
from streamlit.testing.v1 import AppTest

from dashboard.widgets import headline
from engine.measures import RESPONSE, WAITED, WITHIN_TARGET, WORKLOAD


def page():
    from types import SimpleNamespace

    import streamlit as st

    from dashboard.widgets import ui

    state = st.session_state
    state.setdefault("session", SimpleNamespace())
    if state["reached"]:
        ui.bound(st.selectbox, "Column", "column", state["value"], state["chosen"].append, options=["none", "time"])


def test_a_widget_that_missed_a_run_is_replaced_when_its_value_has_changed():
    """The browser still shows the old one, and would send its value back as the user's choice."""
    app = AppTest.from_function(page)
    keys = []
    for reached, value in ((True, "none"), (False, "time"), (True, "time")):
        app.session_state["reached"], app.session_state["value"], app.session_state["chosen"] = reached, value, []
        keys += [box.key for box in app.run().selectbox]
    assert len(set(keys)) == 2
    assert (app.selectbox[0].value, app.session_state["chosen"]) == ("time", [])


@pytest.mark.parametrize(
    ("measure", "worse", "better"),
    [(RESPONSE, 9, 8), (WAITED, 0.2, 0.1), (WORKLOAD, 0.5, 0.4), (WITHIN_TARGET, 0.6, 0.7)],
)
def test_a_change_for_the_better_is_coloured_as_a_gain_whichever_way_the_figure_goes(measure, worse, better):
    assert "fig-gain" in headline.change_html(measure, better, worse)
    assert "fig-loss" in headline.change_html(measure, worse, better)
    assert headline.change_html(measure, better, better) == ""
