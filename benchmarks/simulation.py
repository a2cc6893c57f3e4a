"""The simulation against Ciw, on the same priority queue."""

from collections.abc import Iterator, Sequence
from typing import Any

import ciw  # type: ignore[import-untyped]

from benchmarks.measure import Row, timed
from engine.simulation import SimulationSettings, simulate
from tests.cities import one_atom_city, plain_city

UNITS, CALLS_PER_HOUR, SERVICE_MINUTES = 9, (1.5, 2.0, 3.0), 60.0
CALLS = 200_000


def ciw_records(units: int, calls_per_hour: Sequence[float], minutes: float, seed: int) -> list[Any]:
    """The queue of `one_atom_city`. Its classes are "p0", the most urgent, "p1" and so on."""
    names = [f"p{at}" for at in range(len(calls_per_hour))]
    network = ciw.create_network(
        arrival_distributions={
            name: [ciw.dists.Exponential(rate / 60)] for name, rate in zip(names, calls_per_hour, strict=True)
        },
        service_distributions={name: [ciw.dists.Exponential(1 / SERVICE_MINUTES)] for name in names},
        priority_classes={name: at for at, name in enumerate(names)},
        number_of_servers=[units],
    )
    ciw.seed(seed)
    queue = ciw.Simulation(network)
    queue.simulate_until_max_time(minutes)
    return list(queue.get_all_records())


def run() -> Iterator[Row]:
    """Both sides are timed with their summaries. Ours is not credited with the calls of its warm-up."""
    study = one_atom_city(UNITS, CALLS_PER_HOUR, SERVICE_MINUTES)
    settings = SimulationSettings(calls=CALLS // 10, min_replications=10, max_replications=10)
    simulate(study, settings=settings)
    ours = timed(lambda: simulate(study, settings=settings), 5)
    theirs = timed(lambda: ciw_records(UNITS, CALLS_PER_HOUR, CALLS / sum(CALLS_PER_HOUR) * 60, 0))
    work = f"Simulate {CALLS:,} calls: {UNITS} units, {len(CALLS_PER_HOUR)} priorities"
    yield Row(work, ours, "Ciw", theirs, faster=50, remark=f"{CALLS / ours:,.0f} calls a second")
    city = plain_city(0, 500, 150)
    big = timed(lambda: simulate(city, settings=settings), 3)
    yield Row(f"Simulate {CALLS:,} calls: 150 units × 500 atoms", big, "9 units, one atom", ours)
