"""Whether a study can be believed: what its backtest found, and whether that still speaks for it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.errors import AmbuplanError
from engine.hypercube import choose_method, evaluate
from engine.hypercube.method import SECONDS_A_DROP
from engine.messages import _, plural, quoted
from engine.study import AS_STORED, Study
from engine.study.backtest import TOLERANCES, Backtest, Group, Outcome
from engine.study.parts import TIMING_LIMITS


@dataclass(frozen=True)
class Verdict:
    """`label` is a few words, and `sentence` is for a manager. `backtest` is the one that it rests on, if any."""

    outcome: Outcome | Literal["edited", "unchecked"]
    label: str
    sentence: str
    backtest: Backtest | None = None


def verdict_on(study: Study) -> Verdict:
    """Of a study as it is stored, or of one of its periods."""
    test = study.backtest
    if test and not test.obstacle:
        if study.derived(figures_digest) in test.vouches_for:
            return backtest_verdict(test)
        sentence = _("This study was edited after it was checked against its call log, so the check no longer holds.")
        return Verdict("edited", _("Edited since it was checked"), f"{sentence} {_gap_to_log(study)}".strip())
    if test:
        sentence = backtest_verdict(test).sentence
    elif study.observed and study.observed.response:
        sentence = _(
            "This study was never tested on calls that it had not seen: import its log again to fit and test it."
        )
    else:
        sentence = _(
            "This study was never checked against a call log, so its times may differ from those that the service "
            "measures."
        )
    if gap := _gap_to_log(study):
        advice = _("Use its times to compare placements, not as the time that a caller will wait.")
        return Verdict("disagrees", _("Disagrees with its call log"), f"{gap} {advice} {sentence}")
    return Verdict("unchecked", _("Not checked against a call log"), sentence)


def backtest_verdict(test: Backtest) -> Verdict:
    if test.obstacle:
        reasons = {
            "no_arrivals": _("The study could not be checked, because its log has no times of arrival on scene."),
            "too_short": _("The study could not be checked, because its log is too short to split in two."),
            "no_figures": _(
                "The study could not be checked, because the earlier part of its log gives no fleet that can answer "
                "the calls."
            ),
        }
        return Verdict("unchecked", _("Not checked against a call log"), reasons[test.obstacle])
    if test.outcome == "disagrees":
        return Verdict("disagrees", _("Disagrees with its call log"), _miss(test), test)
    if test.outcome == "unclear":
        open_ = [group for group in test.main if group.outcome == "unclear"]
        sentence = _(
            "Tested on {calls:,} calls that it had not seen, the model is not clearly off. But the {few:,} of "
            "{priorities} are too few to show that it is right, and a longer log would tell.",
            calls=test.later_calls,
            few=sum(group.calls for group in open_),
            priorities=_priorities(open_),
        )
        return Verdict("unclear", _("Too few calls to confirm it"), sentence, test)
    sentence = _(
        "Tested on {calls:,} calls that it had not seen, the model agrees with the log: for {priorities}, the mean "
        "response is right to within {mean:.0%}, the time for 9 in 10 to within {p90:.0%} and the share on time to "
        "within {points:.0f} points.",
        calls=test.later_calls,
        priorities=_priorities(test.main),
        mean=TOLERANCES["response_minutes"],
        p90=TOLERANCES["p90_minutes"],
        points=100 * TOLERANCES["within_target_share"],
    )
    return Verdict("agrees", _("Agrees with its call log"), sentence, test)


def _priorities(groups: Sequence[Group]) -> str:
    return plural("priority {names}", "priorities {names}", len(groups), names=quoted(g.priority for g in groups))


def vouched(study: Study, test: Backtest) -> Study:
    """The study with the backtest of the log that it was fitted to."""
    cities = [study, *(study.in_period(period.name) for period in study.periods)]
    return replace(study, backtest=replace(test, vouches_for=tuple(dict.fromkeys(map(figures_digest, cities)))))


def figures_digest(study: Study) -> str:
    """Of all that today's figures depend on. Names, populations and stations that stand empty are no part of it."""
    if study.periods:
        return _digest(
            sorted((float(p.hours_per_week), figures_digest(study.in_period(p.name))) for p in study.periods)
        )
    model, units = study.model, []
    for unit in study.fleet:
        at, tiers = study.station_index[unit.station], [each.tier_of(unit.type) for each in study.priorities]
        home = -1 if model.dispatch == "nearest" else int(study.home_atoms[at])
        units.append(_digest([_numbers([unit.service_minutes, *study.travel_minutes[at]]), tiers, home]))
    timing = [[getattr(each, name, 0) for name in ("target_minutes", *TIMING_LIMITS)] for each in study.priorities]
    scenes = study.travel_minutes[(study.home_atoms >= 0) & (model.queued_travel_from == "scene")]
    rules = model.dispatch, str(model.queue_capacity), model.discipline, bool(model.calibrate)
    return _digest([sorted(units), *map(_numbers, (study.calls_per_hour, study.access_minutes, timing, scenes)), rules])


def _numbers(values: object) -> bytes:
    """In single precision, since an editor's arithmetic may change a last digit."""
    return (np.asarray(values, dtype=np.float32) + 0).astype("<f4").tobytes()


def _digest(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _miss(test: Backtest) -> str:
    """The first figure that is off, of the most urgent priority that has one."""
    group, key = next((g, key) for g in test.main for key in TOLERANCES if g.outcome_of(key) == "disagrees")
    values = {"calls": test.later_calls, "priority": group.priority, "figures": _both_figures(group, key)}
    if (group.error(key) > 0) == key.endswith("share"):
        return _(
            'Tested on {calls:,} calls that it had not seen, the model is too optimistic for priority "{priority}": '
            "{figures}.",
            **values,
        )
    return _(
        'Tested on {calls:,} calls that it had not seen, the model is too pessimistic for priority "{priority}": '
        "{figures}.",
        **values,
    )


def _both_figures(group: Group, key: str) -> str:
    values = {"model": getattr(group.predicted, key), "log": getattr(group.observed, key)}
    return {
        "response_minutes": _("it gives a mean of {model:,.1f} min, where the log shows {log:,.1f}", **values),
        "p90_minutes": _("it gives 9 in 10 within {model:,.1f} min, where the log shows {log:,.1f}", **values),
        "within_target_share": _("it gives {model:.0%} on time, where the log shows {log:.0%}", **values),
    }[key]


def _gap_to_log(study: Study) -> str:
    """Without a backtest that holds, today's mean can still be set against the whole log's. Empty if they are near."""
    seen = study.observed and study.observed.response
    if not seen or seen.count < 1 or (minutes := study.derived(mean_today)) is None:
        return ""
    # The spread of responses was not stored. It is taken to be as large as their mean, which few logs exceed.
    allowed = max(TOLERANCES["response_minutes"], 2 / seen.count**0.5) * seen.mean_minutes
    if abs(minutes - seen.mean_minutes) <= allowed:
        return ""
    return _(
        "The model gives a mean response of {model:,.1f} min today, where the log shows {log:,.1f}.",
        model=minutes,
        log=seen.mean_minutes,
    )


def mean_today(study: Study) -> float | None:
    try:
        method = choose_method(study, [study.fleet], AS_STORED, SECONDS_A_DROP)
        return evaluate(study, method=method).mean_response_minutes
    except AmbuplanError:
        return None
