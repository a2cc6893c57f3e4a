"""The concentration analysis: overall, by station, and between scenarios."""

from contextlib import suppress

import pandas as pd
import pydeck
import streamlit as st

import engine
from dashboard.ranking.charts import agreement, main_effects
from dashboard.state.session import Session
from dashboard.text import glossary, wording
from dashboard.widgets import decks, plots, ui
from dashboard.widgets.colours import DIVERGING, NO_VALUE, Scale, to_rgb
from engine import AmbuplanError, Concentration, GeneralRanking, Ranking, Study
from engine.files import csv_bytes
from engine.messages import _, number
from engine.ranking import Correlation, scenario_agreement, spread_of
from engine.ranking.scenarios import first_of

MOST_ROWS_UNSCROLLED = 40
FEW_STATIONS = 30  # more get smaller dots
RHO_SCALE = Scale(-0.6, 0.6, DIVERGING, "+.1f")


def show(session: Session, general: GeneralRanking, is_whole: bool) -> None:
    study, first = session.study, general.rankings[0]
    rankings: dict[str, Ranking | GeneralRanking] = {
        wording.scenario_label(study, each.scenario).capitalize(): each for each in general.rankings
    }
    scenarios = list(rankings)
    if is_whole:
        rankings[_("All scenarios together")] = general
    labels = dict(enumerate(rankings))
    key = f"concentration_scenario_{hash(first.scenario)}"
    label = labels[ui.choice(_("Scenario"), key, labels, width=340, label_visibility="collapsed")]
    analysis = engine.concentration(rankings[label])
    ui.answer(f"{wording.concentration_sentence(analysis.overall)} {_stations_sentence(study, analysis)}")
    if first.sampled:
        ui.note(_("From {count:,} placements drawn at random.", count=first.uniform))
    left, right = st.columns(2, gap="large")
    with left:
        _main_effects(session, rankings[label], analysis)
    with right:
        ui.heading(_("Which stations matter"), glossary.meaning("rho"))
        decks.show(_layers(study, analysis), study, _("Map of the stations' correlations with rank"))
        decks.legend(RHO_SCALE, _("More here: better rank"), _("worse rank. Small dots are not significant."))
    _table(study, {name: engine.concentration(ranking) for name, ranking in rankings.items()}, label)
    _agreement(scenarios, general)
    ui.method_note(first.method)


def _stations_sentence(study: Study, analysis: Concentration) -> str:
    clear = analysis.clear_stations
    sentences = []
    if clear and clear[best := min(clear, key=clear.__getitem__)] < 0:
        sentences.append(_("More ambulances at {station} help the rank most.", station=study.station_labels[best]))
    if clear and clear[worst := max(clear, key=clear.__getitem__)] > 0:
        sentences.append(_("More at {station} hurt it most.", station=study.station_labels[worst]))
    return " ".join(sentences)


def _main_effects(session: Session, ranking: Ranking | GeneralRanking, analysis: Concentration) -> None:
    ui.heading(_("Rank by concentration"), glossary.meaning("spread"))
    chart = main_effects(analysis)
    first = first_of(ranking)
    with suppress(AmbuplanError):
        at = first.find(session.placement)
        if at is not None or ranking is first:
            rank = first.position(session.placement).rank if at is None else ranking.ranks[at]
            plots.mark(chart, spread_of(first, session.placement) or 0.0, rank, _("On the map"))
    plots.show(
        chart.update_layout(height=decks.HEIGHT), _("Mean rank of the placements at each level of concentration")
    )
    best = min(analysis.effects, key=lambda effect: effect.mean_rank)
    ui.note(
        _(
            "On average, placements rank best at a concentration of {spread:.2f}, on a scale from {low:.2f} to "
            "{high:.2f}. Larger dots stand for more placements. A single placement can beat its group's average.",
            spread=best.spread,
            low=analysis.effects[0].spread,
            high=analysis.effects[-1].spread,
        )
    )


def _layers(study: Study, analysis: Concentration) -> list[pydeck.Layer]:
    radius = 12.0 if len(analysis.stations) <= FEW_STATIONS else 8.0
    dots = {
        station: (to_rgb(NO_VALUE), radius / 2, _("never varies"))
        if link.rho is None
        else (
            RHO_SCALE.rgb(link.rho),
            radius if link.stars else radius / 2,
            _("ρ = {rho:+.2f}{stars}", rho=link.rho, stars=link.stars),
        )
        for station, link in analysis.stations.items()
    }
    strongest = sorted(dots, key=lambda station: -abs(analysis.stations[station].rho or 0))
    return [decks.atoms_layer(study), *decks.stations_layers(study, dots, strongest)]


def _table(study: Study, analyses: dict[str, Concentration], chosen: str) -> None:
    ui.heading(_("Correlation with rank, by station and scenario"), glossary.meaning("rho"))
    ui.note(
        _(
            "Blue, negative: more ambulances there go with a better rank. Orange, positive: with a worse one. Stars "
            "mark those unlikely to be chance."
        )
    )
    ui.note(_("The stations that help most come first, in this scenario: {scenario}.", scenario=chosen.lower()))
    stations = sorted(analyses[chosen].stations, key=lambda id_: analyses[chosen].stations[id_].rho or 0)
    names = [_("Concentration overall"), *(study.station_labels[id_] for id_ in stations)]
    links = {label: [each.overall, *(each.stations[id_] for id_ in stations)] for label, each in analyses.items()}
    ui.table(
        pd.DataFrame({_("Station"): names} | {label: list(map(_starred, column)) for label, column in links.items()}),
        fills={label: list(map(_fill, column)) for label, column in links.items()},
        height="content" if len(names) <= MOST_ROWS_UNSCROLLED else "auto",
    )
    rows = [
        (name, label, link.rho, link.p_value)
        for label, column in links.items()
        for name, link in zip(names, column, strict=True)
    ]
    with st.container(horizontal=True):
        frame, style = pd.DataFrame(rows, columns=["station", "scenario", "rho", "p_value"]), ui.csv_style()
        ui.download(
            _("Download with p-values"),
            lambda: csv_bytes(frame, style),
            _("{study} concentration", study=study.name),
            ".csv",
        )


def _agreement(labels: list[str], general: GeneralRanking) -> None:
    links = scenario_agreement(general)
    known = [link.rho for row in links for link in row if link.rho is not None]
    if len(labels) < 2 or not known:
        return
    ui.heading(_("Do the scenarios agree?"), _("Spearman's ρ between two scenarios' rankings: 1 means the same order."))
    rho = min(known)
    if rho >= 0.8:
        ui.say(_("Yes: a placement that ranks well in one tends to rank well in all (ρ at least {rho:.2f}).", rho=rho))
    else:
        ui.say(
            _(
                "Only in part (ρ as low as {rho:.2f}): check a placement in each scenario before you rely on it.",
                rho=rho,
            )
        )
    plots.show(agreement(labels, links), _("Correlation between the scenarios' rankings"))


def _fill(link: Correlation) -> str:
    """The map's colour, pale enough for dark text."""
    red, green, blue = RHO_SCALE.rgb(link.rho or 0)
    return f"rgba({red}, {green}, {blue}, 0.7)"


def _starred(link: Correlation) -> str:
    return "–" if link.rho is None else f"{number(link.rho, '+.2f')} {link.stars}".strip()
