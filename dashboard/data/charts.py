"""Charts of what a call log showed."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.widgets import plots
from engine.messages import _
from engine.study.backtest import Curve
from engine.study.calendar import day_names
from engine.study.observed import Observed


def by_hour(observed: Observed) -> go.Figure:
    chart = _bars(list(range(24)), observed.by_hour_of_day, _("Hour of the day"), _("Calls per hour"))
    return chart.update_xaxes(dtick=3)


def by_weekday(observed: Observed) -> go.Figure:
    chart = _bars(day_names(), observed.by_weekday, _("Day of the week"), _("Calls per day"))
    for at, calls in enumerate(observed.by_weekday):
        if calls is None:  # or it would pass for a day without calls
            chart.add_annotation(x=at, y=0, yanchor="bottom", text=_("no data"), showarrow=False)
    return chart.update_xaxes(range=[-0.5, 6.5])


def reached(curve: Curve, height: int) -> go.Figure:
    chart = plots.figure(_("Minutes from the call"), _("Calls reached"), height)
    for at, (name, shares) in enumerate({_("Log"): curve.observed, _("Model"): curve.predicted}.items()):
        line = {"color": plots.SERIES[at], "dash": plots.DASHES[at]}
        chart.add_scatter(x=curve.minutes, y=shares, name=name, mode="lines", line=line, hovertemplate="%{y:.1%}")
    return chart.update_yaxes(tickformat=".0%", range=[0, 1.02]).update_layout(hovermode="x unified")


def _bars(labels: Sequence[object], heights: Sequence[float | None], x_title: str, y_title: str) -> go.Figure:
    chart = plots.figure(x_title, y_title, height=250)
    return chart.add_bar(
        x=labels, y=heights, marker_color=plots.SERIES[0], hovertemplate="%{x}: %{y:,.1f}<extra></extra>"
    )
