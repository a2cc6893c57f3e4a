"""The hypercube queueing model."""

from engine.hypercube.evaluation import Evaluation, PriorityFigures, UnitFigures, evaluate

__all__ = ["Evaluation", "PriorityFigures", "UnitFigures", "evaluate"]
