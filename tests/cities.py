"""Studies for tests and benchmarks: the stored cases, and seeded random cities."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from engine.files import load_study
from engine.study import Atom, Model, Placement, Priority, Station, Study, Unit
from engine.study.editing import with_more_units
from engine.study.observed import Observed

DATA = Path(__file__).parent / "data"
OUTSIDE = Path(__file__).parents[2] / "shared" / "outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="other people's data is not beside the project")


@cache
def case(name):
    return load_study(DATA / name if (DATA / name).is_dir() else name)


def plain_city(seed, atoms, units, load=0.5, stations=None, **model):
    """One priority and one type, with units spread over the stations, in a square 30 minutes wide."""
    rng = np.random.default_rng(seed)
    stations = stations or min(atoms, units)
    points = rng.random((atoms, 2)) * 30
    minutes = np.linalg.norm(points[:stations, None] - points[None], axis=2) * 0.7 + 2
    service = rng.uniform(45, 65, stations)
    fleet = [Unit(f"U{n}", "BLS", f"{n % stations + 1}", float(service[n % stations])) for n in range(units)]
    rates = rng.gamma(2, size=(atoms, 1))
    rates *= load * sum(60 / unit.service_minutes for unit in fleet) / rates.sum()
    return Study(
        name=f"City {seed}",
        atoms=[Atom(f"{n + 1}", lat=y / 150 - 22, lon=x / 150 - 47) for n, (x, y) in enumerate(points.tolist())],
        stations=[Station(f"{n + 1}") for n in range(stations)],
        priorities=[Priority("all", target_minutes=10)],
        calls_per_hour=rates,
        travel_minutes=minutes,
        fleet=Placement(fleet),
        model=Model(**{"calibrate": False, **model}),
    )


def awkward_city(seed):
    """Small, with ties, shared stations, idle atoms, dedicated types and any of the model's settings."""
    rng = np.random.default_rng(seed)
    atoms, units, priorities = int(rng.integers(2, 5)), int(rng.integers(1, 6)), int(rng.integers(1, 4))
    fleet = Placement(
        Unit(f"U{n}", str(rng.choice(["A", "B", "B", "C"])), f"{rng.integers(atoms) + 1}", rng.choice([40.0, 55.0]))
        for n in range(units)
    )
    fcfs = rng.random() < 0.2

    def responders():
        types = rng.permutation(fleet.types).tolist()
        types = types if fcfs else types[: rng.integers(1, len(types) + 1)]
        cut = rng.integers(1, len(types) + 1)
        return tuple(tuple(tier) for tier in (types[:cut], types[cut:]) if tier)

    rates = rng.gamma(2, size=(atoms, priorities)) * (rng.random((atoms, priorities)) > 0.2)
    rates[0] += 0.1
    return Study(
        name=f"Awkward {seed}",
        atoms=[Atom(f"{n + 1}") for n in range(atoms)],
        stations=[Station(f"{n + 1}") for n in range(atoms)],
        priorities=[Priority(f"p{n}", responders(), float(rng.integers(4, 9))) for n in range(priorities)],
        calls_per_hour=rates * rng.uniform(0.1, 1.2) * units / rates.sum(),
        travel_minutes=rng.integers(3, 10, (atoms, atoms)),
        fleet=fleet,
        model=Model(
            dispatch=str(rng.choice(["nearest", "home_then_nearest", "home_then_random"])),
            queue_capacity=int(rng.choice([0, 1, 3])),
            discipline="fcfs" if fcfs else "priority",
            queued_travel_from=str(rng.choice(["station", "scene"])),
            calibrate=bool(rng.random() < 0.5),
        ),
    )


def one_atom_city(units, calls_per_hour, service_minutes=60.0, **model):
    """The textbook queue: identical servers, and a rate for each priority."""
    return Study(
        name="One atom",
        atoms=[Atom("1")],
        stations=[Station("1")],
        priorities=[Priority(f"p{n}") for n in range(len(calls_per_hour))],
        calls_per_hour=[calls_per_hour],
        travel_minutes=[[5.0]],
        fleet=Placement(Unit(f"U{n}", "BLS", "1", service_minutes) for n in range(units)),
        model=Model(**{"calibrate": False, **model}),
    )


def with_model(study, **settings):
    return replace(study, model=replace(study.model, **settings))


