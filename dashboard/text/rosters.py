"""Rosters in words and tables, for the pages, the report and the command."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from babel.lists import format_list

from dashboard.text import comparison, wording
from engine import Roster, Study
from engine.measures import RESPONSE
from engine.messages import _, language, number, plural
from engine.shifts import HourlyFigures, ShiftPlan, Trial
from engine.simulation.week import hours_are_known
from engine.study.calendar import clock, day_names, hours_label


def answer(plan: ShiftPlan) -> str:
    values = {
        "figure": comparison.goal_sentence(plan.goal, plan.figures.require_result(), plan.today.result),
        "hours": plan.roster.unit_hours,
        "today": plan.today.unit_hours,
    }
    if plan.meets_target:
        return _(
            "The fewest ambulance-hours found to meet the target are {hours:,} a week, against {today:,} today. They "
            "give {figure}.",
            **values,
        )
    if plan.target is not None:
        return _("No roster was found that meets the target. The nearest has {hours:,} hours, for {figure}.", **values)
    if plan.roster.unit_hours == plan.today.unit_hours:
        return _("With today's {hours:,} ambulance-hours a week, this roster gives {figure}.", **values)
    return _("With {hours:,} ambulance-hours a week instead of {today:,}, this roster gives {figure}.", **values)


def sources_of_gain(plan: ShiftPlan) -> str:
    """How much is owed to the hours, and how much to the stations alone."""
    if plan.flat is plan.figures:
        return _("Changing the number on duty through the week would gain next to nothing.")
    if not (plan.flat and plan.flat.result):
        return ""
    return _(
        "With {count:,} on duty all week, at the best stations found, the same hours would give {figure}.",
        count=plan.flat.on_duty[0],
        figure=comparison.goal_sentence(plan.goal, plan.flat.result, None),
    )


def effort(roster: Roster, week: HourlyFigures, today: HourlyFigures) -> str:
    sentences = [
        _("Ambulances on duty: {now}, against {today} today.", now=_span(week.on_duty), today=_span(today.on_duty))
    ]
    if (more := max(week.on_duty) - max(today.on_duty)) > 0:
        sentences.append(plural("So it needs {count:,} more vehicle.", "So it needs {count:,} more vehicles.", more))
    sentences.append(_("Shifts start at {times}.", times=format_list([*map(clock, roster.starts)], locale=language())))
    if None not in (costs := [roster.cost_of(each.hours_by_type) for each in (week, today)]):
        sentences.append(_("A week costs {now:,.0f}, against {today:,.0f} today.", now=costs[0], today=costs[1]))
    return " ".join(sentences)


def confirmation(plan: ShiftPlan, trials: Sequence[Trial]) -> tuple[list[str], list[str]]:
    """What the simulation shows, and where it does not bear the model out."""
    sentences, doubts, result = [], [], plan.figures.require_result()
    for other, trial in zip((plan.today, plan.flat), trials, strict=False):
        is_gain = other and other.result and plan.goal.gain(result, other.result) > 0
        if is_gain and trial.change and not trial.is_sure:
            doubts += [_("The simulation does not confirm the gain."), trial_sentence(trial, other is plan.today)]
        else:
            sentences.append(trial_sentence(trial, other is plan.today))
    if plan.target is not None and (figure := trials[0].figure):
        label = comparison.goal_figure_label(result.study, plan.goal)
        simulated = _(
            "Simulated, {figure}: {value}.", figure=label, value=wording.with_margin(figure, plan.goal.quantity.spec)
        )
        if trials[0].misses(plan.target):
            doubts += [_("The simulation misses the target, so set a stricter one."), simulated]
        else:
            sentences.append(simulated)
    return sentences, list(dict.fromkeys(doubts))


def trial_sentence(trial: Trial, against_today: bool = True) -> str:
    if trial.change is None:
        return _("The simulation has nothing to set beside this roster: the other fleet cannot keep up with the calls.")
    at, measure = trial.goal.scope(trial.week.study), trial.measure
    change = wording.with_margin(trial.change, measure.spec, signed=True)
    if measure.unit == "share":
        effect = _("the share on time changes by {change}", change=change)
    elif at is None:
        effect = _("the mean response changes by {change} min", change=change)
    else:
        name = trial.week.study.priorities[at].name
        effect = _('the response for "{priority}" changes by {change} min', priority=name, change=change)
    verdict = {
        "better": _("a real gain"),
        "worse": _("really worse"),
        "noise": _("within noise"),
        "trade_off": _("a trade-off, since more calls are lost"),
    }[trial.verdict]
    if against_today:
        return _("Simulated beside today, {effect}: {verdict}.", effect=effect, verdict=verdict)
    return _("Beside the same number on duty all week, {effect}: {verdict}.", effect=effect, verdict=verdict)


def thin_sentences(today: HourlyFigures, roster: HourlyFigures | None = None) -> str:
    if today.overloaded:
        first = _("Today, calls outrun the ambulances at these hours: {hours}.", hours=hours_label(today.overloaded))
    elif today.thin:
        hour = int(np.nanargmax(today.response_minutes))
        first = plural(
            "Today {count:,} hour is thinly covered, over 5% slower than the week's mean: {hour}, at {minutes}.",
            "Today {count:,} hours are thinly covered, over 5% slower than the week's mean. The slowest is "
            "{hour}, at {minutes}.",
            len(today.thin),
            hour=hours_label([hour]),
            minutes=wording.minutes(today.response_minutes[hour]),
        )
    else:
        first = _("Today no hour is much slower than the week as a whole.")
    if roster is None or roster.result is None:
        return first
    with np.errstate(invalid="ignore"):
        losses = np.nan_to_num(roster.response_minutes - today.response_minutes)
    if not (slower := int((losses >= RESPONSE.noticeable).sum())):
        return f"{first} " + _("The roster is not noticeably slower at any hour.")
    return f"{first} " + _(
        "The roster is slower than today in {count:,} of the 168 hours, and most at {hour}, by {minutes}.",
        count=slower,
        hour=hours_label([int(losses.argmax())]),
        minutes=wording.minutes(losses.max()),
    )


def basis() -> str:
    return _("These figures follow the calls hour by hour, so they can differ a little from those on the other pages.")


def caveats(study: Study) -> list[str]:
    if hours_are_known(study):
        return []
    return [
        _(
            "The periods have no clock hours, so they are taken to follow each other from midnight, every day. Give "
            "them their hours under Data › Edit › Periods before you use these start times."
        )
    ]


def side_by_side(today: HourlyFigures, others: Mapping[str, HourlyFigures], costed: Roster | None) -> pd.DataFrame:
    """As for placements, with the hours, the peak and any cost in place of the number of ambulances."""
    results = {name: week.require_result() for name, week in others.items()}
    table = comparison.side_by_side(today.result, results)[:-1]
    weeks = [*([today] if today.result else []), *others.values()]
    rows = [
        [label, *(number(now, ",.0f") + (change and f" ({change})") for now, change in cells)]
        for label, (before, *values) in amounts([today, *weeks], costed).items()
        for cells in [[(now, wording.change(now, before, ",.0f")) for now in values]]
    ]
    return pd.concat([table, pd.DataFrame(rows, columns=table.columns)], ignore_index=True)


def amounts(weeks: Sequence[HourlyFigures], costed: Roster | None) -> dict[str, list[float]]:
    """What each week takes, by label. Money is at the costs of the `costed` roster."""
    found: dict[str, list[float]] = {
        _("Ambulance-hours a week"): [week.unit_hours for week in weeks],
        _("Most on duty at once"): [max(week.on_duty) for week in weeks],
    }
    costs = [cost for week in weeks if costed and (cost := costed.cost_of(week.hours_by_type)) is not None]
    return found | ({_("Cost of a week"): costs} if len(costs) == len(weeks) else {})


def shift_table(study: Study, roster: Roster) -> pd.DataFrame:
    """How many of each shift start on each day."""
    rows = [
        (study.station_labels[station], name, times(start, hours), *days)
        for (name, station, start, hours), days in roster.by_day().items()
    ]
    return pd.DataFrame(rows, columns=[_("Station"), _("Type"), _("Shift"), *day_names()])


def times(start: int, hours: int) -> str:
    """ "07–19", or with the length where the two ends do not tell it."""
    return f"{start % 24:02}–{(start + hours) % 24:02}" + (f" ({hours} h)" if hours >= 24 else "")


def _span(counts: Sequence[int]) -> str:
    low, high = min(counts), max(counts)
    return number(low, ",") if low == high else _("from {low:,} to {high:,}", low=low, high=high)
