"""A study in its clean form, which reads back as the same study."""

import io
import re
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.cells import guarded
from engine.files.exports import encoded
from engine.files.figures import USUAL_SERVICE, USUAL_TRAVEL
from engine.files.fleet import idle_types
from engine.files.matching import loose
from engine.files.numbers import reads_two_ways
from engine.files.settings import FORMAT
from engine.messages import _
from engine.study import Study

Cell = str | float | None


def study_files(study: Study) -> dict[str, bytes]:
    """Every file, the fleet's even when it is empty, so that saving over an older study leaves nothing stale."""
    atoms: list[list[Cell]] = [["atom", "name", "lat", "lon", "population", "boundary"]]
    atoms += [[a.id, a.name, a.lat, a.lon, _people(a.population), a.boundary] for a in study.atoms]
    if not any(atom.boundary for atom in study.atoms):
        atoms = [row[:-1] for row in atoms]
    rates = (
        (atom.id, priority.name, rate)
        for atom, row in zip(study.atoms, study.calls_per_hour.tolist(), strict=True)
        for priority, rate in zip(study.priorities, row, strict=True)
    )
    times = ([station.id, *row] for station, row in zip(study.stations, study.travel_minutes.tolist(), strict=True))
    stations = ((s.id, s.name, s.lat, s.lon, s.atom, s.capacity) for s in study.stations)
    units = ((unit.id, unit.type, unit.station, unit.service_minutes) for unit in study.fleet)
    return {
        "atoms.csv": _csv(_line(atoms[0]), atoms[1:]),
        "arrival_rates.csv": _csv("atom,priority,calls_per_hour", rates),
        "travel_times.csv": _csv("from," + _line([atom.id for atom in study.atoms]), times),
        "stations.csv": _csv("station,name,lat,lon,atom,capacity", stations),
        "fleet.csv": _csv("unit,type,station,service_minutes", units),
        "study.toml": _toml(study),
    }


def study_zip(study: Study) -> bytes:
    return zipped(study_files(study))


def zipped(files: dict[str, bytes]) -> bytes:
    """The same bytes for the same files: the entries carry no date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def save_study(study: Study, folder: str | Path) -> None:
    """All files are written in full before the first replaces its older version. Other files are left alone."""
    files, target = study_files(study), Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target, prefix=".saving-") as staging:
            for name, data in files.items():
                Path(staging, name).write_bytes(data)
            for name in files:
                Path(staging, name).replace(target / name)
    except OSError as error:
        raise InputError(
            _(
                'The study cannot be saved in "{path}" ({reason}). Close its files, or choose another folder.',
                path=folder,
                reason=error.strerror,
            )
        ) from error


def _csv(header: str, rows: Iterable[Sequence[Cell]]) -> bytes:
    return encoded("".join(f"{line}\n" for line in [header, *map(_line, rows)]))


def _line(cells: Sequence[Cell]) -> str:
    return ",".join(map(_cell, cells))


def _cell(value: Cell) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(float(value)).removesuffix(".0")
    text = guarded(value)
    # Every usual separator is quoted, which the csv module cannot do, so that none is taken for this file's.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', text) else text


def _people(population: float | None) -> Cell:
    """A fourth decimal keeps 7.071 people from being taken for 7,071."""
    text = _cell(population)
    return text + "0" if reads_two_ways(text) else population


def _toml(study: Study) -> bytes:
    import tomli_w

    model = asdict(study.model)
    if not isinstance(study.model.queue_capacity, str):
        model["queue_capacity"] = int(study.model.queue_capacity)
    parts = [tomli_w.dumps({"format": FORMAT, "name": study.name, "about": study.about, "model": model})]
    for priority in study.priorities:
        found: dict[str, Any] = {"name": priority.name, "target_minutes": float(priority.target_minutes)}
        if priority.responders:
            found["responders"] = priority.responders
        parts.append("[[priority]]\n" + tomli_w.dumps(found))
    if choices := _choices(study):
        parts.append(tomli_w.dumps({"choices": choices}))
    return "\n".join(parts).encode()


def _choices(study: Study) -> dict[str, str]:
    """Answers to what the reader would otherwise ask, or assume, about an unusual study."""
    choices = {}
    if not USUAL_TRAVEL.admits(float(np.median(study.travel_minutes))):
        choices["travel_times.unit"] = "minutes"
    if study.fleet.units and not USUAL_SERVICE.admits(float(np.median([unit.service_minutes for unit in study.fleet]))):
        choices["fleet.service.unit"] = "minutes"
    types = {*study.fleet.types, *(name for p in study.priorities for tier in p.responders for name in tier)}
    if len(set(map(loose, types))) < len(types):
        choices["fleet.types"] = "keep"
    if idle_types(study.fleet, study.priorities):
        choices["fleet.idle"] = "keep"
    return choices
