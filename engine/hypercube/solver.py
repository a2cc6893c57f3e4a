"""A fleet in a city, ready to be solved at any stations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import get_args

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import AmbuplanError, InputError, OverloadError, ShortServiceError
from engine.hypercube.approximation import Approximation
from engine.hypercube.exact import TOLERANCE, solve_exact
from engine.hypercube.figures import OVERLOADED, SOLVED, Figures
from engine.hypercube.groups import Fleet
from engine.hypercube.method import Method, approximate_seconds, exact_is_quick, exact_seconds
from engine.hypercube.system import System, build_system
from engine.hypercube.week import Part, combine
from engine.messages import _, quoted
from engine.study import AS_STORED, Period, Placement, Scenario, Study, natural_order
from engine.study.validation import check_what_if

SECONDS_FOR_ONE = 5.0


@dataclass(frozen=True)
class Solver:
    """`stations` holds the index of each unit's station in the placement that the solver was made from."""

    study: Study
    system: System
    fleet: Fleet
    stations: Ints
    method: Method = "exact"
    tolerance: float = TOLERANCE  # of the exact model's probabilities; a week's periods keep their own

    def solve(self, stations: Ints, with_shares: bool = False) -> Figures:
        """The figures of many placements (B × U). Those with no steady state are marked in `status`."""
        if self.method == "exact":
            return solve_exact(self.system, self.fleet, stations, with_shares, self.tolerance)
        return self._approximation.solve(stations, with_shares)

    @cached_property
    def seconds_each(self) -> float:
        """A rough cost of one placement. It sizes batches and searches without making results depend on a clock."""
        return min((exact_seconds if self.method == "exact" else approximate_seconds)(self.system, self.fleet), 10.0)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_approximation"}

    @cached_property
    def _approximation(self) -> Approximation:
        by_id = sorted(self.study.station_index, key=natural_order)
        return Approximation(self.system, self.fleet, np.array([self.study.station_index[id_] for id_ in by_id]))

    def parts(self, stations: Ints, with_shares: bool = False) -> list[Part]:
        """Like `solve`, for each period. A steady city is one."""
        units = np.arange(stations.shape[1])
        return [Part(self.study, self.system, 1.0, units, stations, self.solve(stations, with_shares))]

    def combined(self, parts: Sequence[Part]) -> Figures:
        return parts[0].figures

    def own_parts(self) -> list[Part]:
        """Those of the solver's own placement, with their shares, or the reason why it has no figures."""
        parts = self.parts(self.stations[None, :], with_shares=True)
        if parts[0].figures.status[0] != SOLVED:
            raise self.refusal(parts[0].figures, 0)
        return parts

    def solve_own(self) -> Figures:
        return self.combined(self.own_parts())

    def refusal(self, figures: Figures, row: int) -> AmbuplanError:
        if figures.status[row] != OVERLOADED:
            return OverloadError(
                _(
                    "Demand is so close to what the fleet can answer that the queue does not settle. "
                    "Add ambulances, lower the demand or shorten the queue."
                )
            )
        overload = figures.overload[row]
        names = [p.name for at, p in enumerate(self.study.priorities) if int(overload["priorities"]) >> at & 1]
        return OverloadError.of(names, overload["demand"] * 60, overload["capacity"] * 60)


@dataclass(frozen=True)
class WeekSolver(Solver):
    """For a study with periods. `system` has the week's mean rates, and is not itself solved."""

    periods: tuple[tuple[Period, Ints, Solver], ...] = ()  # those with calls, and which units are on duty in each
    duty_hours: Floats = field(default_factory=lambda: np.empty(0))

    def solve(self, stations: Ints, with_shares: bool = False) -> Figures:
        return self.combined(self.parts(stations, with_shares))

    def parts(self, stations: Ints, with_shares: bool = False) -> list[Part]:
        return [
            solver.parts(stations[:, units], with_shares)[0]._replace(hours=period.hours_per_week, units=units)
            for period, units, solver in self.periods
        ]

    def combined(self, parts: Sequence[Part]) -> Figures:
        return combine(parts, self.duty_hours, sum(period.hours_per_week for period in self.study.periods))

    def own_parts(self) -> list[Part]:
        found = []
        for period, units, solver in self.periods:
            with _naming(period):
                found.append(solver.own_parts()[0]._replace(hours=period.hours_per_week, units=units))
        return found

    @cached_property
    def seconds_each(self) -> float:
        return sum(solver.seconds_each for _period, _units, solver in self.periods)


def choose_method(
    study: Study,
    placements: Iterable[Placement],
    scenario: Scenario,
    seconds: float,
    method: Method = "auto",
    movable: bool = True,
) -> Method:
    """One method for all of `placements`: for "auto", exact if each takes at most about `seconds`.

    If they are `movable`, that must hold wherever their units go. A placement that is refused has no say.
    """
    if method not in get_args(Method):
        raise InputError(_('The method is "{method}". It must be "auto", "exact" or "approximate".', method=method))
    if method != "auto":
        return method
    for placement in placements:
        with suppress(InputError):
            check_what_if(study, placement, scenario, within_capacity=False)
            system, fleet, stations = _arrays(study, placement, scenario)
            fleet = fleet._replace(fixed=fleet.service) if study.model.calibrate else fleet
            each = seconds / max(len(study.periods), 1)
            if not exact_is_quick(system, fleet, each, None if movable else stations):
                return "approximate"
    return "exact"


