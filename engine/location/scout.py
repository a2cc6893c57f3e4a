"""Runs ahead of a search: it makes many moves by the guess, and learns from the model where the guess is wrong."""

from collections.abc import Callable, Iterator
from operator import itemgetter

import numpy as np

from engine.arrays import Floats, Ints
from engine.hypercube import Evaluation
from engine.location.goals import Goal
from engine.location.guess import Guess, Standing
from engine.location.search_space import SearchSpace
from engine.parallel import slices

FAILURES_A_SCAN = 3
FIRST_MOVES = 3
LEAST_GAIN = 1e-5  # of the cost, below which the guess's own tolerance decides
NOISE = 0.3  # the variance of what the posts' errors leave unexplained, as a share of one's own
MOST_SHARING = 4  # further units of a type at a station count as the last


class Scout:
    """The guess is made at `row`, where `known` is the model's result if there is a steady state.

    A *post* is the first, second… unit of a type at a station. The model's cost is taken to be the guess's plus an
    error for each post that is filled. `on_scan` is called often, and may raise `Cancelled`.
    """

    def __init__(
        self, space: SearchSpace, goal: Goal, row: Ints, known: Evaluation | None, on_scan: Callable[[], None]
    ) -> None:
        self.space, self.row, self._on_scan = space, row, on_scan
        self._guess = Guess(space.study, space.in_row_order(row), space.scenario, goal, known)
        self._types = np.unique([unit.type for unit in space.moved], return_inverse=True)[1]
        self._errors = np.zeros((self._types.max() + 1, len(space.stations), MOST_SHARING))
        self._guessed: dict[bytes, float] = {}

    def learn(self, rows: Ints, costs: Floats) -> None:
        """Fit the posts' errors to the model's `costs`, by ridge regression."""
        for row in rows:
            if row.tobytes() not in self._guessed:
                self._guessed[row.tobytes()] = self._standing(row).cost
        errors = costs - [self._guessed[row.tobytes()] for row in rows]
        filled = self._filled(rows).reshape(len(rows), -1)
        varied = np.flatnonzero(np.ptp(filled, axis=0))
        posts = filled[:, varied] - filled[:, varied].mean(axis=0)
        # Not by `@`, whose threads would go on spinning while the model needs the cores.
        shared = np.einsum("ip,jp->ij", posts, posts)
        weights = np.linalg.solve(shared + NOISE * np.eye(len(rows)), errors - errors.mean())
        self._errors[:] = 0
        self._errors.flat[varied] = np.einsum("i,ip->p", weights, posts)

    def neighbours(self, row: Ints, most_moves: int | None) -> Iterator[Ints]:
        """The rows one step away, from the one that seems best."""
        steps, gains = self._gains(row, self._standing(row), most_moves)
        steps = steps[np.argsort(-gains.round(12), kind="stable")]
        for part in slices(len(steps), 64):
            yield from self.space.after(row, steps[part])

    def first_moves(self, row: Ints, most_moves: int) -> Ints:
        """For each type, the rows after the few single moves that seem best, each by another unit."""
        steps, gains = self._gains(row, self._standing(row), most_moves)
        steps, gains = steps[steps[:, 2] < 0], gains[steps[:, 2] < 0]
        steps = steps[_best_of_each(steps[:, 0], gains)]
        types = self._types[steps[:, 0]]
        return self.space.after(row, np.vstack([steps[types == each][:FIRST_MOVES] for each in np.unique(self._types)]))

    def way_down(self, row: Ints, most_moves: int | None) -> list[Ints]:
        """The rows on the way from this one to where no step seems to gain."""
        return [each for _cost, each in self._descend(row, most_moves)]

    def further_afield(self, row: Ints, most_moves: int | None, shakes: int, rng: np.random.Generator) -> list[Ints]:
        """The rows met on the way down from this one and after each shake of a few random steps, from the best."""
        met = self._descend(row, most_moves)
        for _shake in range(shakes):
            row = min(met, key=itemgetter(0))[1]
            for _step in range(rng.integers(2, 5)):
                if len(steps := self.space.allowed_steps(row, most_moves)):
                    row = self.space.after(row, steps[rng.integers(len(steps), size=1)])[0]
            met += self._descend(row, most_moves)
        return [each for _cost, each in sorted(met, key=itemgetter(0))]

    def repaired(self, row: Ints) -> Ints:
        """Units at forbidden stations go to where they seem most useful."""
        space, row = self.space, row.copy()
        for unit in range(len(row)):
            taken = np.bincount(row, minlength=len(space.room))
            if taken[row[unit]] > space.room[row[unit]]:
                gains = self._guess.gains(self._standing(row), len(row))[0][unit, space.in_study]
                row[unit] = np.where(taken < space.room, gains, -np.inf).argmax()
        return np.asarray(space.tidy(row[None])[0])

    def _descend(self, row: Ints, most_moves: int | None) -> list[tuple[float, Ints]]:
        space, now = self.space, self._standing(row)
        way = [(self._cost(row, now), row)]
        while True:
            self._on_scan()
            start, touched, failures = way[-1][1], set[int](), 0
            row, (steps, gains) = start, self._gains(start, now, most_moves)
            # Steps between different stations hardly affect one another, so one scan serves for many.
            for step in steps[_best_of_each(steps[:, 0], gains)]:
                if touched & (ends := {int(start[step[0]]), int(step[1])}):
                    continue
                trial = space.after(row, step[None], tidy=False)[0]
                tidied = space.tidy(trial[None])[0]
                if most_moves is not None and space.moves(tidied[None])[0] > most_moves:
                    continue
                standing = self._standing(tidied, now)
                if (cost := self._cost(tidied, standing)) < way[-1][0] - LEAST_GAIN * abs(way[-1][0]):
                    row, now, touched = trial, standing, touched | ends
                    way.append((cost, tidied))
                elif (failures := failures + 1) >= FAILURES_A_SCAN + len(touched) // 2:
                    break
            if not touched:
                return way

    def _standing(self, row: Ints, near: Standing | None = None) -> Standing:
        return self._guess.settled(self.space.all_stations(row[None])[0], near)

    def _cost(self, row: Ints, standing: Standing) -> float:
        return standing.cost + standing.penalty + float((self._filled(row[None]) * self._errors).sum())

    def _gains(self, row: Ints, now: Standing, most_moves: int | None) -> tuple[Ints, Floats]:
        moves, swaps = self._guess.gains(now, len(row))
        counts, types = self._counts(row[None])[0], self._types
        last, following = (
            np.take_along_axis(self._errors, np.clip(counts + more, 0, MOST_SHARING - 1)[..., None], axis=2)[..., 0]
            for more in (-1, 0)
        )
        learnt = last[types, row, None] - following[types]
        moves = moves[:, self.space.in_study] + learnt
        swaps += (types[:, None] != types) * (learnt[:, row] + learnt[:, row].T)
        unit, station, other = (steps := self.space.allowed_steps(row, most_moves)).T
        return steps, np.where(other < 0, moves[unit, station], swaps[unit, other])

    def _counts(self, rows: Ints) -> Ints:
        """Rows × types × stations."""
        counts = np.zeros((len(rows), *self._errors.shape[:2]), dtype=np.int64)
        np.add.at(counts, (np.arange(len(rows))[:, None], self._types, rows), 1)
        return counts

    def _filled(self, rows: Ints) -> Ints:
        """Rows × types × stations × posts."""
        beyond = self._counts(rows)[..., None] - np.arange(MOST_SHARING)
        return np.asarray(np.clip(beyond, 0, [*[1] * (MOST_SHARING - 1), rows.shape[1]]))


def _best_of_each(units: Ints, gains: Floats) -> Ints:
    """The position of each unit's best step, if it gains, from the best."""
    best = np.zeros(units.max(initial=0) + 1)
    np.maximum.at(best, units, gains)
    leading = np.flatnonzero((gains == best[units]) & (gains > 0))
    return leading[np.argsort(-gains[leading].round(12), kind="stable")]
