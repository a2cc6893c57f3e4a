"""A fleet in a city, ready to be solved at any stations."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.arrays import Ints
from engine.errors import AmbuplanError, InputError, OverloadError
from engine.hypercube.cost import exact_seconds
from engine.hypercube.exact import solve_exact
from engine.hypercube.groups import Fleet
from engine.hypercube.measures import CALLS, OVERLOADED, SOLVED, UNIT_TRAVEL, Figures
from engine.hypercube.system import System, build_system
from engine.messages import _, quoted
from engine.study import AS_STORED, Placement, Scenario, Study
from engine.study.validation import check_what_if


@dataclass(frozen=True)
class Solver:
    """`stations` holds the index of each unit's station in the placement that the solver was made from."""

    study: Study
    system: System
    fleet: Fleet
    stations: Ints

    def solve(self, stations: Ints, with_shares: bool = False) -> Figures:
        """The figures of many placements (B × U). Those with no steady state are marked in `status`."""
        return solve_exact(self.system, self.fleet, stations, with_shares)

    @property
    def seconds_each(self) -> float:
        """A rough cost of one placement. It sizes batches and searches without making results depend on a clock."""
        return exact_seconds(self.system, self.fleet)

    def solve_own(self) -> Figures:
        """The figures of the solver's own placement, or the reason why it has none."""
        figures = self.solve(self.stations[None, :], with_shares=True)
        if figures.status[0] != SOLVED:
            raise self.refusal(figures, 0)
        return figures

    def refusal(self, figures: Figures, row: int) -> AmbuplanError:
        if figures.status[row] != OVERLOADED:
            return OverloadError(
                _(
                    "Demand is so close to what the fleet can answer that the queue does not settle. "
                    "Add ambulances, lower the demand or shorten the queue."
                )
            )
        bits, demand, capacity = figures.overload[row]
        return OverloadError(
            _(
                "With an unlimited queue there is no steady state: {demand:,.2f} calls an hour arrive ({priorities}) "
                "and the ambulances that answer them can finish at most {capacity:,.2f}, so the queue would grow "
                "without end. Add ambulances, lower the demand or limit the queue.",
                demand=demand * 60,
                priorities=quoted(p.name for at, p in enumerate(self.study.priorities) if int(bits) >> at & 1),
                capacity=capacity * 60,
            )
        )


def prepare(study: Study, placement: Placement, scenario: Scenario = AS_STORED) -> Solver:
    solver = _uncalibrated(study, placement, scenario)
    if not study.model.calibrate:
        return solver
    # While a city is being entered it has no fleet of its own, and the placement stands in for it.
    travel = _travel_today(study if study.fleet.units else replace(study, fleet=placement))
    own_travel = np.array([travel.get(unit.type, travel[None]) for unit in placement])
    if short := [
        _(
            'Ambulance "{unit}" has a service time of {service:,.1f} minutes, but travel alone takes its type '
            "{travel:,.1f} on average. Service time runs from dispatch until the ambulance is free again: correct it "
            "or the travel times, or turn calibration off.",
            unit=unit.id,
            service=unit.service_minutes,
            travel=minutes,
        )
        for unit, minutes in zip(placement, own_travel, strict=True)
        if unit.service_minutes <= minutes
    ]:
        raise InputError(short)
    return replace(solver, fleet=solver.fleet._replace(fixed=solver.fleet.service - own_travel))


def _uncalibrated(study: Study, placement: Placement, scenario: Scenario) -> Solver:
    check_what_if(study, placement, scenario)
    types = placement.types
    fleet = Fleet(
        type=np.array([types.index(unit.type) for unit in placement], dtype=np.int64),
        service=np.array([unit.service_minutes for unit in placement], dtype=np.float64),
        fixed=np.full(len(placement), np.nan),
    )
    stations = np.array([study.station_index[unit.station] for unit in placement], dtype=np.int64)
    return Solver(study, build_system(study, scenario, types), fleet, stations)


@lru_cache(maxsize=32)
def _travel_today(study: Study) -> dict[str | None, float]:
    """Each type's mean travel time in the uncalibrated study as stored, and under None the whole fleet's."""
    try:
        figures = _uncalibrated(study, study.fleet, AS_STORED).solve_own()
    except OverloadError:
        # An overloaded city must still be able to try more ambulances.
        figures = _uncalibrated(study, study.fleet, Scenario(queue=0)).solve_own()
    calls, travel = figures.by_unit[0, :, CALLS], figures.by_unit[0, :, UNIT_TRAVEL]
    means = {}
    for unit_type in (None, *study.fleet.types):
        answering = np.array([unit_type in (None, unit.type) for unit in study.fleet]) & (calls > 0)
        if answering.any():
            means[unit_type] = float(np.average(travel[answering], weights=calls[answering]))
    return means
