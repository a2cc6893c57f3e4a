"""One placement's figures, by name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import combinations
from math import isnan, nan
from typing import Any

import numpy as np

from engine.arrays import Floats, frozen
from engine.hypercube.figures import Figures
from engine.hypercube.method import Method
from engine.hypercube.percentile import Percentiles
from engine.hypercube.solver import SECONDS_FOR_ONE, Solver, choose_method, prepare, prepare_week
from engine.hypercube.week import Part
from engine.measures import OF_ATOM, OF_CITY, OF_PRIORITY, OF_UNIT, ON_TIME, P90, RESPONSE, WITHIN_TARGET, Measure
from engine.messages import _
from engine.study import AS_STORED, Placement, Scenario, Study, Unit
from engine.study.editing import has_own_fleets, require_one_fleet

FEWEST_UNITS_CHECKED, MOST_UNITS_CHECKED = 8, 150
HEAVY_LOAD, UNEVEN_LOAD = 0.71, 0.25

Proposed = Placement | Mapping[str, Placement]
"""One placement for the whole week, or one for each period by its name."""


@dataclass(frozen=True)
class PriorityFigures:
    priority: str
    response_minutes: float
    on_time_share: float
    wait_minutes: float
    wait_probability: float
    loss_probability: float
    within_target_share: float = nan
    p90_minutes: float = nan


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
    """Times are over served calls. Probabilities and the shares on time are of all calls."""

    study: Study
    placement: Placement
    scenario: Scenario
    method: Method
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
    within_target_share: float = nan
    p90_minutes: float = nan
    within_target_shares: Floats = field(default_factory=lambda: np.empty(0))  # atoms × priorities
    p90s_minutes: Floats = field(default_factory=lambda: np.empty(0))  # atoms × priorities
    atom_p90_minutes: Floats = field(default_factory=lambda: np.empty(0))

    def by_atom(self, measure: Measure, priority: int | None = None) -> Floats:
        """For one priority, or over each atom's own mix of them."""
        cells = {
            RESPONSE: self.response_minutes,
            ON_TIME: self.on_time_shares,
            WITHIN_TARGET: self.within_target_shares,
            P90: self.p90s_minutes,
        }[measure]
        if priority is not None:
            return cells[:, priority]
        if measure is P90:
            return self.atom_p90_minutes
        # An atom with no calls takes the city's mix.
        rates = self.study.calls_per_hour
        mix = np.where(rates.any(axis=1, keepdims=True), rates, rates.sum(axis=0))
        admitted = [1 - each.loss_probability * (measure.over == "served") for each in self.priorities]
        return np.average(cells, axis=1, weights=mix * admitted)

    @property
    def atom_response_minutes(self) -> Floats:
        return self.by_atom(RESPONSE)

    @property
    def atom_on_time_share(self) -> Floats:
        return self.by_atom(ON_TIME)

    @property
    def worst_response_minutes(self) -> float:
        """The longest mean response of any atom and priority with demand."""
        return float(self.response_minutes[self.study.calls_per_hour > 0].max())

    @property
    def highest_workload(self) -> float:
        return max(unit.workload for unit in self.units)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Sentences on why an approximate result may be further off than the errors that docs/models.md reports."""
        if self.method == "exact":
            return ()
        workloads, caveats = [unit.workload for unit in self.units], []
        by_type = [
            np.mean([unit.workload for unit in self.units if unit.type == name]) for name in self.placement.types
        ]
        if max(by_type) > HEAVY_LOAD:
            caveats.append(_("With ambulances this busy, the approximate response times may be off by more than 3%."))
        elif len(workloads) > MOST_UNITS_CHECKED:
            caveats.append(
                _(
                    "The approximation has not been checked on fleets of over {most} ambulances.",
                    most=MOST_UNITS_CHECKED,
                )
            )
        tiers = {tuple(priority.tier_of(name) for priority in self.study.priorities) for name in self.placement.types}
        if any(one == other is not None for pair in combinations(tiers, 2) for one, other in zip(*pair, strict=True)):
            caveats.append(
                _("Some calls treat two types alike and others do not, which the approximation handles less well.")
            )
        elif len(workloads) < FEWEST_UNITS_CHECKED:
            caveats.append(_("The approximation is meant for larger fleets than this."))
        elif max(workloads) > HEAVY_LOAD and max(workloads) - min(workloads) > UNEVEN_LOAD:
            caveats.append(_("With workloads this uneven, an approximate workload may be off by more than 2 points."))
        return tuple(caveats)

    def population_within(self, minutes: float) -> float:
        """The people who live in atoms whose mean response is at most `minutes`."""
        population = np.array([atom.population or 0.0 for atom in self.study.atoms])
        return float(population[self.atom_response_minutes <= minutes].sum())

    def to_dict(self) -> dict[str, Any]:
        """The form that `ambuplan evaluate --json` prints."""
        priorities = range(len(self.priorities))
        cells = {m.key: [self.by_atom(m, at).tolist() for at in priorities] for m in (*OF_ATOM, P90)}
        return {
            "method": self.method,
            "caveats": list(self.caveats),
            "travel_times_estimated": bool(self.study.travel_estimate or self.study.posts),
            **{name: value for name, value in vars(self).items() if isinstance(value, float)},
            "priorities": [asdict(priority) for priority in self.priorities],
            "units": [asdict(unit) for unit in self.units],
            "atoms": [
                {"atom": atom.id, "priority": priority.name} | {key: each[p][a] for key, each in cells.items()}
                for a, atom in enumerate(self.study.atoms)
                for p, priority in enumerate(self.study.priorities)
            ],
        }


def evaluate(
    study: Study, placement: Placement | None = None, scenario: Scenario = AS_STORED, method: Method = "auto"
) -> Evaluation:
    """Solve the hypercube model for a placement, by default today's. With periods, the figures are the whole week's.

    "auto" is exact while that takes at most a few seconds. To compare placements, give all the same method.
    """
    placement = study.fleet if placement is None else placement
    if has_own_fleets(study) and placement == study.fleet:
        return evaluate_week(study, {}, scenario, method)
    require_one_fleet(study)
    return evaluate_on_duty(
        study, placement, scenario, choose_method(study, [placement], scenario, SECONDS_FOR_ONE, method, movable=False)
    )


def evaluate_on_duty(study: Study, everyone: Placement, scenario: Scenario, method: Method) -> Evaluation:
    """Like `evaluate` with a method that is not "auto", and each unit on duty in the periods that list it."""
    return _named(prepare(study, everyone, scenario, method), everyone, scenario)


def evaluate_week(
    study: Study, placements: Mapping[str, Placement], scenario: Scenario = AS_STORED, method: Method = "auto"
) -> Evaluation:
    """The week with a placement for each period, by default its own. A unit is shown at its first period's station."""
    if not (placements := by_period(study, placements)):
        return evaluate(study, None, scenario, method)
    everyone = all_units(placements.values())
    method = choose_method(study, placements.values(), scenario, SECONDS_FOR_ONE, method, movable=False)
    return _named(prepare_week(study, everyone, placements, scenario, method), everyone, scenario)


