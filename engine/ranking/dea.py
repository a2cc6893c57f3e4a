"""Data envelopment analysis in multiplier form, for units of any kind.

Output-oriented, for unit k with inputs x and outputs y (Banker, Charnes and Cooper):

    minimise    v·x_k + v0
    subject to  u·y_k = 1
                u·y_j − v·x_j − v0 ≤ 0   for every unit j
                u, v ≥ ε,  v0 free (0 under constant returns)

and the efficiency is 1 / optimum. Input-oriented, v·x_k = 1 and the efficiency is the maximum of u·y_k − v0.

Few of the rows for other units bind, so HiGHS holds only those that did lately. A row that the solution violates is
added and the program is solved again from the basis it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.arrays import Floats, Ints
from engine.chunks import HERE, Runner
from engine.errors import AmbuplanError, InputError
from engine.messages import _
from engine.parallel import slices
from engine.progress import Progress, silent
from engine.ranking.scanning import TOLERANCE, most_violated

NOISE = 1e-8
HEAVIEST_INPUT = 1e4  # a weight times its input's largest value
ROWS_ADDED = 20
ROWS_KEPT = 50
INFINITY = highspy.kHighsInf
SURER_OPTIONS: tuple[dict[str, Any], ...] = ({}, {"solver": "ipm", "run_crossover": "off"}, {"presolve": "off"})


@dataclass(frozen=True)
class Restrictions:
    """Limits on the weights. Outputs are named by their column.

    `shares`: each (outputs, floor) must contribute at least that share of the unit's weighted output.
    `orders`: in each (heavier, lighter), the first output weighs at least as much as the second.
    """

    epsilon: float = 0.0
    shares: tuple[tuple[tuple[int, ...], float], ...] = ()
    orders: tuple[tuple[int, int], ...] = ()


UNRESTRICTED = Restrictions()


class Scores(NamedTuple):
    """A row for each unit scored. A score is unique; the weights that reach it often are not."""

    efficiency: Floats
    input_weights: Floats
    output_weights: Floats


class RestrictionsError(InputError):
    """No weights meet the restrictions."""


def dea(
    inputs: ArrayLike,
    outputs: ArrayLike,
    *,
    orientation: Literal["output", "input"] = "output",
    returns: Literal["variable", "constant"] = "variable",
    restrictions: Restrictions = UNRESTRICTED,
    units: Sequence[int] | None = None,
    runner: Runner = HERE,
    progress: Progress = silent,
) -> Scores:
    """Score `units` (by default all) against all rows of `inputs` and `outputs`. Efficient units score 1."""
    x, y = np.asarray(inputs, dtype=np.float64), np.asarray(outputs, dtype=np.float64)
    if x.ndim != 2 or y.ndim != 2 or len(x) != len(y) or not (x.size and y.size):
        raise InputError(_("DEA needs a table of inputs and a table of outputs, with the same rows."))
    if not all(np.isfinite(table).all() and table.min() >= 0 and table.any(axis=1).all() for table in (x, y)):
        raise InputError(
            _("DEA needs inputs and outputs of 0 or more, and for each unit at least one of each above 0.")
        )
    if orientation not in ("output", "input") or returns not in ("variable", "constant"):
        raise InputError(_('In DEA the orientation is "output" or "input", and returns are "variable" or "constant".'))
    # Columns are brought to one size, so that the solver's tolerances mean the same in any units of measure.
    largest = np.hstack([y, x]).max(axis=0)
    shifted = (orientation, returns) == ("output", "variable")
    data = np.hstack([y, _centred(x) if shifted else x])
    size = np.where(data.any(axis=0), np.abs(data).max(axis=0), 1.0)
    limits = np.full(len(size), INFINITY)
    if shifted:
        heaviest = np.maximum(HEAVIEST_INPUT / np.maximum(largest, 1e-100), 10 * restrictions.epsilon)
        limits[y.shape[1] :] = (heaviest * size)[y.shape[1] :]
    rows = np.hstack([data / size, np.ones((len(x), 1))])
    rows[:, y.shape[1] :] *= -1
    scored = np.arange(len(x)) if units is None else np.asarray(units)
    order = _alike_together(rows[scored])
    work = _Scoring(rows, size, limits, y.shape[1], orientation == "output", returns == "variable", restrictions)
    tasks = [scored[order[part]] for part in slices(len(scored), min(max(len(scored) // 32, 100), 500))]
    found = np.empty((len(scored), rows.shape[1] + 1))
    found[order] = np.vstack(list(runner.run(work, tasks, progress)))
    weights = found[:, 1:-1] / size
    return Scores(np.minimum(found[:, 0], 1.0), weights[:, y.shape[1] :], weights[:, : y.shape[1]])


def _centred(inputs: Floats) -> Floats:
    """v0 absorbs a shift of the inputs. Without one, inputs that vary little are nearly v0's own column.

    Directions in which they vary only by rounding are removed, or huge weights would rank units by that noise.
    """
    size = np.where(inputs.any(axis=0), inputs.max(axis=0), 1.0)
    centred = (inputs - inputs.mean(axis=0)) / size
    _units, spread, directions = np.linalg.svd(np.linalg.qr(centred, mode="r"), full_matrices=False)
    noise = directions[spread < NOISE * np.sqrt(len(inputs))]
    centred = centred - centred @ noise.T @ noise
    return np.where(np.ptp(centred, axis=0) > NOISE, centred, 0.0) * size


def _alike_together(rows: Floats) -> Ints:
    """An order in which each unit resembles the last, so that its basis is nearly right: halve along the main axis."""
    spread = rows.std(axis=0)
    points = (rows - rows.mean(axis=0)) / np.where(spread > 0, spread, 1.0)

    def ordered(members: Ints, last: Floats) -> Ints:
        if len(members) < 4:
            return members
        own = points[members] - points[members].mean(axis=0)
        axis = own[np.einsum("ij,ij->i", own, own).argmax()]
        along = np.einsum("ij,j->i", own, np.einsum("ij,i->j", own, np.einsum("ij,j->i", own, axis)))
        members = members[np.argsort(along, kind="stable")]
        if np.linalg.norm(points[members[0]] - last) > np.linalg.norm(points[members[-1]] - last):
            members = members[::-1]
        first = ordered(members[: len(members) // 2], last)
        return np.concatenate([first, ordered(members[len(members) // 2 :], points[first[-1]])])

    return ordered(np.arange(len(rows)), points[0])


@dataclass(frozen=True, eq=False)
class _Scoring:
    rows: Floats
    size: Floats
    limits: Floats
    outputs: int
    by_output: bool
    variable_returns: bool
    restrictions: Restrictions

    @cached_property
    def columns(self) -> NDArray[np.float32]:
        return np.ascontiguousarray(self.rows.T, dtype=np.float32)

    def __call__(self, units: Ints) -> Floats:
        program = _Program(
            self.rows,
            self.columns,
            self.size,
            self.limits,
            self.outputs,
            self.by_output,
            self.variable_returns,
            self.restrictions,
        )
        return np.array([program.solve(unit) for unit in units])


class _Program:
    """One HiGHS model, pointed at one unit after another. Its columns are u, v and v0."""

    def __init__(
        self,
        rows: Floats,
        columns: NDArray[np.float32],
        size: Floats,
        limits: Floats,
        outputs: int,
        by_output: bool,
        variable_returns: bool,
        restrictions: Restrictions,
    ) -> None:
        self.rows, self.columns, self.by_output = rows, columns, by_output
        width = rows.shape[1]
        self.all_columns = np.arange(width, dtype=np.int32)
        self.highs = highs = quiet_highs()
        free = INFINITY if variable_returns else 0.0
        highs.addVars(width, np.append(restrictions.epsilon * size, -free), np.append(limits, free))

        # The first rows take their coefficients from the unit being scored: its own row times a fixed pattern.
        is_output = self.all_columns < outputs
        normalised = is_output if by_output else ~is_output & (self.all_columns < width - 1)
        self.in_objective = ~normalised * -1.0
        patterns = [normalised * (1.0 if by_output else -1.0)]
        bounds = [(1.0, 1.0)]
        for members, floor in restrictions.shares:
            in_group = np.isin(self.all_columns, members) * 1.0
            patterns.append(in_group if by_output else in_group - floor * is_output)
            bounds.append((floor if by_output else 0.0, INFINITY))
        self.own_rows, self.own_columns = np.nonzero(patterns)
        self.own_factors = np.array(patterns)[self.own_rows, self.own_columns]
        for lower, upper in bounds:
            highs.addRow(lower, upper, 0, np.empty(0, np.int32), np.empty(0))
        for pair in restrictions.orders:
            ratio = size[pair[0]] / size[pair[1]]
            highs.addRow(0.0, INFINITY, 2, np.array(pair, dtype=np.int32), np.array([1.0, -ratio]))
        self.first_held = highs.getNumRow()
        self.held = np.empty(0, dtype=np.int64)
        self.weights = np.zeros(width)

    def solve(self, unit: int) -> Floats:
        """The unit's efficiency, then its weights."""
        highs, own = self.highs, self.rows[unit]
        self._drop_slack_rows()
        if unit not in self.held:
            self._hold(np.array([unit]))
        highs.changeColsCost(len(own), self.all_columns, own * self.in_objective)
        values = own[self.own_columns] * self.own_factors
        for row, column, value in zip(self.own_rows.tolist(), self.own_columns.tolist(), values.tolist(), strict=True):
            highs.changeCoeff(row, column, value)
        while True:
            weights = self.weights = self._optimum()
            violated = most_violated(self.rows, self.columns, weights, self.held, ROWS_ADDED)
            if not violated.size:
                optimum = float(own * self.in_objective @ weights)
                return np.append(1 / optimum if self.by_output else -optimum, weights)
            self._hold(violated)

    def _optimum(self) -> Floats:
        highs = self.highs
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # A basis that suited the last unit can be singular for this one.
            highs.clearSolver()
            highs.run()
        for options in SURER_OPTIONS:
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                break
            # Nearly equal rows can defeat the quick settings, and now and then any one of the usual ones.
            self.highs.clearSolver()
            highs = highspy.Highs()
            for name, value in {"output_flag": False, **options}.items():
                highs.setOptionValue(name, value)
            highs.passModel(self.highs.getLp())
            highs.run()
        status = highs.getModelStatus()
        if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
            raise RestrictionsError(_("No DEA weights meet the restrictions."))
        if status != highspy.HighsModelStatus.kOptimal:
            raise AmbuplanError(_("The DEA solver stopped early: {status}.", status=highs.modelStatusToString(status)))
        return np.array(highs.getSolution().col_value)

    def _hold(self, units: Ints) -> None:
        count, width = len(units), len(self.all_columns)
        self.highs.addRows(
            count,
            np.full(count, -INFINITY),
            np.zeros(count),
            count * width,
            np.arange(0, count * width, width, dtype=np.int32),
            np.tile(self.all_columns, count),
            self.rows[units].ravel(),
        )
        self.held = np.concatenate([self.held, units])

    def _drop_slack_rows(self) -> None:
        if len(self.held) > ROWS_KEPT:
            slack = -(self.rows[self.held] @ self.weights)
            dropped = slack > max(np.partition(slack, ROWS_KEPT)[ROWS_KEPT], 100 * TOLERANCE)
            at = (np.flatnonzero(dropped) + self.first_held).astype(np.int32)
            self.highs.deleteRows(len(at), at)
            self.held = self.held[~dropped]


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_scale_strategy", 0)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    return highs


def largest_common_floor(outputs: Floats, restrictions: Restrictions) -> float | None:
    """The largest floor that all units can meet in every group of `restrictions.shares`. None if ε cannot be met."""
    width = outputs.shape[1]
    columns = np.arange(width + 1, dtype=np.int32)
    groups = [np.isin(np.arange(width), members) for members, _floor in restrictions.shares]
    highs = quiet_highs()
    highs.addVars(width + 1, np.append(np.full(width, restrictions.epsilon), 0), np.append(np.full(width, INFINITY), 1))
    highs.changeColCost(width, -1.0)
    for pair in restrictions.orders:
        highs.addRow(0.0, INFINITY, 2, np.array(pair, dtype=np.int32), np.array([1.0, -1.0]))
    own_rows = np.arange(len(groups) + 1, dtype=np.int32) + len(restrictions.orders)
    floor = 1.0
    for own in outputs:
        highs.addRow(1.0, 1.0, width + 1, columns, np.append(own, 0.0))
        for group in groups:
            highs.addRow(0.0, INFINITY, width + 1, columns, np.append(own * group, -1.0))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        floor = min(floor, -highs.getObjectiveValue())
        highs.deleteRows(len(own_rows), own_rows)
    return floor
