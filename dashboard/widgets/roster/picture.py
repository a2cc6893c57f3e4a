"""The calls, the ambulances on duty and the response at each hour of the week."""

import numpy as np
import plotly.graph_objects as go

from dashboard.widgets import plots
from engine.messages import _
from engine.shifts import HourlyFigures
from engine.study.calendar import day_names, moment, runs
from engine.study.periods import HOURS_A_WEEK

THIN = "rgba(236, 141, 75, 0.22)"
PANELS = {"y": (0.72, 0.95), "y2": (0.39, 0.62), "y3": (0.0, 0.29)}


def show(today: HourlyFigures, roster: HourlyFigures | None = None, name: str | None = None) -> None:
    plots.show(
        chart(today, roster, name or _("Roster")), _("Calls, ambulances on duty and response at each hour of the week")
    )


def chart(today: HourlyFigures, roster: HourlyFigures | None, label: str) -> go.Figure:
    """Bands mark today's thin hours."""
    found, titles = plots.figure("", "", 470), [_("Calls per hour"), _("Ambulances on duty"), _("Response (min)")]
    _steps(found, today.calls.tolist(), "y", titles[0], plots.GREY, fill="tozeroy", showlegend=False)
    for name, week, colour in [(_("Today"), today, plots.TODAY), (label, roster, plots.LINE)]:
        if week:
            minutes = np.where(np.isfinite(week.response_minutes), week.response_minutes, None)  # type: ignore[call-overload]
            _steps(found, list(week.on_duty), "y2", name, colour, legendgroup=name)
            _steps(found, minutes.tolist(), "y3", name, colour, legendgroup=name, showlegend=False)
    for (axis, (bottom, top)), title in zip(PANELS.items(), titles, strict=True):
        scale = {"domain": (bottom, top), "rangemode": "normal" if axis == "y3" else "tozero", "nticks": 5}
        found.update_layout({axis.replace("y", "yaxis"): scale})
        place = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        found.add_annotation(text=f"<b>{plots.text(title)}</b>", showarrow=False, **place)
    thin = today.thin
    # One more hour on the circle keeps Sunday night and Monday morning apart.
    bands = [
        {"type": "rect", "x0": start, "x1": start + length, "fillcolor": THIN, "line": {"width": 0}}
        | {"name": _("Thinly covered today"), "showlegend": start == thin[0]}
        for start, length in runs(thin, HOURS_A_WEEK + 1)
    ]
    days = [
        {"type": "line", "x0": hour, "x1": hour, "line": {"color": "#d8dee6", "width": 1}} for hour in range(0, 169, 24)
    ]
    ticks = range(0, HOURS_A_WEEK, 6)
    labels = [f"12<br><b>{day_names()[hour // 24]}</b>" if hour % 24 == 12 else f"{hour % 24:02}" for hour in ticks]
    return found.update_layout(
        shapes=[shape | {"y0": 0, "y1": 0.95, "yref": "paper", "layer": "below"} for shape in (*bands, *days)],
        xaxis={"range": (0, HOURS_A_WEEK), "tickvals": list(ticks), "ticktext": labels, "tickangle": 0, "anchor": "y3"},
        legend={"x": 1, "xanchor": "right", "y": 0.95},
    )


def _steps(found: go.Figure, values: list[float], axis: str, name: str, colour: str, **more: object) -> None:
    hours = range(HOURS_A_WEEK + 1)
    found.add_scatter(
        x=list(hours),
        y=[*values, values[-1]],
        yaxis=axis,
        name=plots.text(name),
        mode="lines",
        line={"shape": "hv", "color": colour, "width": 1.8},
        text=[moment(hour) for hour in hours],
        hovertemplate="%{text}: %{y:,.3~r}",
        **more,
    )
