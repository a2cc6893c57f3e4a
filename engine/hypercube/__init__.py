"""The hypercube queueing model."""

from engine.hypercube.evaluation import Evaluation, PriorityFigures, UnitFigures, evaluate, evaluate_week
from engine.hypercube.method import Method
from engine.hypercube.solver import choose_method

__all__ = ["Evaluation", "Method", "PriorityFigures", "UnitFigures", "choose_method", "evaluate", "evaluate_week"]
