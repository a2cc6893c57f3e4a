"""Rankings of every placement, at the sizes that the papers leave out. Each has a process of its own."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.baselines.child import in_child
from benchmarks.measure import Row, duration, timed
from engine import IndexSettings, Placement, Scenario, evaluate, load_study, placement_space, rank, ranking_table
from engine.ranking import Space
from tests.cities import plain_city

SAMPLE = 500
LOOP = f"a loop over `evaluate`, on {SAMPLE} of them"


class Timing(NamedTuple):
    placements: int
    seconds: float
    loop_each: float  # seconds for one `evaluate`
    sampled_index: np.ndarray
    memory: str = ""

    @property
    def each(self) -> float:
        return self.seconds / self.placements

    @property
    def remark(self) -> str:
        return f"{duration(self.seconds)} in all, {self.memory}"


def run(limit: int | None = None) -> Iterator[Row]:
    """With a `limit`, only that many placements are ranked: a quick check that the benchmark works."""

    def measure(space: Callable[[], Space], index: str, **env: str) -> Timing:
        timing, memory = in_child(partial(_time_ranking, space, IndexSettings(index), limit), **env)
        return timing._replace(memory=memory)

    basic = measure(partial(_sample_space, "bauru", "BLS"), "detailed")
    both = measure(partial(_sample_space, "bauru", "ALS", "BLS"), "detailed")
    work = f"Bauru, {both.placements:,} placements, detailed index, per placement"
    yield Row(work, both.each, f"ours on {basic.placements:,}", basic.each, at_most=2, remark=both.remark)

    duque = measure(partial(_sample_space, "duque_de_caxias", "BLS"), "balanced")
    work = f"Duque de Caxias, {duque.placements:,} placements, balanced index, per placement"
    yield Row(work, duque.each, LOOP, duque.loop_each, faster=5, remark=duque.remark)

    two = measure(_ten_on_ten, "balanced", AMBUPLAN_THREADS="2")
    work = f"10 units on 10 atoms, {two.placements:,} placements, balanced index"
    yield Row(f"{work}, per placement", two.each, LOOP, two.loop_each, faster=5, remark=two.remark)

    one = measure(_ten_on_ten, "balanced", AMBUPLAN_THREADS="1")
    assert np.allclose(one.sampled_index, two.sampled_index, rtol=0, atol=1e-4), "one core and two disagree"
    yield Row(f"{work}, two cores", two.seconds, "one core", one.seconds, faster=1.7)


def _sample_space(name: str, *move: str) -> Space:
    return placement_space(load_study(name), move=move)


def _ten_on_ten() -> Space:
    study = plain_city(1, 10, 10)
    return placement_space(replace(study, fleet=Placement(replace(unit, service_minutes=55.0) for unit in study.fleet)))


def _time_ranking(make_space: Callable[[], Space], index: IndexSettings, limit: int | None) -> Timing:
    """Ours solves, scores and sorts. The loop only solves, for placements drawn evenly from the ranking."""
    space = make_space()
    rank(space, Scenario(), index, limit=100, seed=1, method="exact")
    start = time.perf_counter()
    ranking = rank(space, Scenario(), index, limit=limit, method="exact")
    ranking.placement(1)
    seconds = time.perf_counter() - start

    positions = np.random.default_rng(0).integers(len(ranking), size=SAMPLE)
    placements, table = [ranking.placement(at + 1) for at in positions.tolist()], ranking_table(ranking, positions)

    def loop() -> list[float]:
        return [evaluate(space.study, placement, method="exact").mean_response_minutes for placement in placements]

    assert np.allclose(loop(), table["mean_response_minutes"], rtol=0, atol=1e-6), "the two disagree"
    return Timing(len(ranking), seconds, timed(loop, 3) / SAMPLE, table["index"].to_numpy())
