"""`python -m benchmarks.accuracy`: the approximation's errors, on cities that its constants were not fitted to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine import Scenario, Study, evaluate
from engine.simulation import SimulationSettings, simulate
from tests.cities import OUTSIDE, case, outside_city, plain_city, staffed, tiered

LOADS = (0.2, 0.35, 0.5, 0.6, 0.7)


def small_cities(loads: tuple[float, ...], fewest: int = 8, count: int = 140) -> Iterator[Study]:
    for n in range(count):
        units, queue = fewest + n % 7, (0, "unlimited", 5)[n % 3]
        stations = max((units, units, units // 2, units // 3 + 1)[n % 4], 1)
        yield plain_city(
            1000 + n, 30, units, loads[n % len(loads)], stations, calibrate=n % 11 < 4, queue_capacity=queue
        )


def samples() -> Iterator[Study]:
    for name in ("bauru", "ribeirao_preto", "duque_de_caxias", "three_priorities"):
        study = case(name)
        load = study.calls_per_hour.sum() * study.fleet.mean_service_minutes() / 60 / len(study.fleet)
        yield from (replace(study, calls_per_hour=study.calls_per_hour * wanted / load) for wanted in LOADS)


def large_cities(name: str, loads: tuple[float, ...]) -> Iterator[Study]:
    for n, (units, load) in enumerate((units, load) for units in (40, 60, 90, 120, 150) for load in loads):
        city = (
            plain_city(2000 + n, 300, units, load, (units, units // 2)[n % 2])
            if name == "random"
            else staffed(outside_city(name), units, load)
        )
        yield tiered(replace(city, model=replace(city.model, queue_capacity=10))) if n % 4 == 3 else city


def mixed(study: Study) -> Study:
    study = tiered(replace(study, model=replace(study.model, queue_capacity=5)))
    return replace(study, priorities=[replace(study.priorities[0], responders=(("ALS", "BLS"),)), study.priorities[1]])


def report(name: str, studies: Iterator[Study], simulated: bool = False) -> None:
    errors = []
    for study in studies:
        ours = evaluate(study, None, Scenario(), "approximate")
        truth = (
            simulate(study, settings=SimulationSettings(precision=0.004))
            if simulated
            else evaluate(study, method="exact")
        )
        found, wanted = ours.to_dict(), truth.to_dict()
        workloads = [
            abs(one["workload"] - other["workload"]) for one, other in zip(found["units"], wanted["units"], strict=True)
        ]
        errors.append(
            [
                abs(found["mean_response_minutes"] / wanted["mean_response_minutes"] - 1),
                max(workloads),
                bool(ours.caveats),
            ]
        )
    response, workload, flagged = np.array(errors).T
    over = (response > 0.03) if simulated else (response > 0.02) | (workload > 0.02)
    print(
        f"| {name} | {len(errors)} | {response.mean():.2%} | {response.max():.2%} | {workload.max():.3f} | "
        f"{over.sum()} ({(over & (flagged > 0)).sum()} flagged) |",
        flush=True,
    )


if __name__ == "__main__":
    print(
        "| Cities | Cases | Mean error in response | Worst | Worst error in a workload | Past the target "
        "|\n|---|---|---|---|---|---|"
    )
    report("Samples, 20–70% load", samples())
    report("Random, 8–14 units, 20–70%", small_cities(LOADS))
    report(
        "The same with two types and priorities",
        (tiered(replace(c, model=replace(c.model, queue_capacity=5))) for c in small_cities(LOADS, count=70)),
    )
    report(
        "The same with `home_then_random`",
        (replace(c, model=replace(c.model, dispatch="home_then_random")) for c in small_cities(LOADS, count=35)),
    )
    report("The same with types that only one priority treats alike", map(mixed, small_cities(LOADS, count=70)))
    report("Random, 8–14 units, 80–90%", small_cities((0.8, 0.9), count=42))
    report("Random, 2–8 units, 20–70%", small_cities(LOADS, 2, 70))
    for city in ("random", *(("washington", "rio") if OUTSIDE.is_dir() else ())):
        report(f"{city.capitalize()}, 40–150 units, 25–70%", large_cities(city, (0.25, 0.55, 0.7)), simulated=True)
    report("Random, 40–150 units, 85%", large_cities("random", (0.85,)), simulated=True)
