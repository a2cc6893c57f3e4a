"""Fit a study to the earlier part of a log, and set what it predicts against the later part."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from engine.arrays import Ints
from engine.calls.backtest_clock import Clock
from engine.calls.building import Built, build_study
from engine.calls.inference import answered_by
from engine.calls.reading.zones import named_atoms
from engine.calls.records import Calls
from engine.calls.settings import ImportSettings
from engine.calls.span import HOUR, day_of, seconds_of
from engine.calls.summary import grouped
from engine.errors import AmbuplanError, InputError
from engine.hypercube import choose_method
from engine.hypercube.curves import Curves, Tally, response_curves
from engine.hypercube.evaluation import all_units
from engine.hypercube.method import SECONDS_A_DROP
from engine.hypercube.solver import prepare, prepare_week
from engine.measures import RESPONSE
from engine.messages import _
from engine.progress import Progress, portion, silent
from engine.study import AS_STORED, Placement, Study
from engine.study.backtest import AtomError, Backtest, Group, Obstacle, Times, UnitKind
from engine.study.periods import HOURS_A_WEEK

EARLIER_SHARE = 2 / 3
FEWEST_DAYS, FEWEST_CALLS = 2, 100  # in each part
FEWEST_IN_GROUP = 20  # fewer say little, and might say where one call was


def backtest_calls(
    calls: Calls,
    settings: ImportSettings,
    base: Study | None = None,
    split: dt.date | None = None,
    progress: Progress = silent,
) -> Backtest:
    """Of the study that `build_study` makes. `split` is the later part's first day, by default two thirds along.

    A log that cannot be tested is refused.
    """
    timed = calls.received[~np.isnan(calls.response_minutes)]
    if not len(timed):
        raise _Untestable(_("The log has no times of arrival on scene, so there is nothing to predict."), "no_arrivals")
    days = np.unique((calls.span.first_hour + np.flatnonzero(calls.span.covered)) // 24) * 24.0 * HOUR
    split = split or day_of(days[min(round(EARLIER_SHARE * len(days)), len(days) - 1)])
    (days_before, days_after), (before, after) = (np.bincount(t >= seconds_of(split), None, 2) for t in (days, timed))
    if min(days_before, days_after) < FEWEST_DAYS or min(before, after) < FEWEST_CALLS:
        sentence = _(
            "The log, from {first} to {last}, is too short to split on {split}. Each part needs {days} days and "
            "{calls} calls with a time of arrival, and they would have {before:,} and {after:,} such calls.",
            first=calls.span.days[0],
            last=calls.span.days[1],
            split=split,
            days=FEWEST_DAYS,
            calls=FEWEST_CALLS,
            before=before,
            after=after,
        )
        raise _Untestable(sentence, "too_short")
    earlier = calls.between(None, split)
    if calls.assigned_by == "name" and not base and not settings.zones:
        earlier = _recentred(earlier)
    built = build_study(earlier, settings, base, progress=portion(progress, 0, 0.6))
    return _Trial(built, earlier, calls.between(split, None)).result()


def backtest_or_obstacle(calls: Calls, settings: ImportSettings, base: Study | None, progress: Progress) -> Backtest:
    """For an import, which goes on though its log cannot be tested."""
    try:
        return backtest_calls(calls, settings, base, progress=progress)
    except AmbuplanError as error:
        return Backtest(error.obstacle if isinstance(error, _Untestable) else "no_figures")


class _Untestable(InputError):
    def __init__(self, sentence: str, obstacle: Obstacle) -> None:
        super().__init__(sentence)
        self.obstacle = obstacle


def _recentred(calls: Calls) -> Calls:
    """Zones that are known only by name lie where their calls do, and the later calls may have no say in that."""
    lon, lat = calls.point.T
    found = {atom.id: atom for atom in named_atoms(calls.atom, [atom.id for atom in calls.atoms], lat, lon)[0]}
    return replace(calls, atoms=tuple(found.get(atom.id, atom) for atom in calls.atoms))


@dataclass(frozen=True)
class _Trial:
    """`built` comes from the `earlier` calls alone."""

    built: Built
    earlier: Calls
    later: Calls

    def result(self) -> Backtest:
        later, curves = self.later, self._model[1]
        whole = curves.by_part.merged(np.zeros(len(curves.by_part.calls), dtype=np.int64), 1)
        overall, *by_priority = self._groups([""], np.zeros_like(later.atom), whole)
        by_atom = self._groups([atom.id for atom in later.atoms], later.atom, curves.by_atom)
        unit_kind, by_unit = self._by_unit()
        return Backtest(
            first_day=self.earlier.span.days[0].isoformat(),
            split=later.span.days[0].isoformat(),
            last_day=later.span.days[1].isoformat(),
            earlier_calls=_timed(self.earlier),
            later_calls=overall.calls,
            whole_minutes=self._clock.whole_minutes,
            overall=overall,
            by_priority=tuple(by_priority),
            by_period=self._by_period(),
            by_atom=by_atom,
            by_unit=by_unit,
            unit_kind=unit_kind,
            curves=tuple(
                self._clock.curve(name, later.response_minutes[own], whole.of(0, at))
                for at, name, own in _by_priority(later, np.arange(len(later.atom)))
                if name
            ),
            atom_errors=tuple(filter(None, (_atom_error(group.priority, by_atom) for group in by_priority))),
        )

    def _by_period(self) -> tuple[Group, ...]:
        periods = [period for period in self.built.study.periods if period.calls_per_hour.any()]
        of_hour = np.full(HOURS_A_WEEK, -1)
        for at, period in enumerate(periods):
            of_hour[list(period.hours)] = at
        return self._groups([period.name for period in periods], of_hour[self.later.week_hour], self._model[1].by_part)

    def _by_unit(self) -> tuple[UnitKind, tuple[Group, ...]]:
        """By station where the log does not name the study's ambulances."""
        study, (everyone, curves) = self.built.study, self._model
        answered = answered_by(self.later, study, self.built.inference)
        names, codes, homes = list(study.station_index), answered.station, [unit.station for unit in everyone]
        if has_units := (answered.unit >= 0).any():
            names, codes, homes = list(answered.units), answered.unit, [unit.id for unit in everyone]
        tally = curves.by_unit.merged(np.array([names.index(name) for name in homes]), len(names))
        return "unit" if has_units else "station", self._groups(names, codes, tally, each_priority=False)

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.later.in_whole_minutes, np.array([p.target_minutes for p in self.built.study.priorities]))

    @cached_property
    def _model(self) -> tuple[Placement, Curves]:
        study = self.built.study
        fleets = {period.name: study.in_period(period.name).fleet for period in study.periods}
        everyone = all_units(fleets.values() or [study.fleet])
        method = choose_method(study, fleets.values() or [everyone], AS_STORED, SECONDS_A_DROP)
        if fleets:
            solver = prepare_week(study, everyone, fleets, AS_STORED, method)
        else:
            solver = prepare(study, everyone, AS_STORED, method)
        return everyone, response_curves(solver.own_parts(), self._clock.times)

    @cached_property
    def _naive(self) -> dict[str, Times]:
        calls = self.earlier
        return {
            name: self._clock.observed(calls.response_minutes[own], calls.priority[own])
            for _at, name, own in _by_priority(calls, np.arange(len(calls.atom)))
        }

    def _groups(self, names: Sequence[str], codes: Ints, tally: Tally, each_priority: bool = True) -> tuple[Group, ...]:
        """`codes` are the later calls' indexes in `names`, which go with `tally`."""
        clock, later, found = self._clock, self.later, []
        earlier_share = _timed(self.earlier) / (_timed(self.earlier) + _timed(later))
        for row, (name, members) in enumerate(grouped(codes, names)):
            for at, priority, own in islice(_by_priority(later, members), None if each_priority else 1):
                if (model := tally.of(row, at)).calls.any():
                    seen = later.response_minutes[own], later.priority[own]
                    naive, margin = self._naive.get(priority, self._naive[""]), clock.margin(*seen, earlier_share)
                    found.append(
                        Group(name, priority, len(own), clock.observed(*seen), clock.predicted(model), naive, margin)
                    )
        return tuple(found)


def _by_priority(calls: Calls, members: Ints) -> Iterator[tuple[int | None, str, Ints]]:
    """Those of some calls that have a time of arrival: all together, and then each priority's, if they are enough."""
    members = members[~np.isnan(calls.response_minutes[members])]
    if len(members) >= FEWEST_IN_GROUP:
        yield None, "", members
    priorities = calls.priority[members]
    for at, priority in enumerate(calls.priorities):
        if len(own := members[priorities == at]) >= FEWEST_IN_GROUP:
            yield at, priority.name, own


def _timed(calls: Calls) -> int:
    return int(np.count_nonzero(~np.isnan(calls.response_minutes)))


def _atom_error(priority: str, by_atom: Sequence[Group]) -> AtomError | None:
    own = [group for group in by_atom if group.priority == priority]
    if len(own) < 2:
        return None
    errors = [[g.error(RESPONSE.key), g.naive.response_minutes - g.observed.response_minutes] for g in own]
    model, naive = np.average(np.abs(errors), axis=0, weights=[group.calls for group in own]).round(4).tolist()
    return AtomError(priority, len(own), model, naive)
