"""A comparison in plain words."""

from dashboard.compare.plans import ComparedPlans, Entry
from dashboard.compare.ranks import Ranks
from dashboard.text import comparison, gains, rosters, wording
from dashboard.widgets.colours import Scale
from engine import Evaluation, GainRange
from engine.comparison import Side, gains_by_losing_calls, setbacks
from engine.measures import RESPONSE
from engine.messages import _, plural, quoted
from engine.shifts import HourlyFigures, Trial


def recommendation(compared: ComparedPlans, entry: Entry | None) -> list[str]:
    """For a report, which waits for the range of the gain."""
    claim = compared.claim(entry)
    return [*advice(compared, entry, claim.range() if claim else None), *range_basis(compared, entry)]


def range_basis(compared: ComparedPlans, entry: Entry | None) -> list[str]:
    if compared.todays_week:
        return [
            _("The margin (±) is the simulation's own chance error. It does not cover errors in your data.")
        ] * bool(compared.claim(entry))
    return [gains.range_basis(compared.stored)] if entry and entry.moves and compared.today else []


def advice(compared: ComparedPlans, entry: Entry | None, gain: GainRange | Trial | None) -> list[str]:
    """The answer first, then what it costs. Without an `entry`, today's placement is the answer.

    Where the gain can have a range, no plan is to be adopted until `gain` shows that it is sure.
    """
    today = compared.today
    if entry is None:
        if today is None:
            return [_("No placement here has figures.")]
        values = {"minutes": wording.minutes(today.mean_response_minutes), "share": today.within_target_share}
        figures = _("Today the mean response is {minutes}, and {share:.1%} of calls are on time.", **values)
        figures += " " + _("Nine in ten are reached within {minutes:,.1f} min.", minutes=today.p90_minutes)
        if losing := [each for each in compared.entries if gains_by_losing_calls(today, each.result)]:
            keep = _("Keep today's placement: no plan here is quicker without losing more calls.")
            return [keep, figures, *(_trade_off(each, today) for each in losing)]
        keep = _("Keep today's placement: no plan here has a shorter response.")
        return [keep, figures] if compared.entries else [figures]
    result = entry.result
    now = wording.minutes(result.mean_response_minutes)
    if today is None:
        return [_('"{plan}" has a mean response of {minutes}.', plan=entry.name, minutes=now)]
    values = {"plan": entry.name, "before": wording.minutes(today.mean_response_minutes), "minutes": now}
    prices = [
        comparison.setback_sentence(each)
        for each in setbacks(today, result)
        if each.measure is not RESPONSE or each.priority
    ]
    takes_more = len(result.units) > len(today.units)
    if entry.week and compared.todays_week:
        takes_more = entry.week.unit_hours > compared.todays_week.unit_hours
    if result.mean_response_minutes >= today.mean_response_minutes:
        first = _('"{plan}" changes the mean response from {before} to {minutes}.', **values)
    elif gains_by_losing_calls(today, result):
        first = _trade_off(entry, today)
    elif prices:
        first = _('"{plan}" is a trade-off: the mean response falls from {before} to {minutes}, at a price.', **values)
    elif gain and not gain.is_sure:
        first = _('"{plan}" may be no better than today: the mean response goes from {before} to {minutes}.', **values)
    elif not gain and compared.claim(entry):
        first = _('"{plan}" changes the mean response from {before} to {minutes}.', **values)
    elif takes_more:
        first = _('"{plan}" cuts the mean response from {before} to {minutes}, with more crews than today.', **values)
    else:
        first = _('Adopt "{plan}": the mean response falls from {before} to {minutes}.', **values)
    on_time = _(
        "The share of calls on time goes from {before:.1%} to {now:.1%}.",
        before=today.within_target_share,
        now=result.within_target_share,
    )
    slowest = _(
        "Nine in ten are reached within {now:,.1f} min, against {before:,.1f} today.",
        now=result.p90_minutes,
        before=today.p90_minutes,
    )
    sureness = [rosters.trial_sentence(gain) if isinstance(gain, Trial) else gains.range_sentence(gain)] if gain else []
    cost = [effort(entry, compared.todays_week), *_emptied(compared, entry)]
    return [first, *cost, *sureness, *prices, slowest, on_time, *winners_and_losers(entry)]


