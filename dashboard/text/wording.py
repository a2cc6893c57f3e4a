"""How the pages put the engine's things into words."""

from collections import Counter
from collections.abc import Mapping
from math import ceil

from engine import Placement, Position, Ranking, Scenario, Study
from engine.hypercube import Method
from engine.measures import Measure
from engine.messages import _, number, ordinal, quoted
from engine.ranking import Correlation
from engine.simulation import Estimate
from engine.study import UNLIMITED, Discipline, Dispatch, QueueCapacity, TravelEstimate, natural_order


def minutes(value: float) -> str:
    return _("{minutes:,.2f} min", minutes=value)


def figure(measure: Measure, value: float) -> str:
    """With its unit."""
    text = number(value, measure.spec)
    return _("{minutes} min", minutes=text) if measure.unit == "minutes" else text


def amount(measure: Measure, difference: float) -> str:
    """The size of a difference between two figures. A share's is in percentage points."""
    size = figure(measure, abs(difference))
    return _("{points} pts", points=size.removesuffix("%")) if measure.unit == "share" else size


def change(now: float, before: float, spec: str) -> str:
    """The signed difference between two figures as `spec` shows them, if any. A share's is in percentage points."""
    scale, decimals = 100 if spec.endswith("%") else 1, int(spec[-2])
    difference = round(now * scale, decimals) - round(before * scale, decimals)
    text = number(difference, f"+,.{decimals}f")
    return "" if not difference else _("{points} pts", points=text) if scale == 100 else text


def margin(half_width: float, decimals: int) -> str:
    """Rounded up, so that a small margin does not read as none."""
    return number(ceil(half_width * 10**decimals - 1e-6) / 10**decimals, f",.{decimals}f")


def with_margin(estimate: Estimate | None, spec: str, signed: bool = False) -> str:
    """ "10.58 ± 0.02". A share's margin, and its change if `signed`, are in percentage points."""
    if estimate is None:
        return "–"
    scale, plain = 100 if spec.endswith("%") else 1, f",.{spec[-2]}f"
    value = number(estimate.value * scale, f"+z{plain}") if signed else number(estimate.value, spec)
    text = f"{value} ± {margin(estimate.half_width * scale, int(spec[-2]))}"
    return _("{points} pts", points=text) if signed and scale == 100 else text


def dispatch_labels() -> dict[Dispatch, str]:
    return {
        "nearest": _("The nearest free ambulance"),
        "home_then_nearest": _("One in the call's own atom, else the nearest"),
        "home_then_random": _("One in the call's own atom, else any"),
    }


def discipline_labels() -> dict[Discipline, str]:
    return {"priority": _("The most urgent first"), "fcfs": _("First come, first served")}


def queue_label(capacity: QueueCapacity) -> str:
    if capacity == UNLIMITED:
        return _("unlimited queue")
    return _("queue of {places:,}", places=capacity) if capacity else _("no queue")


def demand_label(factor: float) -> str:
    return _("today's calls") if factor == 1 else _("calls {change:+.0%}", change=factor - 1)


def service_label(change_minutes: float) -> str:
    if not change_minutes:
        return _("today's service times")
    if change_minutes < 0:
        return _("{minutes:g} min less on each call", minutes=-change_minutes)
    return _("{minutes:g} min more on each call", minutes=change_minutes)


def scenario_label(study: Study, scenario: Scenario) -> str:
    parts = [demand_label(scenario.demand), queue_label(scenario.applied_to(study.model).queue_capacity)]
    if scenario.service_change_minutes:
        parts.append(service_label(scenario.service_change_minutes))
    if scenario.dispatch:
        parts.append(dispatch_labels()[scenario.dispatch].lower())
    if scenario.discipline:
        parts.append(discipline_labels()[scenario.discipline].lower())
    return ", ".join(parts)


def method_sentence(method: Method) -> str:
    return (
        _("Computed by the exact hypercube model.")
        if method == "exact"
        else _("Computed by the approximate hypercube model.")
    )


def travel_sentences(study: Study) -> list[str]:
    """Where the travel times come from, and whose the streets are. Empty for measured times without streets."""
    said, estimate = [], study.travel_estimate
    if estimate and estimate.street_factor and not estimate.places:
        said.append(_street_sentence(study, estimate))
    elif estimate:
        said.append(_estimate_sentence(estimate))
    return [*said, *credit_sentences(study)]


def credit_sentences(study: Study) -> list[str]:
    credits = dict.fromkeys([study.travel_credit, study.streets.credit if study.streets else ""])
    return [_("Streets: {credit}.", credit=credit) for credit in credits if credit]


def _street_sentence(study: Study, estimate: TravelEstimate) -> str:
    if (estimate.start_minutes, estimate.street_factor) != (0, 1):
        return _(
            "Travel times are estimates, not measurements: {start:.1f} min, plus {factor:.2f} times the free-flow time "
            "by street.",
            start=estimate.start_minutes,
            factor=estimate.street_factor,
        )
    if _is_scaled(study):
        return _("Travel times are estimates: free-flow times by street, with the study's factors and access times.")
    return _("Travel times are free-flow times by street: a car's on empty streets, not an ambulance's.")


