"""The simulation's figures beside the model's."""

import pandas as pd

from dashboard.simulation.sentences import with_margin
from engine import Evaluation
from engine.messages import _, number
from engine.simulation import CallFigures, Comparison, Estimate, Simulation


def against_today(comparison: Comparison) -> pd.DataFrame:
    before, after, rows = comparison.before, comparison.after, []

    def add(label: str, name: str, spec: str, at: int | None = None) -> None:
        sides = (before.overall, after.overall) if at is None else (before.priorities[at], after.priorities[at])
        changes = comparison.overall if at is None else comparison.priorities[at]
        values = [number(each.value, spec) if (each := getattr(side, name)) else "–" for side in sides]
        rows.append([label, *values, with_margin(getattr(changes, name), spec, signed=True)])

    add(_("Response (min)"), "response_minutes", ",.2f")
    for at, priority in enumerate(after.study.priorities if len(after.priorities) > 1 else ()):
        add(_("Response, {priority} (min)", priority=priority.name), "response_minutes", ",.2f", at)
    old, new = (round(side.p90_response.value, 1) for side in (before, after))
    rows.append([_("9 in 10 within (min)"), number(old), number(new), number(new - old, "+z,.1f")])
    add(_("On time"), "on_time_share", ".1%")
    add(_("Reached within target"), "within_target_share", ".1%")
    add(_("Calls that wait"), "wait_probability", ".2%")
    add(_("Calls lost"), "loss_probability", ".2%")
    return pd.DataFrame(rows, columns=[_("Figure"), _("Today"), _("Tested"), _("Change")])


def by_priority(result: Simulation, model: Evaluation | None) -> pd.DataFrame:
    rows = [(_("All calls"), result.overall, model and (model.mean_response_minutes, model.on_time_share))]
    for at, priority in enumerate(result.study.priorities if len(result.priorities) > 1 else ()):
        expected = model and (model.priorities[at].response_minutes, model.priorities[at].on_time_share)
        rows.append((priority.name, result.priorities[at], expected))
    return pd.DataFrame(
        {
            _("Priority"): name,
            _("9 in 10 within (min)"): with_margin(figures.p90_minutes, ",.1f"),
            _("Response (min)"): with_margin(figures.response_minutes, ",.2f"),
            _("Response, model"): number(expected[0], ",.2f") if expected else "–",
            _("On time"): with_margin(figures.on_time_share, ".1%"),
            _("On time, model"): number(expected[1], ".1%") if expected else "–",
            _("Reached within target"): with_margin(figures.within_target_share, ".1%"),
            _("Calls lost"): with_margin(figures.loss_probability, ".2%"),
        }
        for name, figures, expected in rows
    )


def by_atom(result: Simulation, model: Evaluation | None, priority: int | None) -> pd.DataFrame:
    """Numbers, so that the columns sort, with the slowest atom first. `atom_formats` has their formats."""
    figures: list[CallFigures] = list(result.atoms) if priority is None else [row[priority] for row in result.cells]
    response = on_time = None
    if model:
        response = model.atom_response_minutes if priority is None else model.response_minutes[:, priority]
        on_time = model.atom_on_time_share if priority is None else model.on_time_shares[:, priority]
    columns = [
        [_value(each.p90_minutes) for each in figures],
        [_value(each.response_minutes) for each in figures],
        [each.response_minutes and each.response_minutes.half_width for each in figures],
        response,
        [_value(each.on_time_share) for each in figures],
        on_time,
        [_value(each.within_target_share) for each in figures],
        [each.calls for each in figures],
    ]
    names = {_("Atom"): list(result.study.atom_labels.values())}
    table = pd.DataFrame({**names, **dict(zip(atom_formats(), columns, strict=True))})
    return table.sort_values(_("9 in 10 within (min)"), ascending=False, kind="stable")


def atom_formats() -> dict[str, str]:
    return {
        _("9 in 10 within (min)"): ".1f",
        _("Response (min)"): ".2f",
        _("± (min)"): ".2f",
        _("Response, model"): ".2f",
        _("On time"): ".1%",
        _("On time, model"): ".1%",
        _("Reached within target"): ".1%",
        _("Calls simulated"): ".0f",
    }


def _value(estimate: Estimate | None) -> float | None:
    return None if estimate is None else estimate.value
