"""A week of shifts."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite
from numbers import Integral

from engine.errors import InputError
from engine.messages import _
from engine.study import natural_order
from engine.study.periods import HOURS_A_WEEK

Post = tuple[str, str]  # a type and a station


@dataclass(frozen=True)
class Shift:
    """One unit on duty at one station. `start` counts hours from Monday midnight, and Sunday runs on into Monday."""

    type: str
    station: str
    start: int
    hours: int

    @property
    def span(self) -> list[int]:
        return [(self.start + hour) % HOURS_A_WEEK for hour in range(self.hours)]


@dataclass(frozen=True)
class Roster:
    """`hourly_costs` pairs types with what an hour of one costs, in any currency."""

    shifts: tuple[Shift, ...]
    hourly_costs: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)
        object.__setattr__(self, "shifts", tuple(sorted(self.shifts, key=_in_order)))

    @cached_property
    def on_duty(self) -> tuple[Counter[Post], ...]:
        """For each hour of the week."""
        counts = tuple(Counter[Post]() for _hour in range(HOURS_A_WEEK))
        for shift in self.shifts:
            for hour in shift.span:
                counts[hour][shift.type, shift.station] += 1
        return counts

    @property
    def unit_hours(self) -> int:
        return sum(shift.hours for shift in self.shifts)

    @property
    def starts(self) -> tuple[int, ...]:
        """Hours of the day."""
        return tuple(sorted({shift.start % 24 for shift in self.shifts}))

    def cost_of(self, hours_by_type: Mapping[str, float]) -> float | None:
        """At this roster's costs. None unless each of the types has one."""
        costs = dict(self.hourly_costs)
        return (
            sum(hours * costs[name] for name, hours in hours_by_type.items()) if {*hours_by_type} <= {*costs} else None
        )

    def by_day(self) -> dict[tuple[str, str, int, int], list[int]]:
        """For each type, station, hour of the day and length: how many such shifts start on each day."""
        found = defaultdict[tuple[str, str, int, int], list[int]](lambda: [0] * 7)
        for shift in sorted(self.shifts, key=lambda each: (_in_order(each)[:2], each.start % 24, each.hours)):
            found[shift.type, shift.station, shift.start % 24, shift.hours][shift.start // 24] += 1
        return dict(found)

    def rows(self) -> list[list[Shift]]:
        """The shifts of one type and station that can follow each other, as the rows of a chart."""
        rows: list[list[Shift]] = []
        for shift in sorted(self.shifts, key=lambda each: (_in_order(each)[:2], -each.hours, each.start)):
            own = (row for row in rows if (row[0].type, row[0].station) == (shift.type, shift.station))
            if row := next((row for row in own if not any({*each.span} & {*shift.span} for each in row)), None):
                row.append(shift)
            else:
                rows.append([shift])
        return [sorted(row, key=_in_order) for row in rows]

    def moved(self, post: Post, hours: Collection[int], station: str | None) -> "Roster":
        """One unit of the post goes to `station` in these hours, with the whole of its shifts. None takes it away."""
        others, taken, left = list(self.shifts), [], set(hours)
        for hour in sorted(hours):
            there = [each for each in others if (each.type, each.station) == post and hour in each.span]
            if there and hour in left:
                # The shift that reaches least into other hours, those already seen to included.
                others.remove(shift := min(there, key=lambda each: len({*each.span} - left)))
                taken.append(shift)
                left -= {*shift.span}
        return self.with_shifts([*others, *(replace(each, station=station) for each in taken if station is not None)])

    def with_shifts(self, shifts: Iterable[Shift]) -> "Roster":
        return replace(self, shifts=tuple(shifts))

    def records(self) -> list[dict[str, str | int]]:
        """The form that `ambuplan shifts --json` prints."""
        return [dict(vars(shift)) for shift in self.shifts]

    def _problems(self) -> Iterator[str]:
        for start, hours in dict.fromkeys((shift.start, shift.hours) for shift in self.shifts):
            are_whole = isinstance(start, Integral) and isinstance(hours, Integral)
            if not (are_whole and 0 <= start < HOURS_A_WEEK and 0 < hours <= HOURS_A_WEEK):
                yield _(
                    "A shift cannot start at hour {start} of the week and last {hours}. It starts on the hour, from 0 "
                    "to 167, and lasts from 1 to 168 whole hours.",
                    start=start,
                    hours=hours,
                )
        for name, cost in self.hourly_costs:
            if not (isfinite(cost) and cost >= 0):
                yield _('An hour of "{type}" cannot cost {cost:g}. Enter 0 or more.', type=name, cost=cost)


def _in_order(shift: Shift) -> tuple[object, ...]:
    return natural_order(shift.type), natural_order(shift.station), shift.start, shift.hours
