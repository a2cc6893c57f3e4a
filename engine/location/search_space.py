"""The placements that a search may reach, and the steps between them."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from math import prod

import numpy as np

from engine.arrays import Bools, Ints
from engine.hypercube import Method
from engine.hypercube.solver import prepare
from engine.location.goals import Goal
from engine.location.moves import stationed
from engine.ranking import placement_space
from engine.ranking.counting import Ways
from engine.ranking.outcomes import Outcomes, searched_outcomes
from engine.ranking.space import in_order
from engine.study import Placement, Scenario, Study, Unit, natural_order

MOST_COUNTING_STEPS = 1e8


class SearchSpace:
    """Unlike a ranking, a search keeps each unit's own service time. A *kind* is the units that are alike.

    A *row* gives each moved unit an index into `stations`, kind by kind and ascending within a kind.
    """

    def __init__(
        self,
        study: Study,
        origin: Placement,
        scenario: Scenario,
        move: Collection[str],
        pinned: Collection[str],
        forbidden: Collection[str],
        method: Method,
    ) -> None:
        space = placement_space(study, origin, move, pinned, forbidden)
        self.study, self.origin, self.scenario, self.fixed = study, origin, scenario, space.fixed
        self.stations = sorted(study.station_index, key=natural_order)
        self._index = {station: at for at, station in enumerate(self.stations)}
        self.moved = sorted(set(origin) - set(self.fixed), key=lambda unit: (self._kind(unit), natural_order(unit.id)))
        sizes = [len(list(units)) for _kind_, units in groupby(self.moved, self._kind)]
        self.kinds = [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes).tolist(), strict=True)]
        self._kind_of = np.repeat(np.arange(len(sizes)), sizes)
        self.room = np.zeros(len(self.stations), dtype=np.int64)
        self.room[[self._index[station] for station in space.stations]] = space.room
        self.solver = prepare(study, Placement([*self.moved, *self.fixed]), scenario, method)
        self.in_study = np.array([study.station_index[station] for station in self.stations])
        self.home = self.row_of(origin)
        self._at_home = self._counts(self.home)

    @cached_property
    def ways(self) -> Ways | None:
        """None when there are far too many to list."""
        sizes = tuple(kind.stop - kind.start for kind in self.kinds)
        return (
            Ways(sizes, self.room)
            if prod(size + 1 for size in sizes) ** 2 * len(self.room) < MOST_COUNTING_STEPS
            else None
        )

    def row_of(self, placement: Placement) -> Ints:
        return self.tidy(np.array([[self._index[placement.unit(unit.id).station] for unit in self.moved]]))[0]

    def placement(self, row: Ints) -> Placement:
        """With the fewest moves from the origin."""
        units: dict[str, Unit] = {}
        for kind in self.kinds:
            units |= {
                unit.id: unit
                for unit in stationed(self.study, self.moved[kind], [self.stations[at] for at in row[kind]])
            }
        return Placement(units.get(unit.id, unit) for unit in self.origin)

    def in_row_order(self, row: Ints) -> Placement:
        """The same placement with the units in the order of the row, and then those that are fixed."""
        moved = (replace(unit, station=self.stations[at]) for unit, at in zip(self.moved, row, strict=True))
        return Placement([*moved, *self.fixed])

    def all_stations(self, rows: Ints) -> Ints:
        """Of the moved and then the fixed units, as indexes into the study's stations."""
        fixed = np.broadcast_to(self.solver.stations[len(self.moved) :], (len(rows), len(self.fixed)))
        return np.hstack([self.in_study[rows], fixed])

    def outcomes(self, rows: Ints, goal: Goal) -> Outcomes:
        return searched_outcomes(self.solver, self.all_stations(rows), len(self.moved), goal.outcome)

    def tidy(self, rows: Ints) -> Ints:
        return in_order(rows, self.kinds)

    def moves(self, rows: Ints) -> Ints:
        """How many units must move from the origin."""
        columns = np.arange(len(self.moved), dtype=np.int16)
        before = columns - np.maximum.accumulate(self._starts_group(rows) * columns, axis=1)
        return np.asarray((before >= self._at_home[self._kind_of, rows]).sum(axis=1))

    def fits(self, rows: Ints) -> Bools:
        fits = np.ones(len(rows), dtype=bool)
        for station in np.flatnonzero(self.room < len(self.moved)):
            fits &= (rows == station).sum(axis=1) <= self.room[station]
        return fits

    def steps(self, row: Ints) -> Ints:
        """Each single move as (unit, station, −1), and each swap of unlike units as (unit, its new station, other)."""
        distinct = np.flatnonzero(self._starts_group(row[None]))
        unit, station = np.nonzero((row[distinct, None] != np.arange(len(self.room))) & (self.room > 0))
        kinds, at = self._kind_of[distinct], row[distinct]
        one, other = np.nonzero((kinds[:, None] < kinds) & (at[:, None] != at))
        singles = np.column_stack([distinct[unit], station, np.full(len(unit), -1)])
        return np.vstack([singles, np.column_stack([distinct[one], at[other], distinct[other]])])

    def allowed_steps(self, row: Ints, most_moves: int | None) -> Ints:
        """Those that keep to the capacities, and to the limit on moves from the origin."""
        unit, station, other = (steps := self.steps(row)).T
        allowed = (other >= 0) | (np.bincount(row, minlength=len(self.room)) < self.room)[station]
        if most_moves is not None:
            extra = (self._counts(row) - self._at_home)[self._kind_of]
            more = (extra >= 0).astype(np.int64) - (extra[np.arange(len(row)), row, None] > 0)
            allowed &= more[unit, station] + (other >= 0) * more[other, row[unit]] <= most_moves - self.moves(row[None])
        return steps[allowed]

    def after(self, row: Ints, steps: Ints, tidy: bool = True) -> Ints:
        rows, each = np.tile(row, (len(steps), 1)), np.arange(len(steps))
        swaps = steps[:, 2] >= 0
        rows[each, steps[:, 0]] = steps[:, 1]
        rows[each[swaps], steps[swaps, 2]] = row[steps[swaps, 0]]
        return self.tidy(rows) if tidy else rows

    def _starts_group(self, rows: Ints) -> Bools:
        """Whether each unit is the first of its kind at its station."""
        starts = np.ones(rows.shape, dtype=bool)
        starts[:, 1:] = (rows[:, 1:] != rows[:, :-1]) | (self._kind_of[1:] != self._kind_of[:-1])
        return starts

    def _counts(self, row: Ints) -> Ints:
        """Kinds × stations."""
        counts = np.zeros((len(self.kinds), len(self.stations)), dtype=np.int16)
        np.add.at(counts, (self._kind_of, row), 1)
        return counts

    def _kind(self, unit: Unit) -> tuple[object, ...]:
        shifts = [
            [(own.type, own.service_minutes) for own in period.fleet or () if own.id == unit.id]
            for period in self.study.periods
        ]
        return natural_order(unit.type), unit.service_minutes, shifts