def timed(study, seed=0, variation=True):
    """With delays, factors and access times of the sizes that logs show."""
    rng = np.random.default_rng(seed)
    priorities = [
        replace(
            priority,
            target_minutes=priority.target_minutes + 3,
            handling_minutes=rng.uniform(0.5, 3),
            turnout_minutes=rng.uniform(0.3, 2),
            delay_variation=rng.uniform(0.3, 1.2) * variation,
            travel_factor=rng.uniform(0.7, 1.3),
            travel_variation=rng.uniform(0.15, 0.7) * variation,
        )
        for priority in study.priorities
    ]
    atoms = [replace(atom, access_minutes=rng.uniform(-1, 2)) for atom in study.atoms]
    return replace(study, priorities=priorities, atoms=atoms)


def shuffled(study, seed):
    """The same city with its atoms, stations and units listed in another order."""
    rng = np.random.default_rng(seed)
    atoms, stations = rng.permutation(len(study.atoms)), rng.permutation(len(study.stations))
    return replace(
        study,
        atoms=[study.atoms[at] for at in atoms],
        stations=[study.stations[at] for at in stations],
        calls_per_hour=study.calls_per_hour[atoms],
        travel_minutes=study.travel_minutes[np.ix_(stations, atoms)],
        fleet=Placement(study.fleet.units[at] for at in rng.permutation(len(study.fleet))),
    )


@cache
def san_francisco():
    """spopt's 205 tracts and 16 sites. Its metres stand in for minutes, and its people for calls."""
    import pandas as pd

    table = pd.read_csv(OUTSIDE / "san_francisco_sites" / "distances.csv", dtype={"DestinationName": str})
    metres = table.pivot(index="name", columns="DestinationName", values="distance")
    people = table.groupby("DestinationName")["demand"].first()[metres.columns]
    return Study(
        name="San Francisco",
        atoms=[Atom(tract, population=float(count)) for tract, count in people.items()],
        stations=[Station(site) for site in metres.index],
        priorities=[Priority("all")],
        calls_per_hour=people.to_numpy()[:, None] / 1e5,
        travel_minutes=metres.to_numpy(),
    )


@cache
def outside_city(name):
    """Washington or Rio de Janeiro, without a fleet."""
    choices = {"washington": "62.4", "rio": str(731 * 24)}
    return load_study(OUTSIDE / name, {"arrival_rates.span_hours": choices[name]})


def staffed(study, units, load, **model):
    """The city with this many units, near its calls, and with its calls scaled to that load."""
    rates = study.calls_per_hour * load * units / study.calls_per_hour.sum()
    return with_model(
        with_more_units(replace(study, fleet=Placement(), calls_per_hour=rates), "BLS", units, 60), **model
    )


def tiered(study):
    """Every fifth unit is advanced, and takes the urgent quarter of the calls but no others."""
    fleet = Placement(replace(unit, type="BLS" if at % 5 else "ALS") for at, unit in enumerate(study.fleet))
    priorities = [Priority("red", (("ALS",), ("BLS",)), 8), Priority("green", (("BLS",),), 15)]
    rates = study.calls_per_hour.sum(axis=1, keepdims=True) * [0.25, 0.75]
    return replace(study, fleet=fleet, priorities=priorities, calls_per_hour=rates)


@cache
def rio():
    """Rio de Janeiro's 160 atoms and 34 bases, with 8 advanced and 32 basic ambulances."""
    study = replace(outside_city("rio"), fleet=Placement())
    study = with_more_units(with_more_units(study, "USA", 8, 70), "USB", 32, 70)
    first, *others = study.priorities
    priorities = [replace(first, responders=(("USA",), ("USB",)))]
    return replace(study, priorities=priorities + [replace(each, responders=(("USB",), ("USA",))) for each in others])


@cache
def metropolis():
    """A made-up city of 2,000 atoms, 200 stations and 300 ambulances."""
    return plain_city(1, 2000, 300, stations=200)


def through_the_week(study, swing=0.5, weekend=1.0):
    """With a long log's hourly profile: a peak at two in the afternoon, `swing` above the mean."""
    hours = np.arange(168)
    calls = (1 + swing * np.cos((hours - 14) * np.pi / 12)) * np.where(hours >= 120, weekend, 1)
    calls *= study.calls_per_hour.sum() / calls.mean()
    return replace(study, observed=Observed(round(calls.mean() * 1e9), 1e9, hourly_calls=tuple(calls.tolist())))
