"""Putting placements in order of merit, under one scenario."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Ints
from engine.chunks import HERE, Runner
from engine.errors import InputError, TooLargeError
from engine.hypercube.method import Method
from engine.hypercube.solver import Solver, choose_method, prepare
from engine.messages import _
from engine.parallel import slices
from engine.progress import Progress, portion, silent
from engine.ranking.indexes import IndexSettings
from engine.ranking.outcomes import Outcomes, chunk_size
from engine.ranking.result import Ranking, find_row, index_over, outcomes_at
from engine.ranking.space import Space, placement_space
from engine.study import AS_STORED, Placement, Scenario, Study
from engine.study.editing import require_one_fleet

DEFAULT_LIMIT = 20_000
AMPLE_FURTHER, MOST_FURTHER = 600, 2_000
SECONDS_EXACT = 120.0
BULK_TOLERANCE = 3e-8  # keeps responses within 1e-6 minutes, in two thirds of the sweeps
MOST_CELLS = 2_000_000_000  # about 28 million placements, which take about 8 GB
DEFAULT_INDEX = IndexSettings()


@dataclass(frozen=True)
class Sample:
    """A ranking that is about to be made of `size` placements drawn at random."""

    space: Space
    scenario: Scenario
    index: IndexSettings
    size: int
    seed: int
    method: Method

    @property
    def further(self) -> int:
        return further_count(self.size)


Further = Callable[[Sample, Progress], Ints]


def rank(
    study: Study | Space,
    scenario: Scenario = AS_STORED,
    index: IndexSettings = DEFAULT_INDEX,
    *,
    limit: int | None = DEFAULT_LIMIT,
    seed: int = 0,
    method: Method = "auto",
    include: Iterable[Placement] = (),
    further: Further | None = None,
    made_for: Scenario | None = None,
    runner: Runner = HERE,
    progress: Progress = silent,
) -> Ranking:
    """Rank the placements of a study's most numerous type, or those of a `placement_space`.

    Past `limit` placements, a sample drawn with `seed` is ranked, with today's placement, those in `include`, and the
    rows that `further` chooses for the scenario `made_for`, by default this one. `engine.rank` adds the reference set.
    `runner` says where the work runs, and whether it is kept on disk to resume from.
    """
    space = study if isinstance(study, Space) else placement_space(study)
    rows = _rows_to_rank(space, limit, seed)
    uniform, solver = len(rows), ranking_solver(space, scenario, len(rows), method)
    if uniform < space.size:
        chosen = [row for row in map(space.row_of, [space.study.fleet, *include]) if row is not None]
        if further:
            sample = Sample(space, made_for or scenario, index, uniform, seed, solver.method)
            searching = sample.further / (uniform + 2 * sample.further)
            chosen += list(further(sample, portion(progress, 0, searching)))
            progress = portion(progress, searching, 1)
        rows = _with_new(rows, chosen)
    detailed = index.name_for(space.study) == "detailed"
    if len(rows) > 2 * DEFAULT_LIMIT and not detailed:
        solver = replace(solver, tolerance=BULK_TOLERANCE)
    solving = min(solver.seconds_each / (solver.seconds_each + (5e-3 if detailed else 5e-6)), 0.98)
    runner = runner.within(
        space.study.fingerprint, space.moved, space.fixed, space.stations, scenario, solver.method, rows, detailed
    )
    outcomes = _solve_all(solver, space, rows, index, runner, portion(progress, 0, solving))
    steady = np.isfinite(outcomes["response"])
    if not steady.any():
        prepare(space.study, space.model_placement(rows[0]), scenario, solver.method).solve_own()
    scored = index_over(space.study, index, outcomes).score_all(runner.within(index), portion(progress, solving, 1))
    return Ranking(
        space, scenario, index, rows, uniform, outcomes.view(np.recarray), scored.spread(steady), solver.method
    )


def further_count(drawn: int) -> int:
    """How many chosen placements may join a sample. A small one gets more, since the good placements are among them."""
    return min(max(drawn, min(3 * drawn, AMPLE_FURTHER)), MOST_FURTHER)


def ranking_solver(space: Space, scenario: Scenario, placements: int, method: Method = "auto") -> Solver:
    require_one_fleet(space.study)
    first = space.model_placement(space.ways.sample(1, 0)[0])
    return prepare(
        space.study, first, scenario, choose_method(space.study, [first], scenario, SECONDS_EXACT / placements, method)
    )


def _rows_to_rank(space: Space, limit: int | None, seed: int) -> Ints:
    if (limit is not None and limit < 1) or seed < 0:
        raise InputError(_("The limit on placements must be 1 or more, and the seed 0 or more."))
    if (count := min(space.size, limit or space.size)) * (space.moved_units + 64) > MOST_CELLS:
        raise TooLargeError(
            _(
                "There are too many placements to rank: the limit here is {most:,}. Rank a sample, or move fewer "
                "ambulances.",
                most=MOST_CELLS // (space.moved_units + 64),
            )
        )
    return space.ways.numbered(np.arange(count)) if count == space.size else space.ways.sample(count, seed)


def _with_new(rows: Ints, chosen: list[Ints]) -> Ints:
    new = {row.tobytes(): row for row in chosen if find_row(rows, row) is None}
    return np.vstack([rows, *new.values()])


def _solve_all(
    solver: Solver, space: Space, rows: Ints, settings: IndexSettings, runner: Runner, progress: Progress
) -> Outcomes:
    chunks = slices(len(rows), min(chunk_size(solver), len(rows) // 8 + 1))
    results = runner.run(partial(_solve_rows, solver, space, settings), [rows[chunk] for chunk in chunks], progress)
    table = None
    for chunk, result in zip(chunks, results, strict=True):
        table = np.empty(len(rows), dtype=result.dtype) if table is None else table
        table[chunk] = result
    return np.asarray(table)


def _solve_rows(solver: Solver, space: Space, settings: IndexSettings, rows: Ints) -> Outcomes:
    return outcomes_at(solver, space, space.study_stations(rows), settings)
