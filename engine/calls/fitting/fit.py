"""The steps of the fit, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.calls.fitting.crews import find_crews
from engine.calls.fitting.homes import Distances, find_homes
from engine.calls.fitting.responders import with_responders
from engine.calls.fitting.sentences import about_fleet, about_timing
from engine.calls.fitting.slope import find_line
from engine.calls.fitting.staffing import ANYWHERE, Staffing, find_staffing
from engine.calls.fitting.stages import Sample, find_stages
from engine.calls.fitting.timing import PRIVATE_CALLS, with_timing
from engine.calls.fitting.units import infer_units, with_room, with_units
from engine.calls.inference import SURE, Inference, InferredUnit
from engine.calls.records import Calls
from engine.calls.settings import ImportSettings
from engine.calls.span import day_of
from engine.calls.summary import with_stays
from engine.calls.times.stamps import DAY
from engine.errors import AmbuplanError
from engine.hypercube.evaluation import all_units
from engine.messages import _, quoted
from engine.progress import Progress
from engine.study import Placement, Study
from engine.study.periods import HOURS_A_WEEK

# Days and calls. The part of the log that shows the fleet has both of the least, and either of the plenty.
LEAST_FOR_FLEET, PLENTY_FOR_FLEET = (28, 10_000), (180, 60_000)


def fit_study(
    study: Study, calls: Calls, settings: ImportSettings, is_new: bool, progress: Progress
) -> tuple[Study, Inference]:
    """`study` has the log's rates already. One that is not new keeps its fleet, if it has any, and its responders."""
    findings, unfitted = list[str](), list[str]()
    study = _with_aggregates(study, calls)
    sample = Sample(calls, find_stages(calls, unfitted))
    recent = _recent(calls)
    stages = sample.stages if recent is calls else find_stages(recent, [])
    stand_ins, distances = is_new and not settings.stations, Distances(study, recent)
    progress(0.1)
    crews = find_crews(recent, findings)
    staffing = find_staffing(study, recent, crews, find_homes(distances, crews, stages, stand_ins))
    progress(0.4)

    kind, keeps_own = staffing.kind, bool(study.fleet.units) and settings.fleet is None
    has_work = "unit" in calls.columns or stages.has_responses or not np.isnan(calls.service_minutes).all()
    if keeps_own:
        kind, units = "given", _own_units(study)
    else:
        units = infer_units(study, recent, staffing, stages) if has_work else []
        if settings.fleet is None:
            study = with_units(with_room(study, units), units)
            findings += about_fleet(study, recent, staffing, units, stand_ins, unfitted)
        else:
            kind, units = "given", _corrected(study, settings.fleet, settings.duty, units)
            study = with_units(study, units)
    if is_new:
        study = with_responders(study, recent, staffing.by_type(len(calls.types)), findings)

    stations = staffing.station if kind != "given" else _given_stations(study, staffing, units, findings)
    line = find_line(distances, crews, stations, stages, sample.main)
    progress(0.6)
    try:
        study = with_timing(study, sample, line, is_new, unfitted)
    except AmbuplanError as error:
        unfitted.append(_("Delays and travel times could not be fitted. {problem}", problem=str(error)))
    else:
        findings += about_timing(study, sample, line, is_new, unfitted)
    progress(1)
    squads = {
        name: study.stations[station].id
        for site, station in zip(crews.site, staffing.station, strict=True)
        if (name := crews.sites[site]) and station != ANYWHERE
    }
    return study, Inference(kind, tuple(units), tuple(findings), tuple(unfitted), squads)


def _with_aggregates(study: Study, calls: Calls) -> Study:
    assert study.observed
    by_atom = tuple(each for each in study.observed.response_by_atom if each.count >= PRIVATE_CALLS)
    return replace(study, observed=replace(with_stays(study.observed, calls), response_by_atom=by_atom))


def _recent(calls: Calls) -> Calls:
    """Of a long log, the latest part shows today's fleet well enough, and better than the rest."""
    received = calls.received

    def start_of(days: int, count: int) -> tuple[float, float]:
        return received[-1] - days * DAY, received[-min(count, len(received))]

    first = min(*start_of(*LEAST_FOR_FLEET), max(start_of(*PLENTY_FOR_FLEET)))
    return calls if first <= received[0] else calls.between(day_of(first), None)


def _own_units(study: Study) -> list[InferredUnit]:
    fleets = {period.name: study.in_period(period.name).fleet for period in study.periods}
    everyone, ids = all_units([study.fleet, *fleets.values()]), {name: {u.id for u in fleets[name]} for name in fleets}
    return _corrected(
        study, everyone, {unit.id: [name for name in ids if unit.id in ids[name]] for unit in everyone}, []
    )


def _corrected(
    study: Study, fleet: Placement, duty: Mapping[str, Sequence[str]], inferred: Sequence[InferredUnit]
) -> list[InferredUnit]:
    known, every = {each.unit.id: each for each in inferred}, [period.name for period in study.periods]
    units = []
    for unit in fleet:
        old = known.get(unit.id)
        periods = [study.period(name) for name in duty.get(unit.id, (old and old.periods) or every) if every]
        hours = sum(period.hours_per_week for period in periods) if every else HOURS_A_WEEK
        names = tuple(period.name for period in periods)
        units.append(InferredUnit(unit, "given", 1.0, old.calls if old else 0, hours, names, hours > 0))
    return units


def _given_stations(study: Study, staffing: Staffing, units: Sequence[InferredUnit], findings: list[str]) -> Ints:
    """Where each crew set off from: the station given for its id, unless the log is sure of another."""
    given, stations = {each.unit.id: study.station_index[each.unit.station] for each in units}, staffing.station.copy()
    elsewhere = []
    for crew, name in enumerate(staffing.crews.names if staffing.crews.are_vehicles else ()):
        if name not in given or given[name] == stations[crew]:
            continue
        if stations[crew] != ANYWHERE and staffing.homes[crew].sureness >= SURE:
            elsewhere.append(name)
        else:
            stations[crew] = given[name]
    if elsewhere:
        findings.append(_("By the log, {units} waited at other stations than those given.", units=quoted(elsewhere)))
    return stations
