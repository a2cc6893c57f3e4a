"""The approximation on a large city, beside the exact model on a small one."""

from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Row, timed
from engine import evaluate
from tests.cities import plain_city


def run() -> Iterator[Row]:
    for calibrate in (False, True):
        large = partial(evaluate, plain_city(1, 500, 100, calibrate=calibrate), method="approximate")
        small = partial(evaluate, plain_city(1, 48, 15, calibrate=calibrate), method="exact")
        large(), small()
        work = f"Approximation, 100 units × 500 atoms{', calibrated' if calibrate else ''}"
        yield Row(work, timed(large, 9), "exact, 15 units × 48 atoms", timed(small, 9), at_most=1)
