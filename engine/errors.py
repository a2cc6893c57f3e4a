"""The refusals that Ambuplan means. Their text is written for the user and can be shown as it is."""

from collections.abc import Iterable

from engine.messages import _

MOST_PROBLEMS_SHOWN = 50


class AmbuplanError(Exception):
    """Something that was asked for cannot be done. The message names the cause."""


class InputError(AmbuplanError):
    """The data or the settings are wrong. `problems` has one sentence for each fault."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if len(self.problems) > len(lines):
            lines.append(_("Further problems not listed: {count:,}.", count=len(self.problems) - len(lines)))
        return "\n".join(lines)


class OverloadError(AmbuplanError):
    """An unlimited queue would grow without end."""


class TooLargeError(AmbuplanError):
    """The work is past a stated limit."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
