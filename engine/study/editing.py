"""Changes to a study that touch several of its parts at once. Each returns a new study."""

from collections import Counter
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.messages import _
from engine.study.study import Study


def with_more_units(study: Study, unit_type: str, count: int, service_minutes: float) -> Study:
    """A first guess at where new units wait: in proportion to the calls that each station is nearest to."""
    calls = np.bincount(study.travel_minutes.argmin(axis=0), study.calls_per_hour.sum(axis=1), len(study.stations))
    fleet = study.fleet
    for _unit in range(count):
        taken = Counter(unit.station for unit in fleet)
        claims = {
            station.id: rate / (taken[station.id] + 0.5)
            for station, rate in zip(study.stations, calls.tolist(), strict=True)
            if station.capacity is None or taken[station.id] < station.capacity
        }
        if not claims:
            raise InputError(_("Every station is full. Raise a capacity or add a station."))
        fleet = fleet.add(unit_type, max(claims, key=claims.__getitem__), service_minutes)
    return replace(study, fleet=fleet)
