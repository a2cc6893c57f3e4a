"""The records that a study is made of."""

import re
from dataclasses import dataclass, replace
from typing import Any, Final, Literal

Dispatch = Literal["nearest", "home_then_nearest", "home_then_random"]
Discipline = Literal["priority", "fcfs"]
QueueCapacity = int | Literal["unlimited"]
QueuedTravel = Literal["station", "scene"]

UNLIMITED: Final = "unlimited"
DEFAULT_TARGET_MINUTES = 15.0
# The fields that say how a response is timed, beyond the matrix, and the least and the most that each may be.
TIMING_LIMITS = {
    "handling_minutes": (0.0, 240.0),
    "turnout_minutes": (0.0, 240.0),
    "delay_variation": (0.0, 3.0),
    "travel_factor": (0.01, 100.0),
    "travel_variation": (0.0, 3.0),
    "grace_minutes": (0.0, 1.0),
    "access_minutes": (-240.0, 240.0),
}


@dataclass(frozen=True)
class Atom:
    """A zone that calls come from. `boundary` is its polygon as WKT, in longitude and latitude.

    `access_minutes` is added to every trip there, and is negative where the atom is quicker to reach than it looks.
    """

    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    population: float | None = None
    boundary: str | None = None
    access_minutes: float = 0.0

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True)
class Station:
    """A place where units can wait. It lies in `atom` or, without one, in the atom that has its id."""

    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    atom: str | None = None
    capacity: int | None = None


@dataclass(frozen=True)
class Post(Station):
    """A place that a what-if tries out. It is never saved with a study, and its travel times are estimates."""


@dataclass(frozen=True)
class Priority:
    """A class of calls. `responders` are tiers of types, tried in order; without any, every type answers.

    `handling_minutes` is the mean time to take a call, and `turnout_minutes` the crew's to set off. Travel takes
    `travel_factor` times the matrix's time. A variation is a standard deviation over its mean. A call is still on
    time `grace_minutes` after its target, as by a clock that shows no seconds.
    """

    name: str
    responders: tuple[tuple[str, ...], ...] = ()
    target_minutes: float = DEFAULT_TARGET_MINUTES
    handling_minutes: float = 0.0
    turnout_minutes: float = 0.0
    delay_variation: float = 0.0
    travel_factor: float = 1.0
    travel_variation: float = 0.0
    grace_minutes: float = 0.0

    @property
    def on_time_minutes(self) -> float:
        return self.target_minutes + self.grace_minutes

    @property
    def delay_minutes(self) -> float:
        return self.handling_minutes + self.turnout_minutes

    @property
    def varies(self) -> bool:
        return self.delay_minutes * self.delay_variation > 0 or self.travel_variation > 0

    def tier_of(self, unit_type: str) -> int | None:
        """0 for a first choice, 1 for its backup and so on; None for a type that never answers."""
        if not self.responders:
            return 0
        return next((tier for tier, types in enumerate(self.responders) if unit_type in types), None)


@dataclass(frozen=True)
class TravelEstimate:
    """Travel times worked out from coordinates: `start_minutes`, then the straight line times `detour` at `speed_kmh`.

    With a `street_factor`, that many times the free-flow time by the study's streets takes the straight line's place.
    With `places`, only the times of those stations and atoms are estimates, fitted to the study's other times.
    `credit` says whose streets the times came from, and outlasts them.
    """

    speed_kmh: float = 35.0
    detour: float = 1.3
    places: tuple[str, ...] = ()
    start_minutes: float = 0.0
    street_factor: float | None = None
    credit: str | None = None


@dataclass(frozen=True)
class Model:
    """How the service works: the `[model]` table of study.toml."""

    dispatch: Dispatch = "nearest"
    queue_capacity: QueueCapacity = UNLIMITED
    discipline: Discipline = "priority"
    queued_travel_from: QueuedTravel = "station"
    calibrate: bool = True


@dataclass(frozen=True)
class Scenario:
    """A what-if on a study: a factor on all demand, and any settings that replace the study's own.

    `service_change_minutes` is added to every unit's service time, as by a shorter or longer stay at hospital.
    """

    demand: float = 1.0
    queue: QueueCapacity | None = None
    dispatch: Dispatch | None = None
    discipline: Discipline | None = None
    service_change_minutes: float = 0.0

    def applied_to(self, model: Model) -> Model:
        changes: dict[str, Any] = {
            "dispatch": self.dispatch,
            "queue_capacity": self.queue,
            "discipline": self.discipline,
        }
        return replace(model, **{name: value for name, value in changes.items() if value is not None})


AS_STORED = Scenario()


def natural_order(name: str) -> tuple[tuple[str | tuple[int, str], ...], str]:
    """A sort key that puts "2" before "10". Sorting by it keeps results independent of the order of rows."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    digits = [(len(piece.lstrip("0")), piece.lstrip("0")) if at % 2 else piece for at, piece in enumerate(pieces)]
    return tuple(digits), name
