"""The simulation's figures beside the model's."""

from typing import Any

import pandas as pd

from dashboard.text.wording import with_margin
from engine import Evaluation
from engine.measures import LOST, P90, RESPONSE, WAITED, WITHIN_TARGET, Measure
from engine.messages import _, number
from engine.simulation import CallFigures, Comparison, Simulation


def against_today(comparison: Comparison) -> pd.DataFrame:
    before, after, rows = comparison.before, comparison.after, []

    def add(measure: Measure, at: int | None = None) -> None:
        *sides, change = (
            getattr(each.overall if at is None else each.priorities[at], measure.key)
            for each in (before, after, comparison)
        )
        label = measure.title(None if at is None else after.study.priorities[at].name)
        values = [number(side.value, measure.spec) if side else "–" for side in sides]
        rows.append([label, *values, with_margin(change, measure.spec, signed=True)])

    for at in [None, *range(len(after.priorities))] if len(after.priorities) > 1 else [None]:
        add(RESPONSE, at)
    old, new = (round(side.p90_response.value, 1) for side in (before, after))
    rows.append([P90.label(), number(old), number(new), number(new - old, "+z,.1f")])
    for measure in (WITHIN_TARGET, WAITED, LOST):
        add(measure)
    return pd.DataFrame(rows, columns=[_("Figure"), _("Today"), _("Tested"), _("Change")])


def by_priority(result: Simulation, model: Evaluation | None) -> pd.DataFrame:
    def row(name: str, figures: CallFigures, at: int | None) -> dict[str, str]:
        cells, modelled = {_("Priority"): name}, _modelled()
        for measure in (*modelled, LOST):
            cells[measure.label()] = with_margin(getattr(figures, measure.key), measure.spec)
            if measure in modelled:
                cells[modelled[measure]] = number(measure.of(model, at), measure.spec) if model else "–"
        return cells

    several = enumerate(result.study.priorities if len(result.priorities) > 1 else ())
    return pd.DataFrame(
        [row(_("All calls"), result.overall, None), *(row(own.name, result.priorities[at], at) for at, own in several)]
    )


def by_atom(result: Simulation, model: Evaluation | None, priority: int | None) -> pd.DataFrame:
    """Numbers, so that the columns sort, with the slowest atom first. `atom_formats` has their formats."""
    figures: list[CallFigures] = list(result.atoms) if priority is None else [row[priority] for row in result.cells]
    table: dict[str, Any] = {_("Atom"): list(result.study.atom_labels.values())}
    for measure, label in _modelled().items():
        estimates = [getattr(each, measure.key) for each in figures]
        table[measure.label()] = [each and each.value for each in estimates]
        if measure is RESPONSE:
            table[_("± (min)")] = [each and each.half_width for each in estimates]
        table[label] = model and model.by_atom(measure, priority)
    table[_("Calls simulated")] = [each.calls for each in figures]
    return pd.DataFrame(table).sort_values(P90.label(), ascending=False, kind="stable")


def atom_formats() -> dict[str, str]:
    formats = {label: measure.spec for measure, own in _modelled().items() for label in (measure.label(), own)}
    return formats | {_("± (min)"): RESPONSE.spec, _("Calls simulated"): ".0f"}


def _modelled() -> dict[Measure, str]:
    """The measures that stand beside the model's, and the labels of those."""
    return {P90: _("9 in 10, model"), RESPONSE: _("Response, model"), WITHIN_TARGET: _("On time, model")}
