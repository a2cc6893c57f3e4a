"""Solving a PuLP problem with HiGHS, under a clock that can stop it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from engine.errors import AmbuplanError
from engine.location.clock import Clock
from engine.messages import _


class Ending(NamedTuple):
    """If a solution was `found`, the variables hold it. None is lower than `bound`. `finished` is not out of time."""

    found: bool
    finished: bool
    bound: float


def solve(problem: Any, clock: Clock, gap: float, start: Sequence[bool] = ()) -> Ending:
    """To within `gap` of the least objective. `start` has values of the first variables, to improve on."""
    problem.solve(_Highs(clock, gap, start))
    # PuLP 3 and 4 report statuses differently, and both call a time-limited result optimal, so HiGHS is asked.
    highs, codes = problem.solverModel, highspy.HighsModelStatus
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (codes.kInfeasible, codes.kUnboundedOrInfeasible):
        return Ending(False, True, np.nan)
    if status not in (codes.kOptimal, codes.kTimeLimit, codes.kInterrupt):
        raise AmbuplanError(_("The solver stopped early: {status}.", status=highs.modelStatusToString(status)))
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Ending(found, status == codes.kOptimal, info.mip_dual_bound)


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """Starts from values of the first columns, and has only the time that is left once PuLP has handed over."""

    def __init__(self, clock: Clock, gap: float, start: Sequence[bool]) -> None:
        def interrupt(_kind: Any, _message: Any, _state: Any, answer: Any, _own: Any) -> None:
            answer.user_interrupt = not clock.left()

        when = [highspy.cb.HighsCallbackType.kCallbackMipInterrupt]
        super().__init__(msg=False, gapRel=0, gapAbs=gap, callbackTuple=(interrupt, None), callbacksToActivate=when)
        self.clock, self.start = clock, np.array(start, dtype=np.float64)

    def callSolver(self, lp: Any) -> None:
        highs = lp.solverModel
        if len(self.start):
            highs.setSolution(len(self.start), np.arange(len(self.start), dtype=np.int32), self.start)
        while True:
            highs.setOptionValue("time_limit", max(self.clock.left(), 1e-6))
            highs.run()
            # HiGHS's own clock runs on through a pause.
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit or not self.clock.left():
                return
