"""Studies from a folder in the clean form."""

import csv
import tomllib
from pathlib import Path

import numpy as np

from engine.files.samples import sample_folder
from engine.study import Atom, Model, Placement, Priority, Station, Study, Unit


def load_study(source: str | Path) -> Study:
    folder = Path(source) if Path(source).is_dir() else sample_folder(str(source))

    def rows(name: str) -> list[dict[str, str]]:
        path = folder / f"{name}.csv"
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) if path.exists() else []

    settings = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    atoms = [
        Atom(r["atom"], r.get("name", ""), *(float(r[k]) if r.get(k) else None for k in ("lat", "lon", "population")))  # type: ignore[arg-type]
        for r in rows("atoms")
    ]
    priorities = [
        Priority(p["name"], tuple(map(tuple, p.get("responders", ()))), p.get("target_minutes", 15.0))
        for p in settings["priority"]
    ]
    rates = {(r["atom"], r["priority"]): float(r["calls_per_hour"]) for r in rows("arrival_rates")}
    names = {r["station"]: r["name"] for r in rows("stations")}
    times = rows("travel_times")
    return Study(
        settings["name"],
        tuple(atoms),
        tuple(Station(r["from"], names.get(r["from"], "")) for r in times),
        tuple(priorities),
        np.array([[rates[a.id, p.name] for p in priorities] for a in atoms]),
        np.array([[float(r[a.id]) for a in atoms] for r in times]),
        Placement(Unit(r["unit"], r["type"], r["station"], float(r["service_minutes"])) for r in rows("fleet")),
        Model(**settings.get("model", {})),
        settings.get("about", ""),
    )
