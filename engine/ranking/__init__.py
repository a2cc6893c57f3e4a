"""Placements ranked by data envelopment analysis, and what the ranks say about concentration."""

from engine.ranking.concentration import Concentration, Correlation, concentration, scenario_agreement, spread_of
from engine.ranking.indexes import IndexSettings, Weight
from engine.ranking.ranking import DEFAULT_LIMIT, rank
from engine.ranking.result import Position, Ranking
from engine.ranking.scenarios import GeneralRanking, rank_scenarios, standard_scenarios
from engine.ranking.space import Space, placement_space
from engine.ranking.table import ranking_pieces, ranking_table

__all__ = [
    "DEFAULT_LIMIT",
    "Concentration",
    "Correlation",
    "GeneralRanking",
    "IndexSettings",
    "Position",
    "Ranking",
    "Space",
    "Weight",
    "concentration",
    "placement_space",
    "rank",
    "rank_scenarios",
    "ranking_pieces",
    "ranking_table",
    "scenario_agreement",
    "spread_of",
    "standard_scenarios",
]
