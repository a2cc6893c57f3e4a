"""The covering models, each one's best solutions judged by the hypercube model."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import engine
from dashboard.recommend import aims, proposal, ranges
from dashboard.recommend.charts import coverage
from dashboard.state import results
from dashboard.state.jobs import Job
from dashboard.state.session import Session
from dashboard.text import comparison
from dashboard.text.location_wording import model_labels, objective_text, status_text
from dashboard.widgets import meanwhile, plots, ui
from engine import Goal, LocationSettings, Placement
from engine.hypercube import Method, choose_method
from engine.location import TwoStages
from engine.location.models.dsm import feasibility_table, standards_near
from engine.location.sites import Sites
from engine.location.stages import DEFAULT_COUNT, SECONDS_EXACT
from engine.measures import HIGHEST_WORKLOAD, LOST, P90, RESPONSE, WITHIN_TARGET
from engine.messages import _, number
from engine.progress import in_turn, portion

ALPHAS = (0.7, 0.8, 0.9, 0.95, 1.0)
SECONDS_A_FIRST_LOOK = 1.0


def show(session: Session) -> None:
    study, scenario, labels = session.study, session.scenario, model_labels()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        models: list[Any] = ui.remembered(
            st.multiselect,
            _("Models"),
            "models",
            ["mclp", "mexclp", "p-median"],
            options={name: " – ".join(label) for name, label in labels.items()},
            help=ui.md(
                _(
                    "Classic models that place ambulances by distance alone. Their best solutions are then judged with "
                    "queues and busy ambulances."
                )
            ),
        )
        with st.popover(_("Model settings"), icon=":material/settings:", key="models_menu"), st.container(width=360):
            settings, count = _settings(session, models)
    goal = aims.settings_of(session).goal
    if not models:
        ui.alert(_("Choose at least one model."), "info")
        return
    stored, first = session.stored, study.fleet.units[0]
    # The models are compared with each other and with today, so one method must suit them all.
    sized = Placement(
        replace(first, id=str(number)) for number in range(max((settings.units or 0) - len(study.fleet), 0))
    )
    method = choose_method(study, [Placement([*study.fleet, *sized])], scenario, SECONDS_EXACT, session.method)

    def work(job: Job[dict[str, TwoStages]]) -> dict[str, TwoStages]:
        found: dict[str, TwoStages] = {}
        first_look = replace(settings, time_limit_seconds=min(SECONDS_A_FIRST_LOOK, settings.time_limit_seconds))
        for own, listed, report in ((first_look, 1, portion(job.report, 0, 0)), (settings, count, job.report)):
            for model, progress in in_turn(models, report):
                found[model] = engine.two_stages(
                    study, replace(own, model=model), scenario, listed, progress, week=stored, method=method, goal=goal
                )
                job.keep(dict(found))
        return found

    key = "covering", stored, study, scenario, settings, tuple(models), count, method, goal, session.language
    found, is_final = meanwhile.computed(_("Solving the models…"), key, work)
    if found:
        _results(session, found, method, goal, is_final)
    if "dsm" in models:
        _feasibility(session, settings)


def _settings(session: Session, models: list[str]) -> tuple[LocationSettings, int]:
    study, search = session.study, aims.settings_of(session)

    def amount(label: str, name: str, default: Any, least: Any, most: Any = None, help: str | None = None) -> Any:
        options = {"step": 1} if isinstance(least, int) else {"step": 1.0, "format": "%g"}
        return ui.remembered(
            st.number_input,
            label,
            f"model_setting_{name}",
            default,
            min_value=least,
            max_value=most,
            help=help and ui.md(help),
            **options,
        )

    usual = float(Sites(study, LocationSettings("mclp")).standard)
    weights = {"calls": _("Calls"), "population": _("Population")}
    about = _("A station covers the atoms that it reaches within this time.")
    standard = amount(_("Standard (min)"), "standard", usual, 0.1, help=about)
    chosen: dict[str, Any] = {
        "standard": standard,
        "units": amount(_("Ambulances"), "units", len(study.fleet), 1, 1000),
        "weight": ui.remembered(st.radio, _("Cover"), "model_weight", "calls", options=weights, horizontal=True),
    }
    if {"fleet", "team"} & set(models):
        advanced = Sites(study, LocationSettings("fleet")).advanced_type
        types = sorted({*study.fleet.types, advanced})
        chosen["advanced_type"] = advanced = ui.choice(_("The advanced type"), "model_advanced", types, advanced)
        today = max(sum(unit.type == advanced for unit in study.fleet), 1)
        chosen["advanced_units"] = amount(_("Advanced ambulances"), f"advanced_{advanced}", today, 1, 1000)
        chosen["advanced_standard"] = amount(_("Their standard (min)"), "advanced_standard", 8.0, 0.1)
    if "malp" in models:
        about = _("How sure it must be that a covering ambulance is free.")
        chosen["reliability"] = amount(_("Reliability θ (%)"), "reliability", 90.0, 1.0, 99.9, about) / 100
    if "dsm" in models:
        chosen["outer_standard"] = amount(
            _("Outer standard r2 (min)"), "outer", 1.5 * standard, 0.1, help=_("Every atom must be within this time.")
        )
        about = _("The share that must be within the standard, in every period.")
        chosen["alpha"] = amount(_("Share α (%)"), "alpha", 90.0, 0.0, 100.0, about) / 100
    count = amount(_("Solutions to judge for each model"), "count", DEFAULT_COUNT, 1, 2000)
    chosen["time_limit_seconds"] = amount(_("Time limit for each model (s)"), "seconds", 60.0, 1.0)
    pinned = tuple(unit.id for unit in study.fleet if unit.id in search.pinned or unit.type not in search.move)
    return LocationSettings("mclp", pinned=pinned, forbidden=tuple(search.forbidden), **chosen), count


def _results(session: Session, found: dict[str, TwoStages], method: Method, goal: Goal, is_final: bool) -> None:
    names = {model: model_labels()[model][0] for model in found}
    best = {names[model]: stages.candidates[0].result for model, stages in found.items() if stages.candidates}
    today = results.today(session.study, session.scenario, method)
    if best:
        winner = list(best)[goal.best_first(list(best.values()))[0]]
        figure = comparison.goal_sentence(goal, best[winner], today)
        text = _("The best of these is from {model}: {figure}.", model=winner, figure=figure)
        ui.answer(text if is_final else _("So far: {answer}", answer=text))
        ranges.show(session, {"": best[winner]} if is_final else {})
    notes = []
    for model, stages in found.items() if is_final else ():
        text = f"{names[model]}: {status_text(stages.location)}"
        if not stages.candidates and (stages.location.nearest or stages.location).solutions:
            text += " " + _("None of its solutions can keep up with the calls.")
        if stages.location.status == "optimal" and stages.candidates:
            notes.append(text)
        else:
            ui.alert(text, "warning")
    ui.note(" ".join(notes))
    if not best:
        return
    left, right = st.columns(2, gap="large")
    with left:
        ui.table(comparison.side_by_side(today, best), alt=_("Each model's best solution beside today"))
    with right:
        plots.show(coverage(today, best), _("Share of the city within each response time"))
    ui.heading(_("The solutions, from the best for your goal"))
    with st.container(horizontal=True):
        solved = {model: name for model, name in names.items() if name in best}
        first = next(model for model in solved if names[model] == winner)
        model = ui.choice(_("Model"), f"shown_model_{winner}", solved, first, width=200)
        stages = found[model]
        place = ui.choice(_("Solution"), f"shown_solution_{model}", range(1, len(stages.candidates) + 1), width=140)
    if (result := stages.candidates[place - 1].result) is not best[winner]:
        ranges.show(session, {"": result}, "shown_gain")
    proposal.show(session, f"{names[model]} {place}", result, "covering")
    shown = dict.fromkeys((goal.quantity, RESPONSE, P90, WITHIN_TARGET, LOST, HIGHEST_WORKLOAD))
    rows = [
        {
            _("Solution"): at,
            **{measure.label(): measure.of(each.result) for measure in shown},
            _("The model's own figure"): objective_text(stages.location.measure, each.objective),
            _("Rank by the model's figure"): each.place,
        }
        for at, each in enumerate(stages.candidates, 1)
    ]
    ui.table(
        pd.DataFrame(rows),
        {measure.label(): measure.spec for measure in shown},
        height=250,
        alt=_("The model's solutions"),
    )


def _feasibility(session: Session, settings: LocationSettings) -> None:
    ui.heading(
        _("Which double standards can be met"), _("Every atom within r2, and a share α within r1, in every period.")
    )
    study, inner, outer = session.stored, settings.standard or 0, settings.outer_standard or 0
    inners, outers = (standards_near(time) for time in (inner, outer))
    work = partial(feasibility_table, study, settings, inners, outers)
    key = "feasibility", study, settings
    if rows := ui.computed("feasibility", _("Trying the standards…"), key, lambda job: work(job.report)):
        table: dict[str, Any] = {
            _("r1 (min)"): [row.standard for row in rows],
            _("r2 (min)"): [row.outer_standard for row in rows],
        }
        for alpha in ALPHAS:
            table[f"α {number(alpha, '.0%')}"] = [
                _("Yes") if (row.most_alpha or 0) >= alpha - 1e-9 else _("No") if row.proven else "?" for row in rows
            ]
        table[_("Largest α")] = [row.most_alpha for row in rows]
        ui.table(pd.DataFrame(table), {_("Largest α"): ".1%"}, alt=_("Which double standards can be met"))
