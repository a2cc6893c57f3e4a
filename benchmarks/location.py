"""Two covering models beside spopt, on its San Francisco data: building, solving and reading the result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import isclose

from benchmarks.measure import Row, timed
from benchmarks.rivals import run_rival
from engine import LocationSettings, locate
from tests.cities import OUTSIDE, plain_city, san_francisco


def run() -> Iterator[Row]:
    study = san_francisco() if OUTSIDE.is_dir() else plain_city(0, 205, 4, stations=16)
    if not OUTSIDE.is_dir():  # a made-up city of the same size, in metres
        study = replace(study, travel_minutes=study.travel_minutes * 700)
    rival = run_rival(
        "spopt", ["spopt", "pulp<4", "highspy"], costs=study.travel_minutes.T, weights=study.calls_per_hour[:, 0] * 1e5
    )
    for model in ("mclp", "p-median"):
        solve = partial(locate, study, LocationSettings(model, 4, 5000))
        seconds, objective = rival[model]
        assert isclose(solve().objective, objective, rel_tol=1e-6), "the two disagree"
        yield Row(f"`{model}`, {study.name}, 205 atoms × 16 stations", timed(solve, 5), "spopt", seconds, at_most=1)
