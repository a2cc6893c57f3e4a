"""Charts of a ranking and of its concentration analysis."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.widgets import plots
from dashboard.widgets.colours import DIVERGING
from engine import Concentration, Ranking
from engine.messages import _, number
from engine.ranking import Correlation

MOST_POINTS = 2_500
MOST_JOINED = 20  # more groups are so small that a line through them would be noise


def trade_off(ranking: Ranking, ranks: np.ndarray) -> go.Figure:
    """Response against workload for a spread of the placements, and for all of those that none beats on both."""
    workload, response = ranking.outcomes.highest_workload, ranking.outcomes.response
    chart = plots.figure(_("Workload of the busiest moved ambulance"), _("Mean response (min)"))
    chart.update_xaxes(tickformat=".0%")
    hover = _("Rank") + " %{customdata:,}<br>%{y:.2f} min, %{x:.1%}<extra></extra>"
    for at, name, mode, marker in (
        (
            ranking.order[:: len(ranking) // MOST_POINTS + 1],
            _("Placements"),
            "markers",
            {"color": plots.GREY, "size": 4},
        ),
        (ranking.trade_off_front, _("Frontier"), "lines+markers", {"color": plots.LINE, "size": 7}),
    ):
        chart.add_scatter(
            x=workload[at],
            y=response[at],
            customdata=ranks[at],
            name=name,
            mode=mode,
            marker=marker,
            hovertemplate=hover,
        )
    return chart


def main_effects(analysis: Concentration) -> go.Figure:
    chart = plots.figure(_("Concentration (low: spread out, high: gathered)"), _("Mean rank (1 is best)"))
    chart.update_yaxes(autorange="reversed", tickformat=",")
    sizes = np.array([effect.placements for effect in analysis.effects])
    chart.add_scatter(
        x=[effect.spread for effect in analysis.effects],
        y=[effect.mean_rank for effect in analysis.effects],
        customdata=sizes,
        name=_("Placements of equal concentration"),
        mode="lines+markers" if len(sizes) <= MOST_JOINED else "markers",
        marker={"color": plots.LINE, "size": 5 + 13 * np.sqrt(sizes / sizes.max())},
        hovertemplate=_("Placements") + ": %{customdata:,}<br>%{x:.2f}, %{y:,.0f}<extra></extra>",
    )
    return chart


def agreement(labels: Sequence[str], links: Sequence[Sequence[Correlation]]) -> go.Figure:
    chart = plots.figure("", "")
    names = [plots.text(label).replace(", ", "<br>", 1) for label in labels]
    chart.add_heatmap(
        x=names,
        y=names,
        z=[[link.rho for link in row] for row in links],
        text=[["" if link.rho is None else number(link.rho, ".2f") + link.stars for link in row] for row in links],
        texttemplate="%{text}",
        colorscale=list(DIVERGING[::-1]),
        zmin=-1,
        zmax=1,
        showscale=False,
        hoverinfo="skip",
        xgap=2,
        ygap=2,
    )
    chart.update_yaxes(autorange="reversed")
    return chart