def by_period(study: Study, placements: Mapping[str, Placement]) -> dict[str, Placement]:
    """In the study's order, with its own fleet in the periods that have none here."""
    for name in placements:
        study.period(name)
    return {period.name: placements.get(period.name, study.in_period(period.name).fleet) for period in study.periods}


def all_units(placements: Iterable[Placement]) -> Placement:
    units: dict[str, Unit] = {}
    for placement in placements:
        units |= {unit.id: unit for unit in placement if unit.id not in units}
    return Placement(units.values())


def _named(solver: Solver, placement: Placement, scenario: Scenario) -> Evaluation:
    parts = solver.own_parts()
    return evaluation_of(solver.study, placement, scenario, solver.method, parts, solver.combined(parts))


def evaluation_of(
    study: Study, placement: Placement, scenario: Scenario, method: Method, parts: Sequence[Part], figures: Figures
) -> Evaluation:
    """From parts that were solved with their shares, and the `figures` that they combine to."""
    percentiles = Percentiles(parts, 0)
    p90s, cell_p90s, alone = percentiles.by_priority(), percentiles.by_cell(), len(study.priorities) == 1
    return Evaluation(
        study=study,
        placement=placement,
        scenario=scenario,
        method=method,
        priorities=tuple(
            PriorityFigures(priority.name, p90_minutes=p90, **_by_key(own, OF_PRIORITY))
            for priority, own, p90 in zip(study.priorities, figures.by_priority[0], p90s.tolist(), strict=True)
        ),
        units=tuple(
            UnitFigures(unit.id, unit.type, unit.station, **_by_key(own, OF_UNIT))
            for unit, own in zip(placement, figures.by_unit[0], strict=True)
        ),
        response_minutes=frozen(figures.by_atom["response"][0].T),
        on_time_shares=frozen(figures.by_atom["on_time"][0].T),
        dispatch_shares=frozen(_dispatch_shares(parts, len(placement))),
        within_target_shares=frozen(figures.by_atom["within_target"][0].T),
        p90_minutes=p90s.item() if alone else percentiles.overall(),
        p90s_minutes=frozen(cell_p90s.T),
        atom_p90_minutes=frozen(cell_p90s[0] if alone else percentiles.by_atom()),
        **{measure.overall_key: figures.overall[measure.name].item() for measure in OF_CITY},
    )


def _dispatch_shares(parts: Sequence[Part], units: int) -> Floats:
    answered = np.zeros((units, len(parts[0].study.atoms)))
    for part in parts:
        later = part.figures.by_priority["waited"][0, :, None] * part.figures.from_queue[0]
        sent = part.figures.at_once[0] + later[:, None]
        answered[part.units] += part.hours * np.einsum("pa,pau->ua", part.system.rates, sent)
    return answered / answered.sum()


def _by_key(record: np.void, measures: Iterable[Measure]) -> dict[str, Any]:
    return {measure.key: None if isnan(value := float(record[measure.name])) else value for measure in measures}
