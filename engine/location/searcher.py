"""How a search explores: everything, by the number of moves, or where a scout leads."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.chunks import HERE
from engine.errors import InputError, OverloadError, TooLargeError
from engine.hypercube import Evaluation, Method, choose_method
from engine.hypercube.evaluation import evaluate_on_duty
from engine.location.archive import Archive
from engine.location.goals import Goal
from engine.location.moves import Move, moves_between
from engine.location.scout import Scout
from engine.location.search_space import SearchSpace
from engine.messages import _
from engine.progress import Progress
from engine.ranking.outcomes import Outcomes, chunk_size, seconds_each
from engine.study import Placement, Scenario, Study

# Effort is counted in evaluations, from these rough seconds of one core, so that a seed always gives the same result.
EXHAUSTIVE_SECONDS = 30.0
SEARCH_SECONDS = 30.0
SECONDS_EXACT = 0.01  # for one placement
SECONDS_UNANSWERED = 1.0  # a longer enumeration gives a first answer beforehand
MOST_EXHAUSTIVE = 2_000_000_000
MOST_KEPT_ON_DISK = 20_000_000
ROUNDS_WITHOUT_GAIN = 50  # at an effort of 1
MOST_FIRST_MOVES = 5  # that the first answer evaluates one by one
SECONDS_A_SHAKE = 0.02  # a dearer model makes more work by the guess worth while
GROWTH_BETWEEN_BRIEFS = 1.3  # of the number of evaluations, before the guess is made anew at a better placement
LESSONS = 96  # evaluations that the scout's correction is fitted to; from 100, LAPACK would start threads


@dataclass(frozen=True)
class SearchSettings:
    """`move` lists the types that may move, by default the most numerous. `effort` scales the search's length."""

    goal: Goal = field(default_factory=Goal)
    move: Collection[str] = ()
    pinned: Collection[str] = ()
    forbidden: Collection[str] = ()
    seed: int = 0
    effort: float = 1.0
    method: Method = "auto"

    def check(self) -> None:
        if self.seed < 0 or not 0 < self.effort <= 1000:
            raise InputError(_("The seed must be 0 or more, and the effort above 0 and at most 1,000."))


@dataclass(frozen=True)
class Proposal:
    """`proven_best`: every placement that was allowed has been evaluated. `index` is set when it is the goal."""

    result: Evaluation
    moves: tuple[Move, ...]
    proven_best: bool
    meets_cap: bool
    evaluated: int
    index: float | None = None

    @property
    def placement(self) -> Placement:
        return self.result.placement

    def to_dict(self) -> dict[str, Any]:
        """The form that `ambuplan optimize --json` prints."""
        return self.result.to_dict() | {
            "placement": self.placement.records(),
            "moves": [move._asdict() for move in self.moves],
            "proven_best": self.proven_best,
            "meets_cap": self.meets_cap,
            "evaluated": self.evaluated,
            "index": self.index,
        }


DEFAULT_SEARCH = SearchSettings()


