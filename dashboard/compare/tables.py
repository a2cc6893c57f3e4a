"""A comparison's tables, as text for reading."""

from math import ceil

import pandas as pd

from dashboard.compare.plans import ComparedPlans
from dashboard.compare.ranks import Ranks
from dashboard.text import comparison, rosters, wording
from dashboard.widgets.colours import DIVERGING, Scale
from engine.geography.posts import posts_sentence
from engine.health import health_warnings
from engine.messages import _, number, translated


def figures(compared: ComparedPlans) -> pd.DataFrame:
    if compared.todays_week:
        weeks = {entry.name: entry.week for entry in compared.entries if entry.week}
        return rosters.side_by_side(compared.todays_week, weeks, compared.costed)
    return comparison.side_by_side(compared.today, {entry.name: entry.result for entry in compared.entries})


def ranks(compared: ComparedPlans, found: Ranks) -> pd.DataFrame:
    rows = [
        [
            wording.scenario_label(compared.study, scenario),
            *(wording.rank_label(each) if each else _("overloaded") for each in positions),
        ]
        for scenario, positions in found.positions.items()
    ]
    return pd.DataFrame(
        rows, columns=comparison.told_apart([_("Scenario"), *(name for name, _result in compared.results)])
    )


def priorities(compared: ComparedPlans) -> pd.DataFrame:
    study = compared.study
    rows = [
        [
            priority.name,
            number(calls, ",.2f"),
            number(priority.target_minutes, "g"),
            " → ".join(", ".join(tier) for tier in priority.responders) or _("Any type"),
        ]
        for priority, calls in zip(
            study.priorities, study.calls_per_hour.sum(axis=0) * compared.scenario.demand, strict=True
        )
    ]
    return pd.DataFrame(rows, columns=[_("Priority"), _("Calls per hour"), _("Target (min)"), _("Who is sent")])


def assumptions(compared: ComparedPlans) -> list[str]:
    study, model = compared.study, compared.scenario.applied_to(compared.study.model)
    service = ", ".join(
        f"{name} {wording.minutes(study.fleet.mean_service_minutes(name))}" for name in study.fleet.types
    )
    sentences = [
        _("Calls arrive at random at each hour's own rate, and ambulances wait at their stations between calls.")
        if compared.todays_week
        else _("Calls arrive at random at a steady rate, and ambulances wait at their stations between calls."),
        *wording.response_sentences(study),
        f"{_('Who is sent')}: {wording.dispatch_labels()[model.dispatch]}.",
        _("Scenario: {scenario}.", scenario=wording.scenario_label(study, compared.scenario)),
        f"{_('Who leaves the queue first')}: {wording.discipline_labels()[model.discipline]}.",
        _("Mean service times today: {times}.", times=service),
    ]
    if model.calibrate:
        sentences.append(_("An ambulance that is moved closer to its calls then finishes them sooner."))
    return [*sentences, *filter(None, [translated(study.about)])]


def warnings(compared: ComparedPlans) -> list[str]:
    caveats = dict.fromkeys(caveat for _name, result in compared.results for caveat in result.caveats)
    return [
        *compared.problems,
        *wording.travel_sentences(compared.stored),
        *(rosters.caveats(compared.stored) if compared.todays_week else ()),
        *about_posts(compared),
        *caveats,
        *health_warnings(compared.stored),
    ]


def about_posts(compared: ComparedPlans) -> list[str]:
    """Where each trial post is, and what its times rest on."""
    study = compared.study
    places = [
        _(
            "{post} is at latitude {lat:.5f}, longitude {lon:.5f}.",
            post=study.station_labels[p.id],
            lat=p.lat,
            lon=p.lon,
        )
        for p in study.posts
        if p.lat is not None
    ]
    return [*places, posts_sentence(study)] if study.posts else []


def change_scale(compared: ComparedPlans) -> Scale:
    """One scale for every plan's map."""
    most = max((float(abs(entry.changes.minutes).max()) for entry in compared.entries if entry.changes), default=0.0)
    most = max(ceil(most * 2) / 2, 0.5)
    return Scale(-most, most, DIVERGING, "+.1f")
