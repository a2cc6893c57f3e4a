"""A ranking as a table, best first: the ranking CSV."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.arrays import Ints
from engine.measures import HIGHEST_WORKLOAD, LOST, ON_TIME, RESPONSE, WAITED, WITHIN_TARGET, WORST_RESPONSE
from engine.parallel import slices
from engine.ranking.result import INDEX_DECIMALS, Ranking
from engine.ranking.scenarios import GeneralRanking

if TYPE_CHECKING:
    import pandas as pd

DECIMALS = 7
FURTHER = (WORST_RESPONSE, ON_TIME, WAITED, LOST, HIGHEST_WORKLOAD)
CELLS_A_PIECE = 1_000_000


def ranking_table(ranking: Ranking | GeneralRanking, which: Ints | slice | None = None) -> "pd.DataFrame":
    """The rows at the positions `which` (0 is the best), by default all.

    In a general ranking, `index` and the efficiencies are means over the scenarios, and the other figures are those
    of the first scenario.
    """
    import pandas as pd

    rankings = (ranking,) if isinstance(ranking, Ranking) else ranking.rankings
    first, space = rankings[0], rankings[0].space
    at = ranking.order if which is None else ranking.order[which]
    outcomes, rows = first.outcomes[at], first.rows[at]

    def mean(name: str) -> Any:
        return np.mean([getattr(each.scored, name)[at] for each in rankings], axis=0)

    # The index is written as it is compared, so that the column never rises.
    index = mean("index").round(INDEX_DECIMALS)
    columns = {"rank": ranking.ranks[at], "index": index, RESPONSE.overall_key: outcomes["response"]}
    for unit_type in space.types:
        names = (f"{unit_type}@{station}" for station in space.stations)
        columns |= dict(zip(names, space.counts(rows, unit_type).T, strict=True))
    if first.index_name == "detailed":
        columns |= {"efficiency": mean("efficiency"), "inverted_efficiency": mean("inverted_efficiency")}
    for priority, minutes in zip(space.study.priorities, outcomes["priority_response"].T, strict=True):
        columns[f"{RESPONSE.key}_{priority.name}"] = minutes
    columns |= {each.key: outcomes[each.name] for each in FURTHER}
    if (today := space.row_of(space.study.fleet)) is not None:
        columns["moves_from_today"] = sum(
            np.maximum(space.counts(rows, name) - space.counts(today[None], name), 0).sum(axis=1)
            for name in space.types
        )
    if isinstance(ranking, GeneralRanking):
        columns |= {scenario_column(each): each.ranks[at] for each in rankings}
    if first.method != "exact":
        columns["method"] = np.full(len(at), first.method)
    if space.study.travel_estimate:
        columns["travel_times_estimated"] = np.ones(len(at), dtype=np.int8)
    if first.sampled:
        columns["in_random_sample"] = (at < first.uniform).astype(np.int8)
        columns["share_of_placements_ranked"] = np.full(len(at), len(first) / space.size)
    columns[WITHIN_TARGET.key] = outcomes[WITHIN_TARGET.name]
    for name, values in columns.items():
        if values.dtype.kind == "f" and name != "share_of_placements_ranked":
            columns[name] = np.where(np.isfinite(values), values.round(DECIMALS), np.nan)
    if credit := space.study.travel_credit:
        columns["travel_times_credit"] = np.full(len(at), credit, dtype=object)
    return pd.DataFrame(columns)


def ranking_pieces(ranking: Ranking | GeneralRanking) -> Iterator["pd.DataFrame"]:
    """The whole table in pieces, so that a million rows need little memory."""
    width = ranking_table(ranking, slice(1)).shape[1]
    return (ranking_table(ranking, part) for part in slices(len(ranking), max(CELLS_A_PIECE // width, 1)))


def scenario_column(ranking: Ranking) -> str:
    queue = ranking.scenario.applied_to(ranking.space.study.model).queue_capacity
    return f"rank_demand_{ranking.scenario.demand:g}_queue_{queue}"
