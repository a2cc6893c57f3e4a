"""Long work in chunks, which run in local threads or on a Dask cluster, and may be kept on disk to resume from."""

from engine.chunks.runner import HERE, Runner
from engine.chunks.store import usual_cache

__all__ = ["HERE", "Runner", "usual_cache"]
