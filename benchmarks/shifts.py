"""A week of shifts for 40 ambulances, against one search for their placement.

`python -m benchmarks.shifts` also gives the simulated gains over the best flat roster.
"""

from collections.abc import Iterator

from benchmarks.measure import Row, timed
from engine import SearchSettings, ShiftRules, Study, optimize, plan_shifts
from engine.calls import ImportSettings, import_calls, load_log
from engine.files.reading.geography import read_stations_file
from engine.study import AS_STORED
from tests.cities import OUTSIDE, plain_city, rio, through_the_week


def run() -> Iterator[Row]:
    small = through_the_week(plain_city(0, 30, 14))
    plan_shifts(
        small, ShiftRules(starts=(7, 19)), SearchSettings(effort=0.01, method="approximate")
    )  # loads the kernels
    cities = {"a made-up city": plain_city(1, 160, 40, stations=34)} | ({"Rio": rio()} if OUTSIDE.is_dir() else {})
    for name, city in cities.items():
        study, settings = through_the_week(city), SearchSettings(move=city.fleet.types)
        week, search = (timed(lambda: work(study, settings=settings)) for work in (plan_shifts, optimize))  # noqa: B023
        yield Row(f"A week of shifts for 40 ambulances, {name}", week, "one search", search, at_most=5)


def cities_with_a_peak() -> Iterator[tuple[str, Study, int | None]]:
    yield "Made-up, 12 ambulances", through_the_week(plain_city(1, 40, 12, load=0.4, stations=12)), None
    if (folder := OUTSIDE / "virginia_beach").is_dir():
        stations = read_stations_file({"stations.csv": (folder / "stations.csv").read_bytes()})
        found = import_calls(load_log(folder / "calls.csv"), ImportSettings(stations=stations, targets={"1": 8.0}))
        for hours in (None, 15 * 168):
            yield "Virginia Beach", found.reading.require_study(), hours


if __name__ == "__main__":
    print(*run(), sep="\n", flush=True)
    for name, study, hours in cities_with_a_peak():
        plan = plan_shifts(study, unit_hours=hours)
        minutes = [f"{week.require_result().mean_response_minutes:.3f}" for week in (plan.flat, plan.figures) if week]
        gain = plan.trials(study, AS_STORED)[-1].change
        on_duty = f"{min(plan.figures.on_duty)} to {max(plan.figures.on_duty)}"
        print(name, plan.roster.unit_hours, on_duty, *minutes, gain, sep=" | ", flush=True)
