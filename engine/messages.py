"""Sentences for people. Each goes through `_`, which also writes its numbers the reader's way."""

from string import Formatter
from typing import Any


def _(template: str, /, **values: Any) -> str:
    """The sentence with its `{fields}` filled in. `template` must be a literal, so that it can be translated."""
    return Formatter().vformat(template, (), values)


def plural(one: str, many: str, count: int, /, **values: Any) -> str:
    """Like `_`, for a sentence whose wording depends on `{count}`."""
    return Formatter().vformat(one if count == 1 else many, (), {"count": count, **values})


def number(value: float, spec: str = ",.1f") -> str:
    """A number on its own, in a `format` spec."""
    return format(value, spec)


def quoted(names: Any, most: int = 8) -> str:
    """Users' names as a short list: `"a", "b" and 3 more`."""
    names = list(names)
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else _("{names} and {count:,} more", names=shown, count=len(names) - most)


def ordinal(rank: int) -> str:
    ending = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return number(rank, ",") + ending
