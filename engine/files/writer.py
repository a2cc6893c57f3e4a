"""A study in its clean form, which reads back as the same study."""

import io
import re
import tomllib
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.disk import patiently, replacing
from engine.errors import InputError
from engine.files.exports import encoded
from engine.files.reading.cells import guarded
from engine.files.reading.fleet import idle_types
from engine.files.reading.matching import loose
from engine.files.reading.numbers import reads_two_ways
from engine.files.reading.observed import OBSERVED_FILE, observed_bytes
from engine.files.reading.settings import FORMAT, setting_keys
from engine.files.reading.sheets.quantities import USUAL_SERVICE, USUAL_TRAVEL
from engine.files.reading.streets.stored import STREETS_FILE, streets_bytes
from engine.messages import _
from engine.study import Atom, Station, Study, TravelEstimate, Unit
from engine.study.editing import has_own_fleets
from engine.study.parts import TIMING_LIMITS

Cell = str | float | None


def study_files(study: Study) -> dict[str, bytes]:
    """Every file, the fleet's even when it is empty, so that saving over an older study leaves nothing stale."""
    atoms = [vars(atom) for atom in study.atoms]
    unused = [name for name in ("boundary", "access_minutes") if not any(atom[name] for atom in atoms)]
    files = {
        "atoms.csv": _records_csv(Atom, atoms, unused),
        "arrival_rates.csv": _rates_csv(study),
        "travel_times.csv": _travel_csv(study, study.travel_minutes),
        "stations.csv": _records_csv(Station, map(vars, study.stations)),
        "fleet.csv": _fleet_csv(study),
        "study.toml": _toml(study),
    }
    for period, name in zip(study.periods, _travel_files([period.name for period in study.periods]), strict=True):
        if period.travel_minutes is not None:
            files[name] = _travel_csv(study, period.travel_minutes)
    if study.streets:
        files[STREETS_FILE] = streets_bytes(study.streets)
    return files | ({} if study.observed is None else {OBSERVED_FILE: observed_bytes(study.observed, study.backtest)})


def _rates_csv(study: Study) -> bytes:
    layers = [([period.name], period.calls_per_hour) for period in study.periods] or [([], study.calls_per_hour)]
    rows = (
        (atom.id, priority.name, rate, *period)
        for period, rates in layers
        for atom, row in zip(study.atoms, rates.tolist(), strict=True)
        for priority, rate in zip(study.priorities, row, strict=True)
    )
    return _csv("atom,priority,calls_per_hour" + (",period" if study.periods else ""), rows)


def _travel_csv(study: Study, minutes: Floats) -> bytes:
    rows = ([station.id, *row] for station, row in zip(study.stations, minutes.tolist(), strict=True))
    return _csv("from," + _line([atom.id for atom in study.atoms]), rows)


def _fleet_csv(study: Study) -> bytes:
    if not has_own_fleets(study):
        return _records_csv(Unit, map(vars, study.fleet))
    units = (vars(unit) | {"period": period.name} for period in study.periods for unit in period.fleet or ())
    return _records_csv(Unit, units, more=["period"])


def _records_csv(
    kind: type, records: Iterable[dict[str, Cell]], unused: Sequence[str] = (), more: Sequence[str] = ()
) -> bytes:
    """A column for each field. That of the id is named after the kind."""
    keys = [*(part.name for part in fields(kind) if part.name not in unused), *more]
    header = _line([kind.__name__.lower() if key == "id" else key for key in keys])
    return _csv(header, ([_one_way(record[key]) for key in keys] for record in records))


def _travel_files(periods: Sequence[str]) -> list[str]:
    """A period whose name would not make a file name of its own on every system goes by its position."""
    lowered = [name.lower() for name in periods]
    safe = re.compile(r"(?!period-)[a-z0-9][a-z0-9_ -]{0,59}(?<! )")
    tags = [
        name if name.isascii() and safe.fullmatch(low) and lowered.count(low) == 1 else f"period-{at}"
        for at, (name, low) in enumerate(zip(periods, lowered, strict=True), 1)
    ]
    return [f"travel_times.{tag}.csv" for tag in tags]


def study_zip(study: Study) -> bytes:
    return zipped(study_files(study))


