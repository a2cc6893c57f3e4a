"""One placement's figures, by name."""

from dataclasses import asdict, dataclass
from math import isnan
from typing import Any

import numpy as np

from engine.arrays import Floats, frozen
from engine.hypercube import measures as m
from engine.hypercube.solver import prepare
from engine.study import AS_STORED, Placement, Scenario, Study


@dataclass(frozen=True)
class PriorityFigures:
    priority: str
    response_minutes: float
    on_time_share: float
    wait_minutes: float
    wait_probability: float
    loss_probability: float


@dataclass(frozen=True)
class UnitFigures:
    """The times are None for a unit that answers no calls. `service_minutes` is after calibration."""

    unit: str
    type: str
    station: str
    workload: float
    response_minutes: float | None
    travel_minutes: float | None
    service_minutes: float
    calls_per_hour: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Times are means over served calls. Probabilities and the on-time share are of all calls."""

    study: Study
    placement: Placement
    scenario: Scenario
    method: str
    mean_response_minutes: float
    mean_travel_minutes: float
    mean_wait_minutes: float
    wait_probability: float
    loss_probability: float
    on_time_share: float
    outside_share: float  # of served calls: answered from a station outside the call's atom
    all_free_probability: float
    all_busy_probability: float
    priorities: tuple[PriorityFigures, ...]
    units: tuple[UnitFigures, ...]
    response_minutes: Floats  # atoms × priorities
    on_time_shares: Floats  # atoms × priorities
    dispatch_shares: Floats  # units × atoms, of all served calls

    @property
    def atom_response_minutes(self) -> Floats:
        """Each atom's mean over its priorities."""
        admitted = np.array([1 - priority.loss_probability for priority in self.priorities])
        return np.average(self.response_minutes, axis=1, weights=self._priority_mix() * admitted)

    @property
    def atom_on_time_share(self) -> Floats:
        return np.average(self.on_time_shares, axis=1, weights=self._priority_mix())

    @property
    def worst_response_minutes(self) -> float:
        """The longest mean response of any atom and priority with demand."""
        return float(self.response_minutes[self.study.calls_per_hour > 0].max())

    @property
    def highest_workload(self) -> float:
        return max(unit.workload for unit in self.units)

    def population_within(self, minutes: float) -> float:
        """The people who live in atoms whose mean response is at most `minutes`."""
        population = np.array([atom.population or 0.0 for atom in self.study.atoms])
        return float(population[self.atom_response_minutes <= minutes].sum())

    def to_dict(self) -> dict[str, Any]:
        """The form that `ambuplan evaluate --json` prints."""
        return {
            "method": self.method,
            "travel_times_estimated": self.study.travel_estimate is not None,
            **{name: value for name, value in vars(self).items() if isinstance(value, float)},
            "priorities": [asdict(priority) for priority in self.priorities],
            "units": [asdict(unit) for unit in self.units],
            "atoms": [
                {
                    "atom": atom.id,
                    "priority": priority.name,
                    "response_minutes": float(self.response_minutes[a, p]),
                    "on_time_share": float(self.on_time_shares[a, p]),
                }
                for a, atom in enumerate(self.study.atoms)
                for p, priority in enumerate(self.study.priorities)
            ],
        }

    def _priority_mix(self) -> Floats:
        # An atom with no calls takes the city's mix.
        rates = self.study.calls_per_hour
        return np.where(rates.any(axis=1, keepdims=True), rates, rates.sum(axis=0))


def evaluate(study: Study, placement: Placement | None = None, scenario: Scenario = AS_STORED) -> Evaluation:
    """Solve the hypercube model for a placement, by default today's."""
    placement = study.fleet if placement is None else placement
    figures = prepare(study, placement, scenario).solve_own()
    overall = figures.overall[0].tolist()
    return Evaluation(
        study=study,
        placement=placement,
        scenario=scenario,
        method="exact",
        mean_response_minutes=overall[m.RESPONSE],
        mean_travel_minutes=overall[m.TRAVEL],
        mean_wait_minutes=overall[m.WAIT],
        wait_probability=overall[m.WAITED],
        loss_probability=overall[m.LOST],
        on_time_share=overall[m.ON_TIME],
        outside_share=overall[m.OUTSIDE],
        all_free_probability=overall[m.ALL_FREE],
        all_busy_probability=overall[m.ALL_BUSY],
        priorities=tuple(
            PriorityFigures(priority.name, row[m.RESPONSE], row[m.ON_TIME], row[m.WAIT], row[m.WAITED], row[m.LOST])
            for priority, row in zip(study.priorities, figures.by_priority[0].tolist(), strict=True)
        ),
        units=tuple(
            UnitFigures(
                unit=unit.id,
                type=unit.type,
                station=unit.station,
                workload=row[m.WORKLOAD],
                response_minutes=None if isnan(row[m.RESPONSE]) else row[m.RESPONSE],
                travel_minutes=None if isnan(row[m.UNIT_TRAVEL]) else row[m.UNIT_TRAVEL],
                service_minutes=row[m.SERVICE],
                calls_per_hour=row[m.CALLS] * 60,
            )
            for unit, row in zip(placement, figures.by_unit[0].tolist(), strict=True)
        ),
        response_minutes=frozen(figures.by_atom[0, :, :, m.RESPONSE].T),
        on_time_shares=frozen(figures.by_atom[0, :, :, m.ON_TIME].T),
        dispatch_shares=frozen(figures.answered[0] / figures.answered[0].sum()),
    )