class Search:
    def __init__(
        self,
        study: Study,
        origin: Placement,
        settings: SearchSettings,
        scenario: Scenario,
        progress: Progress,
        keep: Callable[[Proposal], None] | None,
    ) -> None:
        settings.check()
        self.settings, self.progress, self.keep = settings, progress, keep
        method = choose_method(study, [origin], scenario, SECONDS_EXACT, settings.method)
        self.space = SearchSpace(study, origin, scenario, settings.move, settings.pinned, settings.forbidden, method)
        self.archive = Archive(self.space, settings.goal, self._after_batch)
        self.rng = np.random.default_rng(settings.seed)
        self.seconds_each = seconds_each(self.space.solver, settings.goal.outcome)
        self.budget = int(np.clip(SEARCH_SECONDS / self.seconds_each, 100, 40_000) * settings.effort) + 1
        self.expected = self.budget
        self.runner = HERE
        self.most_moves: int | None = None
        self._kept, self._kept_at, self._scouted_at = b"", 0, 0
        self._result = lru_cache(16)(self._evaluation)

    @property
    def is_small(self) -> bool:
        ways = self.space.ways
        return ways is not None and ways.size <= max(EXHAUSTIVE_SECONDS * self.settings.effort / self.seconds_each, 200)

    def begin(self, most_moves: int | None) -> None:
        self.most_moves = most_moves
        self.start = self._repaired(self.space.home)
        if most_moves is not None and (needed := self.space.moves(self.start[None])[0]) > most_moves:
            raise InputError(
                _(
                    "{count:,} ambulances must leave forbidden stations, which takes more moves than allowed.",
                    count=needed,
                )
            )
        self.archive.best_first(self.start[None])

    def proposal(self, most_moves: int | None, proven: bool) -> Proposal:
        space, row = self.space, self.archive.best(most_moves)
        assert row is not None, "begin() evaluates a placement within the limit"
        result = self._result(row.tobytes())
        moves = tuple(moves_between(space.origin, result.placement))
        return Proposal(
            result, moves, proven, self.settings.goal.allows(result), self.archive.evaluated, self.archive.index(row)
        )

    def try_all(self) -> None:
        ways = self.space.ways
        if ways is None or ways.size > MOST_EXHAUSTIVE:
            raise TooLargeError(
                _(
                    "There are too many placements to try them all: the limit is {most:,}. Move fewer ambulances, or "
                    "search without --exhaustive.",
                    most=MOST_EXHAUSTIVE,
                )
            )
        if ways.size * self.seconds_each > SECONDS_UNANSWERED:
            self._leap(self.most_moves)
        self.expected, self.archive.evaluated = ways.size, 0
        space, step = self.space, min(chunk_size(self.space.solver), ways.size // 8 + 1)
        runner = self.runner if ways.size <= MOST_KEPT_ON_DISK else replace(self.runner, cache=None)
        runner = runner.within(
            space.study.fingerprint,
            space.moved,
            space.fixed,
            space.room,
            space.scenario,
            space.solver.method,
            self.settings.goal.outcome,
        )
        firsts = range(0, ways.size, step)
        for first, outcomes in zip(
            firsts, runner.run(partial(_outcomes, space, self.settings.goal, step), firsts), strict=True
        ):
            self.archive.add(ways.numbered(np.arange(first, first + len(outcomes))), outcomes, remember=False)

    def try_by_moves(self, most: int, exhaustive: bool = False) -> int:
        """Try all placements 1, 2, … moves away while they are few, then search. Returns how far all were tried."""
        space, proven = self.space, 0
        layer, limit = space.home[None], 20_000_000 // len(space.home) if exhaustive else self.budget
        self.expected = self.budget * most // 4 + 1
        self._leap(most)
        for count in range(1, most + 1):
            self._wander(count, self.budget // 100)
        for count in range(1, most + 1):
            # Each placement is reached in about `count` ways.
            if proven == count - 1 and len(layer) * len(space.steps(layer[0])) <= 2 * count * limit:
                # Capacities are ignored on the way, since two units can trade places at full stations.
                rows = np.unique(np.vstack([space.after(row, space.steps(row)) for row in layer]), axis=0)
                layer, proven = rows[space.moves(rows) == count], count
                if not len(layer):
                    return most
                if (fitting := layer[space.fits(layer)]).size:
                    self.expected = max(self.expected, self.archive.evaluated + len(fitting))
                    self.archive.best_first(fitting)
            elif exhaustive:
                self.try_all()
                return most
            else:
                self._wander(count, self.budget // 4)
        return proven

    def improve(self, starts: Iterable[Placement]) -> None:
        space = self.space
        self._leap(None)
        for start in starts:
            row = self._repaired(space.row_of(start))
            self.archive.best_first(np.array([row, self._scout.way_down(row, None)[-1]]))
        if self.settings.goal.measure == "balanced" and space.ways:
            # The index needs a frontier to measure against.
            self.archive.best_first(space.ways.sample(min(self.budget // 20 + 1, space.ways.size), self.settings.seed))
        self._wander(None, self.budget - self.archive.evaluated)

    def _leap(self, most_moves: int | None) -> None:
        """The first answer: where the guess leads from the start or, with a limit, a few first steps too."""
        self._brief_scout(self.start)
        way = self._scout.way_down(self.start, most_moves)
        rows = way[-1:]
        if most_moves:
            rows = [*way[: MOST_FIRST_MOVES + 1], *rows, *self._scout.first_moves(self.start, most_moves)]
        self.archive.best_first(np.array(rows))

    def _wander(self, most_moves: int | None, evaluations: int) -> None:
        """Each round evaluates the likeliest steps from the best, and where the guess leads after a random shake."""
        archive, failures, patience = self.archive, 0, ROUNDS_WITHOUT_GAIN * self.settings.effort**0.5
        end, batch = archive.evaluated + evaluations, int(np.clip(0.03 / self.seconds_each, 2, 64))
        best, shakes = archive.best(most_moves), int(np.clip(self.seconds_each / SECONDS_A_SHAKE, 1, 4))
        while best is not None and archive.evaluated < end and failures < patience:
            self._teach_scout(best)
            rows = self._new(self._scout.further_afield(best, most_moves, shakes, self.rng), 1)
            rows += self._new(self._scout.neighbours(best, most_moves), batch - 1)
            archive.best_first(np.array([best, *rows[: end - archive.evaluated]]))
            before, best = best, archive.best(most_moves)
            failures = failures + 1 if best is not None and np.array_equal(best, before) else 0

    def _new(self, rows: Iterable[Ints], count: int) -> list[Ints]:
        return list(islice((row for row in rows if row not in self.archive), count))

    def _teach_scout(self, best: Ints) -> None:
        is_due = self.archive.evaluated >= GROWTH_BETWEEN_BRIEFS * self._scouted_at
        if is_due and not np.array_equal(best, self._scout.row):
            self._brief_scout(best)
        rows, costs = self.archive.lessons(LESSONS)
        if len(rows):
            self._scout.learn(rows, costs)

    def _brief_scout(self, row: Ints) -> None:
        known = None
        with suppress(OverloadError):
            known = self._result(row.tobytes())
        self._scout = Scout(self.space, self.settings.goal, row, known, self._report)
        self._scouted_at = self.archive.evaluated

    def _repaired(self, row: Ints) -> Ints:
        if self.space.fits(row[None])[0]:
            return row
        return Scout(self.space, self.settings.goal, row, None, self._report).repaired(row)

    def _evaluation(self, key: bytes) -> Evaluation:
        space, row = self.space, np.frombuffer(key, np.int16)
        return evaluate_on_duty(space.study, space.placement(row), space.scenario, space.solver.method)

    def _after_batch(self) -> None:
        """A proposal costs a few evaluations, so they are kept ever more rarely."""
        evaluated = self.archive.evaluated
        if self.keep and abs(evaluated - self._kept_at) >= self._kept_at / 10:
            limits = [None] if self.most_moves is None else range(1, self.most_moves + 1)
            bests = b"".join(row.tobytes() for limit in limits if (row := self.archive.best(limit)) is not None)
            if bests != self._kept:
                self._kept, self._kept_at = bests, evaluated
                with suppress(OverloadError):
                    self.keep(self.proposal(self.most_moves, proven=False))
        self._report()

    def _report(self) -> None:
        self.progress(min(self.archive.evaluated / self.expected, 1.0))


def _outcomes(space: SearchSpace, goal: Goal, count: int, first: int) -> Outcomes:
    assert space.ways is not None
    return space.outcomes(space.ways.numbered(np.arange(first, min(first + count, space.ways.size))), goal)
