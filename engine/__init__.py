"""Everything that Ambuplan computes. The names here are the public API."""

from engine.errors import AmbuplanError, Cancelled, InputError, OverloadError, TooLargeError
from engine.files import load_placement, load_study, sample_names, save_study
from engine.hypercube import Evaluation, evaluate
from engine.location import Goal, LocationSettings, SearchSettings, best_moves, locate, optimize, size_fleet, two_stages
from engine.ranking import (
    Concentration,
    GeneralRanking,
    IndexSettings,
    Position,
    Ranking,
    concentration,
    placement_space,
    rank,
    rank_scenarios,
    ranking_table,
)
from engine.ranking.dea import Restrictions, dea
from engine.study import Atom, Model, Period, Placement, Priority, Scenario, Station, Study, Unit

__all__ = [
    "AmbuplanError",
    "Atom",
    "Cancelled",
    "Concentration",
    "Evaluation",
    "GeneralRanking",
    "Goal",
    "IndexSettings",
    "InputError",
    "LocationSettings",
    "Model",
    "OverloadError",
    "Period",
    "Placement",
    "Position",
    "Priority",
    "Ranking",
    "Restrictions",
    "Scenario",
    "SearchSettings",
    "Station",
    "Study",
    "TooLargeError",
    "Unit",
    "best_moves",
    "concentration",
    "dea",
    "evaluate",
    "load_placement",
    "load_study",
    "locate",
    "optimize",
    "placement_space",
    "rank",
    "rank_scenarios",
    "ranking_table",
    "sample_names",
    "save_study",
    "size_fleet",
    "two_stages",
]
