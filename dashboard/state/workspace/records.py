"""What the workspace keeps besides studies, and its form as JSON."""

import json
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, TypeVar

from engine import InputError, Placement, Roster, Scenario, Unit
from engine.messages import _

FORMAT = 2  # for a record with a roster or a change in service time, which format 1 has no place for
Record = TypeVar("Record")


@dataclass(frozen=True)
class Plan:
    """A named placement with its scenario, or a `roster` and then no `units`."""

    name: str
    units: tuple[Unit, ...]
    scenario: Scenario
    period: str | None = None
    roster: Roster | None = None

    @property
    def placement(self) -> Placement:
        return Placement(self.units)


@dataclass(frozen=True)
class WhatIf:
    """What was on the map of one study. `period` is set where each period has its own fleet."""

    study: str
    period: str | None
    units: tuple[Unit, ...]


@dataclass(frozen=True)
class TabState:
    study: str
    period: str | None = None
    scenario: Scenario = Scenario()  # noqa: RUF009 (it is frozen)
    what_ifs: tuple[WhatIf, ...] = ()
    tiles: bool = True
    language: str | None = None
    roster: Roster | None = None


def to_json(record: Plan | TabState) -> bytes:
    is_new = record.roster or record.scenario.service_change_minutes
    return json.dumps({"format": FORMAT if is_new else 1, **asdict(record)}, indent=1).encode()


def from_json(kind: type[Record], name: str, data: bytes) -> Record:
    try:
        found = json.loads(data)
        if found["format"] > FORMAT:
            raise InputError(_("{file} was saved by a later version. Update Ambuplan to open it.", file=name))
        record: Record = _adapter(kind).validate_python(found)  # type: ignore[arg-type]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(_("{file} is damaged and was left as it is.", file=name)) from error
    return record


@cache
def _adapter(kind: type) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind)
