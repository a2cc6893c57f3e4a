"""How many ambulances are needed."""

from dataclasses import replace

import pandas as pd
import streamlit as st

import engine
from dashboard.recommend import aims, proposal, ranges
from dashboard.recommend.charts import by_fleet_size
from dashboard.state import results
from dashboard.state.session import Session
from dashboard.text import comparison
from dashboard.widgets import meanwhile, plots, ui
from engine import Evaluation, Goal
from engine.location import Sizing, moves_between
from engine.measures import HIGHEST_WORKLOAD, LOST
from engine.messages import _
from engine.ranking.space import most_numerous_type


def show(session: Session) -> None:
    study, scenario, settings = session.study, session.scenario, aims.settings_of(session)
    goal = settings.goal
    with st.container(horizontal=True):
        types, usual = study.fleet.types, most_numerous_type(study.fleet)
        unit_type = ui.choice(_("Type to add or take away"), "sizing_type", types, usual, width=220)
        about = _("Finds the fewest ambulances that meet it. Losing more calls does not count as meeting it.")
        target = aims.target(study, goal, "sizing", about)
    sizing, is_final = meanwhile.computed(
        _("Trying each size of fleet…"),
        ("sizing", study, scenario, settings, unit_type, target, session.language),
        lambda job: engine.size_fleet(
            study, settings, scenario, unit_type=unit_type, target=target, progress=job.report, keep=job.keep
        ),
    )
    if not sizing:
        return
    known = sizing.sizes[0].result if sizing.sizes else sizing.one_more
    today = results.today(study, scenario, known.method if known else settings.method)
    if not is_final:
        # A smaller fleet may yet meet the target.
        _margins(replace(sizing, fewest=None), goal, today)
        if sizing.sizes:
            _sizes(sizing, goal, today, target)
        return
    if sizing.fewest:
        figure = comparison.goal_sentence(goal, sizing.fewest.result, today)
        ui.answer(
            _(
                "The fewest ambulances found to meet the target: {count:,} in all. They give {figure}.",
                count=len(sizing.fewest.placement),
                figure=figure,
            )
        )
    elif sizing.reason:
        ui.alert(sizing.reason, "warning")
    options = _margins(sizing, goal, today)
    advised = {_("The fewest found"): sizing.fewest.result} if sizing.fewest else {}
    advised |= {_("Today with one more"): sizing.one_more} if sizing.one_more else {}
    ranges.show(session, advised)
    if not sizing.sizes:
        ui.alert(
            _("No fleet that was tried can keep up with these calls. Lower the demand or limit the queue."), "warning"
        )
        return
    _sizes(sizing, goal, today, target)
    options |= {_("Best with {count:,} ambulances", count=len(each.placement)): each.result for each in sizing.sizes}
    first = next(
        (name for name, result in options.items() if sizing.fewest and result is sizing.fewest.result),
        next(iter(options)),
    )
    name = ui.choice(_("Look at"), f"sizing_shown_{first}", list(options), first, width=340)
    if options[name] not in advised.values():
        ranges.show(session, {"": options[name]}, "shown_gain")
    proposal.show(session, name, options[name], "sizing")


def _margins(sizing: Sizing, goal: Goal, today: Evaluation | None) -> dict[str, Evaluation]:
    options, sentences = {}, []
    if result := sizing.one_more:
        (move,) = moves_between(result.study.fleet, result.placement)
        station = result.study.station_labels[move.destination or ""]
        figure = comparison.goal_sentence(goal, result, today)
        sentences.append(
            _("The next {type} should go to {station}, for {figure}.", type=move.type, station=station, figure=figure)
        )
        options[_("Today with one more")] = result
    if result := sizing.one_fewer:
        (move,) = moves_between(result.study.fleet, result.placement)
        station, figure = result.study.station_labels[move.origin or ""], comparison.goal_sentence(goal, result, None)
        sentences.append(
            _(
                "{unit}, at {station}, would be missed least, leaving {figure}.",
                unit=move.unit,
                station=station,
                figure=figure,
            )
        )
        options[_("Today with one fewer")] = result
    if sentences:
        (ui.say if sizing.fewest else ui.answer)(" ".join(sentences))
    return options


def _sizes(sizing: Sizing, goal: Goal, today: Evaluation | None, target: float | None) -> None:
    found = [each.result for each in sizing.sizes]
    label, spec = comparison.goal_figure_label(found[0].study, goal), goal.quantity.spec
    left, right = st.columns(2, gap="large")
    with left:
        plots.show(by_fleet_size(found, goal, label, today, target), _("The best result for each number of ambulances"))
    table = {
        _("Ambulances"): [len(result.units) for result in found],
        label: [goal.figure(result) for result in found],
        **{each.label(): [each.of(result) for result in found] for each in (LOST, HIGHEST_WORKLOAD)},
        _("Proven best"): [_("Yes") if each.proven_best else _("No: the best found") for each in sizing.sizes],
    }
    with right:
        ui.table(
            pd.DataFrame(table),
            {label: spec} | {each.label(): each.spec for each in (LOST, HIGHEST_WORKLOAD)},
            alt=_("The best result for each number of ambulances"),
        )
        ui.note(
            _(
                "Each row is the best placement found for that many, moving any that may move. Lost calls have no "
                "response time."
            )
        )
