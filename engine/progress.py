"""How long work reports to its caller, and how the caller stops it."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, 0 to 1. It may raise `Cancelled`."""


def silent(share: float) -> None:
    """The progress callback that nobody listens to."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)