def prepare(study: Study, placement: Placement, scenario: Scenario = AS_STORED, method: Method = "exact") -> Solver:
    """`method` is not "auto". With periods, each unit keeps its station all week.

    Where periods have their own fleets, a unit is on duty in those that list its id, with its service time there.
    """
    if not study.periods:
        return _steady(study, placement, scenario, method)
    listed = {unit.id for period in study.periods for unit in period.fleet or ()}
    placements = {}
    for period in study.periods:
        own = {unit.id: unit for unit in period.fleet or ()}
        on_duty = [
            replace(own.get(unit.id, unit), station=unit.station)
            for unit in placement
            if unit.id in own or unit.id not in listed
        ]
        placements[period.name] = Placement(on_duty)
    return prepare_week(study, placement, placements, scenario, method)


def prepare_week(
    study: Study, everyone: Placement, placements: Mapping[str, Placement], scenario: Scenario, method: Method
) -> Solver:
    """`everyone` has every unit of the periods' `placements`, once."""
    check_what_if(study, everyone, scenario, within_capacity=False)
    at = {unit.id: column for column, unit in enumerate(everyone)}
    periods, duty_hours = [], np.zeros(len(everyone))
    for period in study.periods:
        units = np.array([at[unit.id] for unit in placements[period.name]], dtype=np.int64)
        duty_hours[units] += period.hours_per_week
        if period.calls_per_hour.any():
            with _naming(period):
                periods.append(
                    (period, units, _steady(study.in_period(period.name), placements[period.name], scenario, method))
                )
    return WeekSolver(study, *_arrays(study, everyone, scenario), method, periods=tuple(periods), duty_hours=duty_hours)


@contextmanager
def _naming(period: Period) -> Iterator[None]:
    try:
        yield
    except AmbuplanError as error:
        raise type(error)(_('Period "{period}": {problem}', period=period.name, problem=str(error))) from error


def _steady(study: Study, placement: Placement, scenario: Scenario, method: Method) -> Solver:
    solver = _uncalibrated(study, placement, scenario, method)
    if not study.model.calibrate:
        return solver
    # While a city is being entered it has no fleet of its own, and the placement stands in for it.
    travel = (study if study.fleet.units else replace(study, fleet=placement)).derived(_travel_today, method)
    own_travel = np.array([travel.get(unit.type, travel[None]) for unit in placement])
    if (short := np.flatnonzero(solver.fleet.service <= own_travel)).size and scenario.service_change_minutes < 0:
        raise ShortServiceError(
            _(
                "With {minutes:g} minutes less on each call, {units} would have no time left but for travel. Choose a "
                "smaller change of the service time.",
                minutes=-scenario.service_change_minutes,
                units=quoted(placement.units[at].id for at in short),
            )
        )
    if short.size:
        raise ShortServiceError(
            _(
                "The service time of {units} is too short: {service:,.1f} minutes, when travel alone takes "
                "{travel:,.1f} on average. Service time runs from dispatch until the ambulance is free again. Correct "
                'it or the travel times, or turn off "Service time follows travel time" (calibrate = false).',
                units=quoted(placement.units[at].id for at in short),
                service=solver.fleet.service[short[0]],
                travel=own_travel[short[0]],
            )
        )
    return replace(solver, fleet=solver.fleet._replace(fixed=solver.fleet.service - own_travel))


def _uncalibrated(study: Study, placement: Placement, scenario: Scenario, method: Method = "exact") -> Solver:
    check_what_if(study, placement, scenario)
    return Solver(study, *_arrays(study, placement, scenario), method)


def _arrays(study: Study, placement: Placement, scenario: Scenario) -> tuple[System, Fleet, Ints]:
    types = placement.types
    fleet = Fleet(
        type=np.array([types.index(unit.type) for unit in placement], dtype=np.int64),
        service=np.array([unit.service_minutes for unit in placement], np.float64) + scenario.service_change_minutes,
        fixed=np.full(len(placement), np.nan),
    )
    stations = np.array([study.station_index[unit.station] for unit in placement], dtype=np.int64)
    return build_system(study, scenario, types), fleet, stations


def _travel_today(study: Study, method: Method) -> dict[str | None, float]:
    """Each type's mean travel time in the uncalibrated study as stored, and under None the whole fleet's."""
    if method == "exact":  # today's fleet may be too large for it, though the placement's is not
        method = choose_method(study, [study.fleet], AS_STORED, 10 * SECONDS_FOR_ONE, movable=False)
    try:
        figures = _uncalibrated(study, study.fleet, AS_STORED, method).solve_own()
    except OverloadError:
        # An overloaded city must still be able to try more ambulances.
        figures = _uncalibrated(study, study.fleet, Scenario(queue=0), method).solve_own()
    calls, travel = figures.by_unit["call_rate"][0], figures.by_unit["travel"][0]
    means = {}
    for unit_type in (None, *study.fleet.types):
        answering = np.array([unit_type in (None, unit.type) for unit in study.fleet]) & (calls > 0)
        if answering.any():
            means[unit_type] = float(np.average(travel[answering], weights=calls[answering]))
    return means
