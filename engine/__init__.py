"""Everything that Ambuplan computes. The names here are the public API."""

from engine.chunks import Runner
from engine.comparison import atom_changes
from engine.errors import AmbuplanError, Cancelled, InputError, OverloadError, TooLargeError
from engine.files import load_placement, load_study, sample_names, save_study
from engine.hypercube import Evaluation, evaluate, evaluate_week
from engine.hypercube.stress import demand_stress
from engine.location import (
    Goal,
    LocationSettings,
    SearchSettings,
    best_moves,
    locate,
    new_stations,
    optimize,
    size_fleet,
    station_closures,
    two_stages,
)
from engine.location.by_period import plan_week
from engine.ranking import (
    Concentration,
    GeneralRanking,
    IndexSettings,
    Position,
    Ranking,
    concentration,
    placement_space,
    ranking_table,
)
from engine.ranking.dea import Restrictions, dea
from engine.reference import rank, rank_scenarios
from engine.roads import StreetChange, with_streets
from engine.shifts import Roster, Shift, ShiftRules, plan_shifts
from engine.simulation import SimulationSettings, simulate
from engine.study import Atom, Model, Period, Placement, Priority, Scenario, Station, Study, Unit
from engine.uncertainty import GainRange, gain_range

__all__ = [
    "AmbuplanError",
    "Atom",
    "Cancelled",
    "Concentration",
    "Evaluation",
    "GainRange",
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
    "Roster",
    "Runner",
    "Scenario",
    "SearchSettings",
    "Shift",
    "ShiftRules",
    "SimulationSettings",
    "Station",
    "StreetChange",
    "Study",
    "TooLargeError",
    "Unit",
    "atom_changes",
    "best_moves",
    "concentration",
    "dea",
    "demand_stress",
    "evaluate",
    "evaluate_week",
    "gain_range",
    "load_placement",
    "load_study",
    "locate",
    "new_stations",
    "optimize",
    "placement_space",
    "plan_shifts",
    "plan_week",
    "rank",
    "rank_scenarios",
    "ranking_table",
    "sample_names",
    "save_study",
    "simulate",
    "size_fleet",
    "station_closures",
    "two_stages",
    "with_streets",
]
