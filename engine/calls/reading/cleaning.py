"""A log's calls, each with its atom, priority and times."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath

import numpy as np

from engine.arrays import Ints
from engine.calls.choosing.labels import MOST_TYPES
from engine.calls.reading.columns import known_places, likeliest, middle_of
from engine.calls.reading.log import Log
from engine.calls.reading.losses import ask_about_incomplete, ask_about_losses, loss_warnings, undated_example
from engine.calls.reading.rows import Trips, read_trips
from engine.calls.reading.strays import strays
from engine.calls.reading.streets import streets_around
from engine.calls.reading.zones import NO_PLACE, OUTSIDE, assign_atoms, row_points
from engine.calls.records import Calls, Incomplete
from engine.calls.settings import ImportSettings
from engine.calls.span import day_of, find_span
from engine.calls.times.moments import read_times
from engine.errors import InputError
from engine.files.reading.findings import Report, shown
from engine.files.reading.matching import Matcher
from engine.files.reading.priorities import order_priorities
from engine.messages import _, quoted, translated
from engine.progress import Progress
from engine.study import Priority, Study
from engine.study.validation import MOST_PRIORITIES

ONLY_TYPE = "Ambulance"
NO_PRIORITY, LEFT_OUT = -1, -2
_MOST_PRIORITIES_TO_MATCH = 30


def clean_calls(
    log: Log,
    columns: Mapping[str, str],
    settings: ImportSettings,
    base: Study | None,
    dropped: Counter[str],
    report: Report,
    warnings: list[str],
    progress: Progress,
) -> Calls | None:
    """None while a question is open."""
    places = known_places(settings, base)
    points = row_points(log, columns, places, report)
    city = middle_of(places if points is None or np.isnan(points).all() else points)
    timed = read_times(log, columns, settings, city, report, warnings)
    if timed is None or points is None:
        return None
    times, time_zone = timed
    examples = {"no_time": undated_example(log, columns, times["received"])}
    trips = read_trips(log, columns, times, settings, dropped, warnings)
    received = trips.received[trips.starts]
    stray = strays(received, settings)
    if stray.any():
        examples["stray_date"] = _(
            "Calls dated far from the rest, such as on {day}, are left out: {count:,}. To count them, set the "
            "first and last day.",
            day=day_of(received[stray][0]),
            count=int(stray.sum()),
        )
        warnings.append(examples["stray_date"])
    span = find_span(received[~stray], time_zone, settings, report, warnings)
    points, zones = points[trips.first_known(np.isfinite(points[:, 0]))], base.atoms if base else settings.zones
    points[stray] = np.nan  # or they would have a say in where a zone lies
    atoms, atom, method = assign_atoms(log, columns, trips, settings, zones, points, warnings)
    priorities, priority = _priorities(log, columns.get("priority"), trips, base, report)
    streets = None
    if settings.streets and not report.failed:
        streets, atoms, atom = streets_around(atoms, atom, settings, base, report, progress)
    kept = np.ones(len(received), dtype=bool)
    faults = {"stray_date": stray, "no_place": atom == NO_PLACE, "outside_atoms": atom == OUTSIDE}
    for reason, calls in {**faults, "no_priority": priority < 0}.items():
        dropped[reason] = int(np.count_nonzero(kept & calls))
        kept &= ~calls
    if report.failed:
        return None
    if not kept.any():
        sentence = _("No call has both an atom and a priority. Check the zones, and which column is latitude.")
        raise InputError(f"{sentence} {likeliest(log, 'zone')}")
    wanted = ~stray & (priority != LEFT_OUT)
    outside, lacking = wanted & (atom == OUTSIDE), wanted & (atom != OUTSIDE) & ~kept
    warnings += loss_warnings(int(lacking.sum()), int(outside.sum()), int(wanted.sum()), settings.scale_up)
    ask_about_losses(log.rows, dropped, examples, report)
    if settings.scale_up:
        ask_about_incomplete(int(lacking.sum()), int(wanted.sum()), report)
    if report.failed:
        return None
    inside_share = 1 - outside.sum() / np.count_nonzero(wanted & (atom != NO_PLACE))
    added = np.flatnonzero(lacking & settings.scale_up)
    weight = np.where(atom[added] == NO_PLACE, inside_share, 1.0)
    chosen = np.flatnonzero(kept)
    chosen = chosen[np.argsort(received[chosen], kind="stable")]
    trip_type, types = _coded(log, columns.get("unit_type"), trips, [translated(ONLY_TYPE)])
    if len(np.unique(trip_type)) > MOST_TYPES:
        raise InputError(_('"{column}" has too many values to be the ambulance type.', column=columns["unit_type"]))
    trip_unit, units = _coded(log, columns.get("unit"), trips, [])
    trip_squad, squads = _coded(log, columns.get("station"), trips, [])
    return Calls(
        name=PurePath(log.name).stem,
        columns=columns,
        atoms=atoms,
        priorities=priorities,
        types=types,
        units=units,
        squads=squads,
        span=span,
        assigned_by=method,
        atom=atom[chosen],
        priority=priority[chosen],
        point=points[chosen],
        lead=trips.starts[chosen],
        trips=trips,
        trip_type=np.where(kept[trips.call], trip_type, -1),
        trip_unit=trip_unit,
        trip_squad=trip_squad,
        incomplete=Incomplete(received[added], atom[added], priority[added], weight),
        streets=streets,
    )


def _coded(log: Log, header: str | None, trips: Trips, without: list[str]) -> tuple[Ints, list[str]]:
    if header is None:
        return np.full(len(trips.row), len(without) - 1), without
    codes, values = log.coded(header)
    return codes[trips.row], values


def _priorities(
    log: Log, header: str | None, trips: Trips, base: Study | None, report: Report
) -> tuple[tuple[Priority, ...], Ints]:
    """A call whose rows disagree takes the most urgent. One without a priority gets NO_PRIORITY, or LEFT_OUT if
    the user has set its priority aside.
    """
    if base and len(base.priorities) > 1 and header is None:
        raise InputError(_("The study has several priorities. Choose the log's column of priorities."))
    if header is None or (base and len(base.priorities) == 1):
        return base.priorities if base else (Priority(_("all")),), np.zeros(len(trips.starts), dtype=np.int64)
    codes, values = _coded(log, header, trips, [])
    used = {values[code]: code for code in np.flatnonzero(np.bincount(codes + 1)[1:])}
    if not 0 < len(used) <= (_MOST_PRIORITIES_TO_MATCH if base else MOST_PRIORITIES):
        raise InputError(
            _(
                '"{column}" has {count:,} different values ({values}), and a study has from 1 to {most} priorities. '
                "Choose another column, or none.",
                column=header,
                count=len(used),
                values=quoted(map(shown, used), most=4),
                most=MOST_PRIORITIES,
            )
        )
    priorities = base.priorities if base else tuple(map(Priority, order_priorities(list(used), report)))
    names = [priority.name for priority in priorities]
    matcher, index = Matcher(names), np.full(len(values) + 1, len(names) + 1)
    for value, code in used.items():
        at = matcher.find(value)
        if at is None:
            question = _('Which of the study\'s priorities is "{value}" in the log?', value=shown(value))
            options = {**{name: name for name in names}, "-": _("None: leave these calls out")}
            at = matcher.find(report.choose(f"priority.{value}", question, options, None) or "")
        index[code] = len(names) if at is None else at
    urgent = np.minimum.reduceat(index[codes], trips.starts)
    return priorities, np.select([urgent < len(names), urgent == len(names)], [urgent, LEFT_OUT], NO_PRIORITY)
