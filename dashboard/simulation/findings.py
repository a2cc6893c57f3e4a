"""A finished simulation on the page."""

import json

from dashboard.simulation import sentences, tables
from dashboard.simulation.charts import response_curve
from dashboard.text import glossary, wording
from dashboard.widgets import plots, ui
from engine import Evaluation
from engine.geography.posts import posts_sentence
from engine.messages import _
from engine.simulation import Comparison, Simulation


def show(found: Simulation | Comparison, model: Evaluation | None) -> None:
    comparison, result = (found, found.after) if isinstance(found, Comparison) else (None, found)
    study = result.study
    _answer(result, comparison, model)
    if comparison:
        ui.heading(_("Against today"), _("A change larger than its margin (±) is real. A smaller one may be chance."))
        ui.table(tables.against_today(comparison), alt=_("Simulated figures, today and with the tested placement"))
    ui.heading(_("Beside the model"), _meanings())
    ui.table(tables.by_priority(result, model), alt=_("Simulated and modelled figures for each priority"))

    ui.heading(
        _("How soon calls are reached"), _("Pick a time, and read off the share of answered calls reached by it.")
    )
    names, priority = [_("All calls"), *(each.name for each in study.priorities)], None
    if len(study.priorities) > 1:
        at = ui.choice(_("Priority"), "simulation_priority", dict(enumerate(names)), width=260)
        priority = at - 1 if at else None
    if chart := response_curve(result, comparison.before if comparison else None, priority):
        plots.show(chart, _("The share of answered calls reached within each number of minutes"))
    else:
        ui.note(_("No call of this priority was answered in the simulation."))
    title = _("By atom") if priority is None else _("By atom: {priority}", priority=names[priority + 1])
    ui.heading(title, glossary.meaning("atom") + " " + _("One with no simulated calls has only the model's figures."))
    ui.table(tables.by_atom(result, model, priority), tables.atom_formats(), alt=_("Simulated figures for each atom"))
    ui.note(sentences.effort(result))
    ui.download(
        _("All figures (JSON)"), lambda: json.dumps(found.to_dict(), indent=2).encode(), study.name, "_simulation.json"
    )


def _answer(result: Simulation, comparison: Comparison | None, model: Evaluation | None) -> None:
    agreement = [sentences.against_model(result, model)] if model else []
    if comparison:
        ui.answer(sentences.verdict(comparison))
        ui.say(" ".join([sentences.headline(result), *agreement]))
        if costs := sentences.trade_offs(comparison):
            ui.alert(" ".join(costs), "warning")
    else:
        ui.answer(sentences.headline(result))
        ui.say(" ".join(agreement))
        if result.placement != result.study.fleet:
            ui.alert(_("Today's fleet cannot keep up with these calls, so there is nothing to compare with."), "info")
    scenario = _("Scenario: {scenario}.", scenario=wording.scenario_label(result.study, result.scenario))
    ui.note(f"{scenario} {sentences.assumptions(result.settings)}")
    for caveat in [*result.caveats, *([posts_sentence(result.study)] if result.study.posts else [])]:
        ui.alert(caveat, "info")


def _meanings() -> str:
    about = _("The model's columns are what the other pages show. The rest are simulated.")
    return "\n".join([about, *glossary.meaning("p90", "response", "within_target").split("\n\n")])
