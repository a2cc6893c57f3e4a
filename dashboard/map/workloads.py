"""The crews' workloads beside the map, the busiest and the idlest first."""

from html import escape

from dashboard.widgets import headline
from dashboard.widgets.colours import type_styles
from dashboard.widgets.tags import unit_tags
from engine import Evaluation
from engine.measures import WORKLOAD
from engine.messages import _, number

MOST_SHOWN = 12
AT_EACH_END = 4
LONGEST_NAME = 20


def html(result: Evaluation, today: Evaluation | None) -> str:
    rows = _rows(result, today)
    if len(rows) <= MOST_SHOWN:
        body = _columns(rows)
    else:
        busiest, others, idlest = rows[:AT_EACH_END], rows[AT_EACH_END:-AT_EACH_END], rows[-AT_EACH_END:]
        ends = _columns([_caption(_("Busiest")), *busiest, _caption(_("Idlest")), *reversed(idlest)])
        summary = escape(_("The {count:,} in between", count=len(others)))
        body = f"{ends}<details><summary>{summary}</summary>{_columns(others)}</details>"
    title = escape(_("Workload: the share of time out on calls"))
    letters = min(max(len(unit.unit) for unit in result.units), LONGEST_NAME)
    return (
        f'<p class="fig-title">{title}</p>'
        f'<div class="fig-units" style="--name:{letters + 0.5}ch" role="group" aria-label="{title}">{body}</div>'
    )


def _rows(result: Evaluation, today: Evaluation | None) -> list[str]:
    """The busiest first. The map finds a marker's row by `data-marker`."""
    before = {unit.unit: unit.workload for unit in today.units} if today else {}
    styles = type_styles(result.study, result.placement.types)
    tags = unit_tags(result.study.fleet, result.placement)
    rows = []
    for unit in sorted(result.units, key=lambda unit: -unit.workload):
        name, is_new = escape(unit.unit), today and unit.unit not in before
        change = headline.change_html(WORKLOAD, unit.workload, before.get(unit.unit, unit.workload))
        since = escape(_("new")) if is_new else change
        rows.append(
            f'<div class="fig-unit" data-marker="{name}" tabindex="0" style="--type:{styles[unit.type].colour}">'
            f'<b aria-hidden="true">{escape(tags[unit.unit])}</b><span title="{name}">{name}</span>'
            f'<div class="fig-bar"><div style="width:{unit.workload:.1%}"></div></div>'
            f"<span>{number(unit.workload, '.0%')}</span><span>{since}</span></div>"
        )
    return rows


def _caption(text: str) -> str:
    return f'<p class="fig-end">{escape(text)}</p>'


def _columns(rows: list[str]) -> str:
    return f'<div class="fig-columns" style="--rows:{(len(rows) + 1) // 2}">{"".join(rows)}</div>'
