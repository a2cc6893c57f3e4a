"""A discrete-event simulation with its own dispatch code. docs/simulation.md describes it."""

from engine.simulation.comparison import Comparison
from engine.simulation.intervals import Estimate
from engine.simulation.results import CallFigures, SimulatedUnit, Simulation
from engine.simulation.runs import compare, simulate
from engine.simulation.settings import SHAPES, Shape, SimulationSettings, logged_service_by_priority
from engine.simulation.week import varies_by_hour

__all__ = [
    "SHAPES",
    "CallFigures",
    "Comparison",
    "Estimate",
    "Shape",
    "SimulatedUnit",
    "Simulation",
    "SimulationSettings",
    "compare",
    "logged_service_by_priority",
    "simulate",
    "varies_by_hour",
]