def zipped(files: dict[str, bytes]) -> bytes:
    """The same bytes for the same files: the entries carry no date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_STORED if name == STREETS_FILE else zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def save_study(study: Study, folder: str | Path) -> None:
    """All files are written in full before the first replaces its older version. Unrelated files are left alone."""
    files, target = study_files(study), Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        with ExitStack() as staging:
            for name, data in files.items():
                staging.enter_context(replacing(target / name)).write_bytes(data)
            _clear_stale(target, files)
    except OSError as error:
        raise InputError(
            _(
                'The study cannot be saved in "{path}" ({reason}). Close its files, or choose another folder.',
                path=folder,
                reason=error.strerror,
            )
        ) from error


def _clear_stale(folder: Path, files: dict[str, bytes]) -> None:
    """What would be read as part of the new study. A table that the older study does not claim is only renamed."""
    try:
        older = tomllib.loads((folder / "study.toml").read_text("utf-8-sig"))
        own = _travel_files([str(period["name"]) for period in older.get("period", [])])
    except (OSError, ValueError, KeyError, TypeError):
        own = []
    for path in sorted(folder.iterdir()):
        if path.name in files or not path.is_file():
            continue
        if path.name in (*own, OBSERVED_FILE, STREETS_FILE):
            patiently(path.unlink)
        elif re.fullmatch(r"travel_times\..+\.csv", path.name, re.IGNORECASE):
            patiently(path.replace, path.with_name(path.name + ".old"))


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


def _one_way(value: Cell) -> Cell:
    """A fourth decimal keeps 7.071 people, or minutes, from being taken for 7,071."""
    return _cell(value) + "0" if isinstance(value, float) and value > 0 and reads_two_ways(_cell(value)) else value


def _toml(study: Study) -> bytes:
    import tomli_w

    # A study without timing or streets stays in the first format, which every version reads.
    estimate = study.travel_estimate or TravelEstimate()
    is_timed = study.has_timing or bool(estimate.start_minutes)
    version = FORMAT if is_timed or study.streets or estimate.street_factor or estimate.credit else 1
    credit = {"street_credit": study.streets.credit} if study.streets else {}
    parts = [tomli_w.dumps({"format": version, "name": study.name, "about": study.about, **credit})]
    records = [
        ("[model]", study.model),
        *(("[[priority]]", priority) for priority in study.priorities),
        *(("[[period]]", period) for period in study.periods),
        *([("[travel_estimate]", study.travel_estimate)] if study.travel_estimate else []),
    ]
    for title, record in records:
        values = {
            key: _plain(getattr(record, key))
            for key in setting_keys(type(record))
            if is_timed or key not in (*TIMING_LIMITS, "start_minutes")
        }
        hours = f"hours = {listed}\n" if (listed := values.pop("hours", None)) else ""  # on one line, not 168
        parts.append(f"{title}\n{tomli_w.dumps({k: v for k, v in values.items() if v not in (None, [])})}{hours}")
    if choices := _choices(study):
        parts.append(tomli_w.dumps({"choices": choices}))
    return "\n".join(parts).encode()


def _plain(value: Any) -> Any:
    """Without NumPy's types, which TOML's writer does not know."""
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _choices(study: Study) -> dict[str, str]:
    """Answers to what the reader would otherwise ask, or assume, about an unusual study."""
    choices = {}
    if not USUAL_TRAVEL.admits(float(np.median(study.travel_minutes))):
        choices["travel_times.unit"] = "minutes"
    for period, file in zip(study.periods, _travel_files([period.name for period in study.periods]), strict=True):
        if period.travel_minutes is None:
            continue
        if file != f"travel_times.{period.name}.csv":
            choices[f"travel_times.period.{file}"] = period.name
        if not USUAL_TRAVEL.admits(float(np.median(period.travel_minutes))):
            choices[f"period.{period.name}.travel_times.unit"] = "minutes"
    fleets = [fleet for fleet in (study.fleet, *(period.fleet for period in study.periods)) if fleet]
    if not all(USUAL_SERVICE.admits(float(np.median([unit.service_minutes for unit in fleet]))) for fleet in fleets):
        choices["fleet.service.unit"] = "minutes"
    types = {name for fleet in fleets for name in fleet.types}
    types |= {name for priority in study.priorities for tier in priority.responders for name in tier}
    if len(set(map(loose, types))) < len(types):
        choices["fleet.types"] = "keep"
    if any(idle_types(fleet, study.priorities) for fleet in fleets):
        choices["fleet.idle"] = "keep"
    return choices
