"""The ranking as a sentence, a table and a download."""

import io
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd
import streamlit as st

from dashboard.ranking import moves
from dashboard.state import rankings
from dashboard.state.session import Session
from dashboard.text import comparison, glossary, wording
from dashboard.widgets import navigation, ui
from engine import GeneralRanking, Placement, Ranking, ranking_table
from engine.arrays import Ints
from engine.comparison import Setback
from engine.files import CsvStyle, write_csv
from engine.location.ranked import nearest_to_today
from engine.measures import COMPARED, HIGHEST_WORKLOAD, LOST, RESPONSE, WITHIN_TARGET, WORST_RESPONSE
from engine.messages import _, ordinal
from engine.ranking import ranking_pieces
from engine.ranking.scenarios import first_of
from engine.ranking.table import scenario_column

FEW_UNITS = 12


def summary(session: Session, ranking: Ranking | GeneralRanking) -> None:
    first, study = first_of(ranking), session.study
    best, worst = ranking.order[[0, -1]]
    minutes = wording.minutes(first.outcomes.response[best])
    sentences = [
        _("The highest ranked of those tried has a mean response of {minutes}.", minutes=minutes)
        if first.sampled
        else _(
            "The highest ranked placement is {stations}, with a mean response of {minutes}.",
            stations=_where(first, [best])[0],
            minutes=minutes,
        )
    ]
    if (at := first.find(study.fleet)) is not None and np.isfinite(first.outcomes.response[at]):
        sentences.append(
            _(
                "Today's is {rank} of {count:,}, with {minutes}.",
                rank=ordinal(int(ranking.ranks[at])),
                count=len(ranking),
                minutes=wording.minutes(first.outcomes.response[at]),
            )
        )
    ui.answer(" ".join(sentences))
    if at is not None and (more := first.outcomes.lost[best] - first.outcomes.lost[at]) >= LOST.noticeable:
        ui.alert(f"{_('This is a trade-off.')} {comparison.setback_sentence(Setback(LOST, None, more))}", "warning")
    remarks = [] if first.sampled else [_("The worst is {stations}.", stations=_where(first, [worst])[0])]
    if session.placement != study.fleet and (at := first.find(session.placement)) is not None:
        remarks.append(_("The one on the map is {rank}.", rank=ordinal(int(ranking.ranks[at]))))
    quickest = int(first.outcomes.response.argmin())
    if first.outcomes.response[quickest] < first.outcomes.response[best] - 0.005:
        remarks.append(
            _(
                "The rank also counts workloads and fairness: the shortest response, {minutes}, ranks {rank}.",
                minutes=wording.minutes(first.outcomes.response[quickest]),
                rank=ordinal(int(ranking.ranks[quickest])),
            )
        )
    index = ranking.scored.index if isinstance(ranking, Ranking) else ranking.index
    if (ties := int((index.round(5) == index[best].round(5)).sum())) > 1:
        remarks.append(_("{count:,} placements tie for the best index, and are in order of response.", count=ties))
    if first.space.fixed:
        fixed = wording.placement_label(first.space.study, Placement(first.space.fixed))
        remarks.append(_("Not moved here, though Recommend may move them: {units}.", units=fixed))
    remarks.append(
        _("Times are for this scenario: {scenario}.", scenario=wording.scenario_label(study, first.scenario))
    )
    ui.note(" ".join([*remarks, wording.method_sentence(first.method)]))
    if first.sampled:
        text = _(
            "Not every placement has been tried. These are {count:,} drawn at random, the best that a "
            "search found, and others between today's and those. Better ones may exist.",
            count=first.uniform,
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.alert(text, "info")
            navigation.link("recommend", _("See the recommendations"))
            if first.space.size <= rankings.MOST_RANKED:
                st.button(
                    _("Rank them all"),
                    on_click=lambda: setattr(session, "ranking", replace(session.ranking, everything=True)),
                    help=_("This can take minutes. It can be cancelled, and goes on from where it stopped."),
                )


def show(session: Session, ranking: Ranking | GeneralRanking) -> int | None:
    """Returns the selected row's place in the ranking's arrays."""
    first = first_of(ranking)
    orders = {
        "best": _("Best rank first"),
        "worst": _("Worst rank first"),
        "response": _("Shortest response first"),
        "within_target": _("Most on time first"),
        "highest_workload": _("Lightest workload first"),
    }
    rows = 1_000 if len(session.placement) <= FEW_UNITS else 100  # working out each row's moves takes time
    pages = -(-len(ranking) // rows)
    with st.container(horizontal=True, vertical_alignment="center"):
        order = ui.choice(_("Order"), "ranking_order", orders, label_visibility="collapsed", width=240)
        page = st.pagination(pages, key=f"ranking_page_{pages}_{order}", max_visible_pages=5) if pages > 1 else 1
        st.space("stretch")
        style = ui.csv_style()
        ui.download(
            _("Download the ranking"),
            lambda: _csv(ranking, style),
            f"{session.study.name} ranking",
            ".csv",
            type="primary",
        )
    at = _sorted(ranking, order)[(page - 1) * rows : page * rows]
    placements = list(nearest_to_today(first.space, first.rows[at], session.placement))
    in_brief = moves.in_brief(session.study, placements)
    frame, formats = _frame(ranking, at, in_brief)

    def to_map() -> None:
        navigation.put_on_map(placements[st.session_state["ranking_click"]["row"]], first.scenario)

    config = {
        _("Try it"): st.column_config.ButtonColumn(key="ranking_click", on_click=ui.guarded(to_map), width=110),
        _("Rank"): st.column_config.NumberColumn(help=ui.md(glossary.meaning("rank"))),
        _("Index"): st.column_config.NumberColumn(help=ui.md(glossary.meaning("index"))),
        _("On time"): st.column_config.NumberColumn(help=ui.md(glossary.meaning("within_target"))),
        _("Moves from today"): st.column_config.TextColumn(width=305),
    }
    key = f"ranking_table_{id(ranking)}_{order}_{page}"
    left, right = st.columns([68, 32])
    with left:
        event = ui.table(
            frame,
            formats,
            column_config=config,
            key=key,
            on_select="rerun",
            selection_mode="single-row",
            height=430,
            row_height=moves.row_height(in_brief),
            alt=_("Placements by rank"),
        )
    row = event.selection.rows[0] if event.selection.rows else 0
    with right, st.container(gap="xsmall"):
        moves.show(session.study, placements[row], int(ranking.ranks[at[row]]))
    return int(at[row]) if event.selection.rows else None


@lru_cache(maxsize=2)
def _sorted(ranking: Ranking | GeneralRanking, order: str) -> Ints:
    if order in ("best", "worst"):
        return ranking.order if order == "best" else ranking.order[::-1]
    measure = next(each for each in COMPARED if each.name == order)
    return ranking.order[np.argsort(measure.cost(first_of(ranking).outcomes[order][ranking.order]), kind="stable")]


def _frame(ranking: Ranking | GeneralRanking, at: Ints, in_brief: list[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    first, table = first_of(ranking), ranking_table(ranking, ranking.ranks[at] - 1)
    study = first.space.study
    figures = [
        ("index", _("Index"), ".4f"),
        *((each.overall_key, each.label(), each.spec) for each in (RESPONSE, WITHIN_TARGET, HIGHEST_WORKLOAD)),
        ("moves_from_today", _("Moves"), ".0f"),
        *((each.overall_key, each.label(), each.spec) for each in (WORST_RESPONSE, LOST)),
    ]
    if len(study.priorities) > 1:
        figures += [(f"{RESPONSE.key}_{p.name}", RESPONSE.title(p.name), RESPONSE.spec) for p in study.priorities]
    if isinstance(ranking, GeneralRanking):
        figures[2:2] = [
            (scenario_column(each), _("Rank: {scenario}", scenario=wording.scenario_label(study, each.scenario)), ".0f")
            for each in ranking.rankings
        ]
    columns = {_("Rank"): table["rank"], _("Try it"): _("Put on map"), _("Moves from today"): in_brief}
    columns |= {label: table[name] for name, label, _spec in figures if name in table}
    return pd.DataFrame(columns), {label: spec for _name, label, spec in figures}


def _where(ranking: Ranking, at: Ints | list[int]) -> list[str]:
    space, rows = ranking.space, ranking.rows[at]

    def listed(name: str, counts: Ints) -> str:
        used = {space.stations[station]: int(counts[station]) for station in np.flatnonzero(counts)}
        return f"{name}: {wording.stations_label(space.study, used)}"

    by_type = [[listed(name, counts) for counts in space.counts(rows, name)] for name in space.types]
    return ["; ".join(parts) for parts in zip(*by_type, strict=True)]


def _csv(ranking: Ranking | GeneralRanking, style: CsvStyle) -> bytes:
    buffer = io.BytesIO()
    write_csv(buffer, ranking_pieces(ranking), style)
    return buffer.getvalue()
