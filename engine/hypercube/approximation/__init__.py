"""The approximate hypercube model, for fleets too large for the exact one. docs/models.md gives its errors."""

from engine.hypercube.approximation.solve import Approximation

__all__ = ["Approximation"]
