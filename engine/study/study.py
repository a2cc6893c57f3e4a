"""A city as the models see it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Floats, Ints, frozen
from engine.errors import InputError
from engine.messages import _, quoted
from engine.study.observed import Observed
from engine.study.parts import Atom, Model, Priority, Station, TravelEstimate
from engine.study.periods import Period, longest, mean_calls_per_hour
from engine.study.placement import Placement
from engine.study.validation import calendar_problems, study_problems


@dataclass(frozen=True, eq=False)
class Study:
    """Immutable, and checked when it is made. Use `dataclasses.replace` for a changed copy.

    `calls_per_hour` is atoms × priorities and `travel_minutes` is stations × atoms. Priorities run from the most
    urgent. `fleet` is today's placement, and may be empty while a city is being entered. `about` says where the
    data came from and what was assumed. `travel_estimate` is set while the travel times are not measured ones.

    With `periods`, the study's own rates are their mean over the week, and if they have their own fleets its fleet is
    the longest period's. `with_periods` sees to both.
    """

    name: str
    atoms: tuple[Atom, ...]
    stations: tuple[Station, ...]
    priorities: tuple[Priority, ...]
    calls_per_hour: Floats
    travel_minutes: Floats
    fleet: Placement = field(default_factory=Placement)
    model: Model = field(default_factory=Model)
    about: str = ""
    periods: tuple[Period, ...] = ()
    travel_estimate: TravelEstimate | None = None
    observed: Observed | None = None

    def __post_init__(self) -> None:
        for name in ("atoms", "stations", "priorities", "periods"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name in ("calls_per_hour", "travel_minutes"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        if problems := list(study_problems(self)):
            raise InputError(problems)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def with_periods(self, periods: Iterable[Period], **changes: Any) -> "Study":
        """A copy with these periods, and with any other `changes` that must be made at the same time."""
        periods = tuple(periods)
        if not periods:
            return replace(self, periods=(), **changes)
        if problems := list(calendar_problems(periods)):
            raise InputError(problems)
        if any(period.fleet is not None for period in periods):
            shared = changes.get("fleet", self.fleet)
            periods = tuple(replace(period, fleet=shared) if period.fleet is None else period for period in periods)
            changes["fleet"] = longest(periods).fleet
        changes.update(periods=periods, calls_per_hour=mean_calls_per_hour(periods))
        return replace(self, **changes)

    def period(self, name: str) -> Period:
        for period in self.periods:
            if period.name == name:
                return period
        if not self.periods:
            raise InputError(_('There is no period "{period}": this study has no periods.', period=name))
        names = quoted(period.name for period in self.periods)
        raise InputError(_('There is no period "{period}". The periods are {periods}.', period=name, periods=names))

    def in_period(self, name: str | None) -> "Study":
        """The steady city of one period, as a study without periods. None gives the study itself."""
        if name is None:
            return self
        if name not in self._period_studies:
            period = self.period(name)
            self._period_studies[name] = replace(
                self,
                calls_per_hour=period.calls_per_hour,
                travel_minutes=self.travel_minutes if period.travel_minutes is None else period.travel_minutes,
                fleet=self.fleet if period.fleet is None else period.fleet,
                periods=(),
                observed=None,
            )
        return self._period_studies[name]

    @cached_property
    def _period_studies(self) -> dict[str, "Study"]:
        return {}

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything in the study: equal studies share it, in any process."""
        digest = hashlib.sha256()
        _feed(digest, self)
        return digest.hexdigest()

    @cached_property
    def atom_index(self) -> dict[str, int]:
        return {atom.id: at for at, atom in enumerate(self.atoms)}

    @cached_property
    def station_index(self) -> dict[str, int]:
        return {station.id: at for at, station in enumerate(self.stations)}

    @cached_property
    def home_atoms(self) -> Ints:
        """For each station, the index of the atom that it lies in, or -1."""
        return np.array([self.atom_index.get(s.atom or s.id, -1) for s in self.stations], dtype=np.int64)

    @cached_property
    def station_labels(self) -> dict[str, str]:
        """What to call each station: its name, else its atom's, with the id added where names repeat."""
        names = [
            station.name or (self.atoms[home].name if home >= 0 else "") or station.id
            for station, home in zip(self.stations, self.home_atoms, strict=True)
        ]
        return _told_apart([station.id for station in self.stations], names)

    @cached_property
    def atom_labels(self) -> dict[str, str]:
        return _told_apart([atom.id for atom in self.atoms], [atom.label for atom in self.atoms])


def _told_apart(ids: list[str], names: list[str]) -> dict[str, str]:
    repeated = {name for name, times in zip(*np.unique(names, return_counts=True), strict=True) if times > 1}
    return {id_: f"{name} ({id_})" if name in repeated else name for id_, name in zip(ids, names, strict=True)}


def _feed(digest: Any, value: Any) -> None:
    # Numbers go in as floats, so that 10 and 10.0 make the same study.
    if isinstance(value, np.ndarray):
        digest.update(repr(value.shape).encode() + (value + 0.0).tobytes())
    elif hasattr(value, "__dataclass_fields__"):
        _feed(digest, [getattr(value, part.name) for part in fields(value)])
    elif isinstance(value, tuple | list):
        digest.update(b"(")
        for item in value:
            _feed(digest, item)
        digest.update(b")")
    elif value is None or isinstance(value, str):
        digest.update(repr(value and str(value)).encode(errors="backslashreplace") + b",")
    else:
        digest.update(repr(float(value)).encode() + b",")
