"""Placements side by side, in words and tables that pages and the report share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from dashboard.text import wording
from engine import Evaluation, Study
from engine.comparison import Setback, gains_by_losing_calls, setbacks
from engine.location import Goal, Move
from engine.measures import COMPARED, LOST, P90, WITHIN_TARGET, Measure
from engine.messages import _, number


class Figure(NamedTuple):
    measure: Measure
    label: str
    value: float


def figures_of(result: Evaluation, measures: Sequence[Measure] = COMPARED) -> list[Figure]:
    """The city's, each followed by the priorities' where it has a label for them."""
    figures = []
    for measure in measures:
        figures.append(Figure(measure, measure.label(), measure.of(result)))
        for at, own in enumerate(result.priorities if measure.priority_label and len(result.priorities) > 1 else ()):
            target = f" (≤ {number(result.study.priorities[at].target_minutes, 'g')} min)" * (measure is WITHIN_TARGET)
            figures.append(Figure(measure, measure.title(own.priority) + target, measure.of(result, at)))
    return figures


def side_by_side(today: Evaluation | None, others: Mapping[str, Evaluation]) -> pd.DataFrame:
    """A column for each placement, with each figure's change from today in brackets."""
    before = figures_of(today or next(iter(others.values())))
    columns = [[*(figure.label for figure in before), _("Ambulances")]]
    for result in [*([today] if today else []), *others.values()]:
        rows = [(now.value, then.value, now.measure.spec) for now, then in zip(figures_of(result), before, strict=True)]
        rows.append((len(result.units), len((today or result).units), ",.0f"))
        changes = [wording.change(*row) if today else "" for row in rows]
        columns.append(
            [
                number(now, spec) + (change and f" ({change})")
                for (now, _then, spec), change in zip(rows, changes, strict=True)
            ]
        )
    return pd.DataFrame(
        list(zip(*columns, strict=True)), columns=told_apart([_("Figure"), *([_("Today")] if today else []), *others])
    )


def told_apart(names: list[str]) -> list[str]:
    """A table cannot have two columns of one name, and a plan may be called "Today"."""
    return [name + " " * names[:at].count(name) for at, name in enumerate(names)]


def move_sentence(study: Study, move: Move) -> str:
    labels = study.station_labels
    if move.origin is None:
        return _("Add {unit} at {station}", unit=move.unit, station=labels[move.destination or ""])
    if move.destination is None:
        return _("Take away {unit}, at {station}", unit=move.unit, station=labels[move.origin])
    return _(
        "Move {unit} from {origin} to {station}",
        unit=move.unit,
        origin=labels[move.origin],
        station=labels[move.destination],
    )


def goal_labels() -> dict[str, str]:
    return {
        "response": _("Shortest mean response"),
        "priority": _("Shortest response for one priority"),
        "p90": _("Nine in ten reached soonest"),
        "priority_p90": _("Nine in ten reached soonest, for one priority"),
        "within_target": _("Most calls on time"),
        "worst_atom": _("Shortest response in the worst atom"),
        "balanced": _("Best balanced index"),
    }


def goal_figure_label(study: Study, goal: Goal) -> str:
    return goal.quantity.title(None if (at := goal.scope(study)) is None else study.priorities[at].name)


def goal_sentence(goal: Goal, result: Evaluation, today: Evaluation | None) -> str:
    """ "a mean response of 12.43 min, against 14.31 min today"."""
    now, before = (wording.figure(goal.quantity, goal.figure(each)) for each in (result, today or result))
    priority = result.priorities[goal.priority_in(result.study)].priority
    text = {
        "priority": _('a response of {minutes} for "{priority}"', minutes=now, priority=priority),
        "p90": _("nine in ten reached within {minutes}", minutes=now),
        "priority_p90": _('nine in ten "{priority}" calls reached within {minutes}', minutes=now, priority=priority),
        "within_target": _("{share} of calls on time", share=now),
        "on_time": _("{share} of calls sent an ambulance at once and on time", share=now),
        "worst_atom": _("a response of {minutes} in the worst atom", minutes=now),
    }.get(goal.measure, _("a mean response of {minutes}", minutes=now))
    return _("{figure}, against {before} today", figure=text, before=before) if today else text


def setback_sentence(setback: Setback) -> str:
    measure, priority = setback.measure, setback.priority
    size = wording.amount(measure, setback.change)
    if measure is LOST and priority is None:
        return _("More calls are lost, by {size}, and a mean response leaves them out.", size=size)
    if measure is LOST:
        return _('More "{priority}" calls are lost, by {size}.', priority=priority, size=size)
    if measure is WITHIN_TARGET:
        return _("Fewer calls are on time, by {size}.", size=size)
    if measure is P90:
        return _("Reaching nine calls in ten takes {size} longer.", size=size)
    if priority is None:
        return _("The mean response is {size} longer.", size=size)
    return _('Calls of priority "{priority}" take {minutes} longer.', priority=priority, minutes=size)


def losing_calls_sentence(before: Evaluation, after: Evaluation) -> str:
    return _(
        "The shorter response is no real gain: {now:.2%} of calls are lost instead of {before:.2%}, and the mean "
        "leaves them out.",
        now=after.loss_probability,
        before=before.loss_probability,
    )


def trade_off(goal: Goal, result: Evaluation, today: Evaluation | None) -> str:
    """What is given up for a gain in the goal. Empty without a gain, or without a price."""
    if not today or goal.gain(result, today) <= 0:
        return ""
    prices = [setback_sentence(each) for each in setbacks(today, result)]
    if gains_by_losing_calls(today, result):
        prices = [losing_calls_sentence(today, result)]
    return " ".join([_("This is a trade-off."), *prices]) if prices else ""
