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
from typing import Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.errors import AmbuplanError, InputError
from engine.messages import _
from engine.parallel import in_threads, slices
from engine.progress import Progress, silent

TOLERANCE = 1e-9
UNITS_A_TASK = 100
ROWS_ADDED = 12
ROWS_KEPT = 40
INFINITY = highspy.kHighsInf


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
    data = np.hstack([y, x])
    size = np.where(data.any(axis=0), data.max(axis=0), 1.0)
    rows = np.hstack([data / size, np.ones((len(x), 1))])
    rows[:, y.shape[1] :] *= -1
    columns = np.ascontiguousarray(rows.T)
    scored = np.arange(len(x)) if units is None else np.asarray(units)

    def score(part: slice) -> Floats:
        program = _Program(
            rows, columns, size, y.shape[1], orientation == "output", returns == "variable", restrictions
        )
        return np.array([program.solve(unit) for unit in scored[part]])

    found = np.vstack(in_threads(score, slices(len(scored), UNITS_A_TASK), progress))
    weights = found[:, 1:-1] / size
    return Scores(np.minimum(found[:, 0], 1.0), weights[:, y.shape[1] :], weights[:, : y.shape[1]])


class _Program:
    """One HiGHS model, pointed at one unit after another. Its columns are u, v and v0."""

    def __init__(
        self,
        rows: Floats,
        columns: Floats,
        size: Floats,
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
        highs.addVars(
            width, np.append(restrictions.epsilon * size, -free), np.append(np.full(width - 1, INFINITY), free)
        )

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
        self.slack = np.zeros(len(rows))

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
            weights = self._optimum()
            violated = _most_violated(self.columns, weights, self.held, self.slack)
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
            slack = self.slack[self.held]
            dropped = slack > max(np.partition(slack, ROWS_KEPT)[ROWS_KEPT], 100 * TOLERANCE)
            at = (np.flatnonzero(dropped) + self.first_held).astype(np.int32)
            self.highs.deleteRows(len(at), at)
            self.held = self.held[~dropped]


@kernel
def _most_violated(columns: Floats, weights: Floats, held: Ints, slack: Floats) -> Ints:
    """Fill `slack` for every unit's row, and return the few rows not `held` in which it is most negative."""
    slack[:] = 0.0
    for column in range(len(weights)):
        weight = weights[column]
        for unit in range(len(slack)):
            slack[unit] -= columns[column, unit] * weight
    for unit in held:
        slack[unit] = max(slack[unit], 0.0)
    worst = np.empty(ROWS_ADDED + 1, np.int64)
    found, bar = 0, -TOLERANCE
    for unit in range(len(slack)):
        if slack[unit] < bar:
            at = found
            while at > 0 and slack[worst[at - 1]] > slack[unit]:
                worst[at] = worst[at - 1]
                at -= 1
            worst[at] = unit
            found = min(found + 1, ROWS_ADDED)
            if found == ROWS_ADDED:
                bar = slack[worst[found - 1]]
    return worst[:found]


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
