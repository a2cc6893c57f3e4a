"""From a roster, or any other plan, to the units of each hour and to a study with a period for each fleet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from engine.errors import InputError
from engine.messages import _, quoted
from engine.shifts.hours import Fleets, Hours, alike, hours_of
from engine.shifts.roster import Post, Roster
from engine.simulation.week import hours_are_known
from engine.study import Period, Placement, Study, Unit, natural_order
from engine.study.calendar import hours_label
from engine.study.editing import has_own_fleets
from engine.study.validation import placement_problems


def fleets_of(study: Study, plan: Roster | Placement, period: str | None = None) -> Fleets:
    """A placement holds all week or, where periods have their own fleets, in its `period`.

    A roster's units take their type's mean service time, and today's ids as far as those go.
    """
    hours = hours_of(study)
    if isinstance(plan, Placement):
        everywhere = not has_own_fleets(study)
        return tuple(plan if everywhere or hours.periods[at] == period else own for at, own in enumerate(hours.today))
    if unknown := sorted({shift.type for shift in plan.shifts} - {*hours.units.types}):
        raise InputError(
            _(
                "The fleet has no type {unknown}. It has {types}.",
                unknown=quoted(unknown),
                types=quoted(hours.units.types),
            )
        )
    ids, fleets = unit_ids(hours, plan), dict[int, Placement]()
    for own in alike(zip(hours.periods, (frozenset(each.items()) for each in plan.on_duty), strict=True)):
        on_duty, minutes = plan.on_duty[own[0]], hours.service_minutes[hours.periods[own[0]]]
        fleet = Placement(Unit(id_, *post, minutes[post[0]]) for (post, nth), id_ in ids.items() if nth < on_duty[post])
        if problems := list(placement_problems(study, fleet)):
            raise InputError([in_hours(own, problem) for problem in problems])
        fleets |= dict.fromkeys(own, fleet)
    return tuple(fleets[hour] for hour in sorted(fleets))


def in_hours(hours: tuple[int, ...], problem: str) -> str:
    return f"{hours_label(hours)}: {problem}"


def cut(study: Study, *weeks: Fleets) -> Study:
    """The same city with today's fleets, in periods through each of which these weeks' fleets stay the same."""
    hours, periods = hours_of(study), []
    for own in alike(zip(hours.periods, *weeks, strict=True)):
        name = hours.periods[own[0]]
        old = Period("", 0, study.calls_per_hour) if name is None else study.period(name)
        rates = old.calls_per_hour * (hours.calls[list(own)].mean() / (old.calls_per_hour.sum() or 1))
        name = old.name if old.hours == own else hours_label(own)
        periods.append(replace(old, name=name, hours_per_week=len(own), hours=own, calls_per_hour=rates))
    observed = study.observed
    if observed and not hours_are_known(study):  # the log's hours had no say in these periods' calls
        observed = replace(observed, hourly_calls=())
    return study.with_periods(periods, observed=observed)


def unit_ids(hours: Hours, roster: Roster) -> dict[tuple[Post, int], str]:
    """For the first, second… unit of each post. A shift that follows another there takes over the same ambulance."""
    most = Counter[Post]()
    for on_duty in roster.on_duty:
        most |= on_duty
    spare, ids = list(hours.units), {}
    wanted = [(post, nth) for post in most for nth in range(most[post])]
    # Those of the most hours first, so that the new ids are those of the part-time units.
    wanted.sort(key=lambda each: (-sum(duty[each[0]] > each[1] for duty in roster.on_duty), each))
    for at_home in (True, False):
        for post, nth in (each for each in wanted if each not in ids):
            fitting = (unit for unit in spare if unit.type == post[0] and (unit.station == post[1] or not at_home))
            if unit := next(fitting, None):
                spare.remove(unit)
                ids[post, nth] = unit.id
    new = {name: _new_ids(hours.units, name) for name in hours.units.types}
    ids |= {each: next(new[each[0][0]]) for each in wanted if each not in ids}
    return dict(sorted(ids.items(), key=lambda item: natural_order(item[1])))


def _new_ids(units: Placement, unit_type: str) -> Iterator[str]:
    taken = {unit.id for unit in units}
    return (id_ for n in count(1) if (id_ := f"{unit_type}-{n}") not in taken)
