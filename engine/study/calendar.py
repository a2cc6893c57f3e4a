"""Hours of the week in words. Hour 0 is Monday from midnight to one."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from engine.messages import _
from engine.study.periods import HOURS_A_WEEK


def day_names() -> list[str]:
    return [_("Mon"), _("Tue"), _("Wed"), _("Thu"), _("Fri"), _("Sat"), _("Sun")]


def clock(hour: int) -> str:
    return f"{hour % 24:02}:00"


def moment(hour: int) -> str:
    """ "Mon 07:00"."""
    return f"{day_names()[hour // 24 % 7]} {clock(hour)}"


def hours_label(hours: Collection[int]) -> str:
    """ "Mon–Fri 07–19; Sat 07–13". Hours that come every day name no days."""
    if len(hours) == HOURS_A_WEEK:
        return _("Whole week")
    days, parts = defaultdict(set), []
    for start, length in runs(hours, HOURS_A_WEEK):
        if length > 24:
            parts.append((start, f"{moment(start)}–{moment(start + length)}"))
        else:
            days[start % 24, length].add(start // 24)
    for (start, length), own in days.items():
        parts.append((24 * min(own) + start, f"{_days_label(own)} {start:02}–{(start + length) % 24:02}".strip()))
    return "; ".join(text for _start, text in sorted(parts))


def runs(members: Collection[int], cycle: int) -> Iterator[tuple[int, int]]:
    """The start and length of each unbroken stretch, on a circle that the members do not fill."""
    members = set(members)
    for start in sorted(members):
        if (start - 1) % cycle not in members:
            yield start, next(length for length in range(cycle) if (start + length) % cycle not in members)


def _days_label(days: Collection[int]) -> str:
    names = day_names()
    return ", ".join(
        names[at] + (f"–{names[(at + count - 1) % 7]}" if count > 1 else "") for at, count in runs(days, 7)
    )