def _estimate_sentence(estimate: TravelEstimate) -> str:
    if estimate.places:
        return _(
            "The travel times of {places} are estimates, fitted to the study's other times.",
            places=quoted(estimate.places),
        )
    if estimate.start_minutes:
        return _(
            "Travel times are estimates, not measurements: {start:.1f} min, plus the distance at {speed:g} km/h with a "
            "detour factor of {detour:g}.",
            start=estimate.start_minutes,
            speed=estimate.speed_kmh,
            detour=estimate.detour,
        )
    return _(
        "Travel times are estimates, not measurements: distance at {speed:g} km/h, with a detour factor of {detour:g}.",
        speed=estimate.speed_kmh,
        detour=estimate.detour,
    )


def _is_scaled(study: Study) -> bool:
    factors = [each.travel_factor for each in study.priorities] + [each.travel_factor for each in study.periods]
    return set(factors) != {1} or bool(study.access_minutes.any())


def scaled_travel_sentence(study: Study) -> str:
    """For wherever the table of travel times is changed. Empty if trips take just the table's time."""
    if not _is_scaled(study):
        return ""
    return _(
        "The travel factors and access times under Delays apply on top of this table, and stay when it changes. After "
        "replacing the whole table, correct them, or fit them again by updating the study from a call log."
    )


def response_sentences(study: Study) -> list[str]:
    """What a response is made of in this study."""
    if not any(priority.delay_minutes for priority in study.priorities):
        return [
            _(
                "A response is any wait for a free ambulance plus travel. Taking the call and turning out are not "
                "included."
            )
        ]
    return [
        _("A response runs from the call to the arrival: taking the call, any wait, turning out and travel."),
        *(
            _(
                '"{priority}": {handling:,.1f} min to take the call, {turnout:,.1f} min to turn out, and {factor:.2f} '
                "times the table's travel time.",
                priority=priority.name,
                handling=priority.handling_minutes,
                turnout=priority.turnout_minutes,
                factor=priority.travel_factor,
            )
            for priority in study.priorities
        ),
        *(
            _("A call is still on time {grace:g} min after its target.", grace=grace)
            for grace in sorted({priority.grace_minutes for priority in study.priorities} - {0})
        ),
    ]


def rank_label(position: Position) -> str:
    return _("{rank} of {count:,}", rank=ordinal(position.rank), count=position.of)


def behind_sentence(position: Position, ranking: Ranking) -> str:
    values = {"types": ", ".join(ranking.space.types), "minutes": minutes(position.minutes_behind)}
    if values["minutes"] == minutes(0):
        if ranking.sampled:
            return _("No quicker placement of the {types} ambulances is known.", **values)
        return _("No placement of the {types} ambulances is quicker.", **values)
    if ranking.sampled:
        return _("The quickest known placement of the {types} ambulances saves {minutes}.", **values)
    return _("The quickest placement of the {types} ambulances saves {minutes}.", **values)


def among_sentence(position: Position, ranking: Ranking) -> str:
    """What a rank within a reference set says of all placements. Empty if all were ranked."""
    if not ranking.sampled:
        return ""
    if position.share_ahead < 0.01:
        return _("The rank is among those tried, the best found included.")
    return _("The rank is among those tried; about {share:.0%} of all rank higher.", share=position.share_ahead)


def large_number(count: int) -> str:
    digits = str(count) if count.bit_length() < 10_000 else "1" + "0" * int(count.bit_length() * 0.30103)
    if len(digits) <= 12:
        return number(count, ",")
    return f"{number(int(digits[:2]) / 10)} × 10^{len(digits) - 1}"


def stations_label(study: Study, counts: Mapping[str, int]) -> str:
    """ "Geisel ×2, Nações"."""
    return ", ".join(
        study.station_labels[station] + (f" ×{count}" if count > 1 else "")
        for station, count in sorted(counts.items(), key=lambda item: (-item[1], natural_order(item[0])))
        if count
    )


def placement_label(study: Study, placement: Placement) -> str:
    by_type = {name: Counter(unit.station for unit in placement if unit.type == name) for name in placement.types}
    return "; ".join(f"{name}: {stations_label(study, counts)}" for name, counts in by_type.items())


def concentration_sentence(overall: Correlation) -> str:
    if overall.rho is None:
        return _("There are too few placements to say whether spreading or gathering does better.")
    if not overall.stars:
        return _("Spreading out and gathering rank about alike here.")
    how = _("a little") if abs(overall.rho) < 0.3 else _("clearly") if abs(overall.rho) < 0.6 else _("much")
    if overall.rho > 0:
        return _("Placements that are spread out tend to rank {how} higher.", how=how)
    return _("Placements that gather at few stations tend to rank {how} higher.", how=how)
