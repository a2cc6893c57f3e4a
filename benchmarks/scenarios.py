"""Bauru's general ranking as a whole command, beside dense solves and one `linprog` for each program."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.baselines.child import in_child, run_python
from benchmarks.baselines.dense_chain import DenseChain, travel_by_type
from benchmarks.measure import Row, timed
from engine import IndexSettings, Ranking, load_study, rank_scenarios
from tests.plain_dea import plain_bcc

SAMPLE = 20  # placements in each scenario


def run(sample: int = SAMPLE, repeats: int = 3) -> Iterator[Row]:
    (baseline, indexes), _memory = in_child(partial(_baseline, sample))  # this also compiles what the command needs
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "ranking.csv")
        ours = timed(partial(run_python, "-m", "dashboard", "rank", "bauru", "--all-scenarios", "--out", out), repeats)
        assert np.allclose(pd.read_csv(out)["index"], indexes, rtol=0, atol=1e-4), "the command wrote other figures"
    name = f"dense solves and `linprog`, scaled from {sample} of {len(indexes)} placements in each scenario"
    yield Row("Bauru, six scenarios, detailed index, whole command", ours, name, baseline, faster=120)


def _baseline(sample: int) -> tuple[float, np.ndarray]:
    """The baseline's seconds, and the general index, best first, of the rankings that it was checked against."""
    general = rank_scenarios(load_study("bauru"), index=IndexSettings("detailed"), limit=None, method="exact")
    rng = np.random.default_rng(0)
    seconds = sum(_seconds_each(each, rng.choice(len(each), sample, replace=False)) for each in general.rankings)
    return seconds * len(general), general.index[general.order]


def _seconds_each(ranking: Ranking, sample: np.ndarray) -> float:
    """A program needs the figures of all the placements, so it takes them from our ranking."""
    space, settings, study = ranking.space, ranking.settings, ranking.space.study
    placements = [space.model_placement(ranking.rows[at]) for at in sample]
    chain, type_travel = DenseChain(study, placements[0], ranking.scenario), travel_by_type(study)
    inputs, outputs = ranking.outcomes.workloads, 1 / ranking.outcomes.responses
    atoms, by_atom, moved = len(study.atoms), study.calls_per_hour.size, space.moved_units
    groups = np.split(np.arange(outputs.shape[1]), range(atoms, by_atom + 1, atoms))
    shares = [(group, settings.least_share) for group in groups]
    orders = [(at, at + atoms) for at in range(by_atom - atoms)]

    start = time.perf_counter()
    solved = [chain.solve(placement, type_travel) for placement in placements]
    standard = [plain_bcc(inputs, outputs, at, settings.epsilon, shares, orders) for at in sample]
    inverted = [plain_bcc(outputs, inputs, at, settings.epsilon) for at in sample]
    seconds = time.perf_counter() - start

    for theirs, ours, tolerance in (
        ([-np.sort(-own.workload[:moved]) for own in solved], inputs, 1e-6),
        ([[*own.response.ravel(), *-np.sort(-own.unit_response[:moved])] for own in solved], 1 / outputs, 1e-5),
        (standard, ranking.scored.efficiency, 1e-4),
        (inverted, ranking.scored.inverted_efficiency, 1e-4),
    ):
        assert np.allclose(theirs, ours[sample], rtol=0, atol=tolerance), "the two disagree"
    return seconds / len(sample)
