"""The figures beside the map, each with its change from today."""

from functools import partial
from html import escape

import streamlit as st

from dashboard.map import rank, workloads
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import comparison, glossary, wording
from dashboard.widgets import headline, ui, verdict
from engine import Evaluation
from engine.comparison import gains_by_losing_calls
from engine.measures import LOST, P90, RESPONSE, WAITED, WITHIN_TARGET
from engine.messages import _, number
from engine.study import AS_STORED


def show(session: Session, result: Evaluation) -> None:
    today = results.today(session.study, AS_STORED, result.method)
    with st.container(gap="xsmall"):
        *columns, ranked = st.container(key="headline").columns([25, 24, 20, 31], gap="xsmall")
        headline.show(columns, result, today)
        verdict.line(session)
        _details(result, today, _scenario_line(result, results.today_beside(result)))
        rank.show(session, ranked.container(key="rank"), result.method)
        ui.method_note(result.method, result.caveats)


def show_for_hours(session: Session, result: Evaluation, today: Evaluation | None) -> None:
    """For some hours of a roster, which has no rank."""
    with st.container(gap="xsmall"):
        headline.show(st.container(key="headline").columns(3, gap="xsmall"), result, today)
        verdict.line(session)
        _details(result, today, _scenario_line(result))
        ui.method_note(result.method, [_("Today's figures are for the same hours."), *result.caveats])


def _details(result: Evaluation, today: Evaluation | None, scenario_line: str) -> None:
    lines = scenario_line + _losing_calls_line(result, today)
    st.html(f'<div class="fig-figures">{lines}{_table(result, today)}{workloads.html(result, today)}</div>')


def _losing_calls_line(result: Evaluation, today: Evaluation | None) -> str:
    if not (today and gains_by_losing_calls(today, result)):
        return ""
    return f'<p class="fig-loss">{escape(comparison.losing_calls_sentence(today, result))}</p>'


def _scenario_line(result: Evaluation, unmoved: Evaluation | None = None) -> str:
    if result.scenario == AS_STORED:
        return ""
    text = _("Scenario: {scenario}.", scenario=wording.scenario_label(result.study, result.scenario))
    if unmoved and result.placement != unmoved.placement:
        text += " " + _(
            "In it, today's placement would take {minutes}.", minutes=wording.minutes(unmoved.mean_response_minutes)
        )
    return f"<p>{escape(text)}</p>"


def _listed(result: Evaluation) -> list[comparison.Figure]:
    """There is room for only the most urgent priority's share on time."""
    figures = partial(comparison.figures_of, result)
    return [*figures((RESPONSE, P90)), *figures([WITHIN_TARGET])[:2], *figures((WAITED, LOST))]


def _table(result: Evaluation, today: Evaluation | None) -> str:
    shown = [_listed(each) for each in (result, today or result)]
    above = [measure.label() for measure in headline.MEASURES.values()]
    pairs = [(now, then) for now, then in zip(*shown, strict=True) if now.label not in above]
    pairs = [pair for pair in pairs if pair[0].measure is not LOST or any(round(each.value, 4) for each in pair)]
    body = "".join(
        f'<tr><th scope="row" title="{escape(glossary.meaning(measure.name))}">{escape(label)}</th>'
        f"<td>{number(now, measure.spec)}</td><td>{number(then.value, measure.spec) if today else '–'}</td>"
        f"<td>{headline.change_html(measure, now, then.value)}</td></tr>"
        for (measure, label, now), then in pairs
    )
    head = "".join(
        f'<th scope="col">{escape(text)}</th>' for text in (_("Figure"), _("On the map"), _("Today"), _("Change"))
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