def _emptied(compared: ComparedPlans, entry: Entry) -> list[str]:
    before = compared.todays_week.fleets if compared.todays_week else [compared.study.fleet]
    after = entry.week.fleets if entry.week else [entry.result.placement]
    was, now = ({unit.station for fleet in each for unit in fleet} for each in (before, after))
    names = [label for station, label in compared.stored.station_labels.items() if station in was - now]
    return [_("Left without an ambulance: {stations}.", stations=quoted(names))] if names else []


def _trade_off(entry: Entry, today: Evaluation) -> str:
    why = comparison.losing_calls_sentence(today, entry.result)
    return _('"{plan}" is a trade-off. {why}', plan=entry.name, why=why)


def effort(entry: Entry, today: HourlyFigures | None = None) -> str:
    if entry.roster and entry.week and today:
        hours = _(
            "It takes {now:,} ambulance-hours a week, against {today:,} today.",
            now=entry.week.unit_hours,
            today=today.unit_hours,
        )
        return f"{hours} {rosters.effort(entry.roster, entry.week, today)}"
    moved = sum(bool(move.origin and move.destination) for move in entry.moves)
    more = sum(move.origin is None for move in entry.moves) - sum(move.destination is None for move in entry.moves)
    parts = [
        plural("It moves {count:,} ambulance.", "It moves {count:,} ambulances.", moved)
        if moved
        else _("It moves no ambulance.")
    ]
    if more > 0:
        parts.append(plural("It needs {count:,} more ambulance.", "It needs {count:,} more ambulances.", more))
    elif more:
        parts.append(plural("It uses {count:,} ambulance fewer.", "It uses {count:,} ambulances fewer.", -more))
    if posts := [post.name for post in entry.result.study.posts]:
        needed = plural(
            "It needs a new station: {posts}.", "It needs new stations: {posts}.", len(posts), posts=quoted(posts)
        )
        parts.append(needed)
    return " ".join(parts)


def winners_and_losers(entry: Entry) -> list[str]:
    if (changes := entry.changes) is None:
        return []
    study, worst = entry.result.study, int(changes.minutes.argmax())
    sentences = [_("Quicker in: {side}.", side=_side(changes.gaining))] if changes.gaining.atoms else []
    if not changes.losing.atoms:
        return [*sentences, _("No atom is noticeably slower.")]
    return [
        *sentences,
        _("Slower in: {side}.", side=_side(changes.losing)),
        _(
            "{atom}, whose nearest station is {station}, loses most: {minutes}.",
            station=study.station_labels[study.stations[int(study.travel_minutes[:, worst].argmin())].id],
            atom=study.atom_labels[study.atoms[worst].id],
            minutes=wording.minutes(changes.minutes[worst]),
        ),
    ]


def scale_ends(scale: Scale) -> tuple[str, str]:
    most = wording.minutes(scale.high)
    return _("{minutes} quicker", minutes=most), _("{minutes} slower", minutes=most)


def basis(compared: ComparedPlans) -> str:
    text = _("Scenario: {scenario}.", scenario=wording.scenario_label(compared.study, compared.scenario))
    if compared.stored.periods:
        text += " " + _("Period: {period}.", period=compared.period or _("Whole week"))
    if compared.todays_week:
        text += " " + rosters.basis()
    return f"{text} {wording.method_sentence(compared.method)}"


def about_ranks(ranks: Ranks) -> str:
    sentences = [_("1st is best. Moved in the ranking: {types}.", types=", ".join(ranks.rankings[0].space.types))]
    if len(ranks.rankings) > 1:
        sentences.append(_("A plan with another fleet is ranked among the placements of that fleet."))
    elif any(each and not each.in_set for found in ranks.positions.values() for each in found):
        sentences.append(_("A plan that is not among the ranked placements is scored against them plus itself."))
    if any(ranking.sampled for ranking in ranks.rankings):
        sentences.append(_("Ranks are among the placements tried: a random sample, the best found, and those between."))
    return " ".join([*sentences, wording.method_sentence(ranks.rankings[0].method)])


def _side(side: Side) -> str:
    if side.population is None:
        return plural(
            "{count:,} atom, with {share:.0%} of the calls",
            "{count:,} atoms, with {share:.0%} of the calls",
            len(side.atoms),
            share=side.share_of_calls,
        )
    return plural(
        "{count:,} atom, where {people:,.0f} people live",
        "{count:,} atoms, where {people:,.0f} people live",
        len(side.atoms),
        people=side.population,
    )
