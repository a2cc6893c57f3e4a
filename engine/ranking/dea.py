"""Data envelopment analysis in multiplier form, for units of any kind.

Output-oriented, for unit k with inputs x and outputs y (Banker, Charnes and Cooper):

    minimise    v·x_k + v0
    subject to  u·y_k = 1
                u·y_j − v·x_j − v0 ≤ 0   for every unit j
                u, v ≥ ε,  v0 free (0 under constant returns)

and the efficiency is 1 / optimum. Input-oriented, v·x_k = 1 and the efficiency is the maximum of u·y_k − v0.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.chunks import HERE, Runner
from engine.errors import InputError
from engine.messages import _
from engine.parallel import slices
from engine.progress import Progress, silent
from engine.ranking.dea_program import Problem, Restrictions

UNRESTRICTED = Restrictions()


class Scores(NamedTuple):
    """A row for each unit scored. A score is unique; the weights that reach it often are not."""

    efficiency: Floats
    input_weights: Floats
    output_weights: Floats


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
    # v0 absorbs a shift of the inputs. Without one, inputs that vary little are nearly v0's own column.
    shifted = (orientation, returns) == ("output", "variable")
    data = np.hstack([y, (x - x.mean(axis=0)) * (np.ptp(x, axis=0) > 0) if shifted else x])
    # Columns are brought to one size, so that the solver's tolerances mean the same in any units of measure.
    size = np.where(data.any(axis=0), np.abs(data).max(axis=0), 1.0)
    heaviest = np.maximum(restrictions.heaviest_input / np.maximum(x.max(axis=0), 1e-100), 10 * restrictions.epsilon)
    limits = np.append(np.full(y.shape[1], np.inf), heaviest) * size
    rows = np.hstack([data / size, np.ones((len(x), 1))])
    rows[:, y.shape[1] :] *= -1
    scored = np.arange(len(x)) if units is None else np.asarray(units)
    order = _alike_together(rows[scored])
    problem = Problem(rows, size, limits, y.shape[1], orientation == "output", returns == "variable", restrictions)
    tasks = [scored[order[part]] for part in slices(len(scored), min(max(len(scored) // 32, 100), 500))]
    found = np.empty((len(scored), rows.shape[1] + 1))
    found[order] = np.vstack(list(runner.run(problem.solve, tasks, progress)))
    weights = found[:, 1:-1] / size
    return Scores(np.minimum(found[:, 0], 1.0), weights[:, y.shape[1] :], weights[:, : y.shape[1]])


def _alike_together(rows: Floats) -> Ints:
    """An order in which each unit resembles the last, so that its basis is nearly right: halve along the main axis."""
    spread = rows.std(axis=0)
    points = (rows - rows.mean(axis=0)) / np.where(spread > 0, spread, 1.0)

    def ordered(members: Ints, last: Floats) -> Ints:
        if len(members) < 16:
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
