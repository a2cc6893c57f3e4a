"""The report: one HTML file with nothing to fetch, laid out for A4."""

from datetime import date
from importlib.resources import files

from babel.dates import format_date
from jinja2 import Environment, StrictUndefined

from dashboard.compare import sentences, tables
from dashboard.compare.plans import ComparedPlans, Entry
from dashboard.compare.ranks import Ranks
from dashboard.compare.report.maps import sketch
from dashboard.text import backtest, comparison, glossary, wording
from dashboard.widgets.colours import WARM, Scale
from dashboard.widgets.roster import bars
from engine.measures import COMPARED
from engine.messages import _, language
from engine.verdict import verdict_on

TERMS = ("atom", *(measure.name for measure in COMPARED), "points", "rank", "method")
MOST_COLUMNS = 5


def report_html(compared: ComparedPlans, recommended: Entry | None, ranks: Ranks | None) -> bytes:
    """The recommended plan comes first."""
    study, scale = compared.study, tables.change_scale(compared)
    sections = [
        {
            "title": entry.name,
            "text": " ".join([sentences.effort(entry, compared.todays_week), *sentences.winners_and_losers(entry)]),
            "moves": [comparison.move_sentence(study, move) for move in entry.moves],
            "map": sketch(
                study,
                entry.result.placement,
                entry.moves,
                entry.changes.minutes.tolist() if entry.changes else None,
                scale,
            ),
            "bars": bars.html(study, entry.roster) if entry.roster else "",
            "scale": scale if entry.changes else None,
            "ends": sentences.scale_ends(scale),
        }
        for entry in sorted(compared.entries, key=lambda entry: entry is not recommended)
    ]
    if compared.today:
        minutes = compared.today.atom_response_minutes
        own = Scale(float(minutes.min()), float(minutes.max()), WARM)
        sections.append(
            {
                "title": _("Today's response times"),
                "text": wording.placement_label(study, study.fleet),
                "moves": [],
                "bars": "",
                "map": sketch(study, study.fleet, (), minutes.tolist(), own),
                "scale": own,
                "ends": [wording.minutes(own.low), wording.minutes(own.high)],
            }
        )
    verdict = verdict_on(compared.stored)
    test = verdict.backtest
    template = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).from_string(files("dashboard.compare.report").joinpath("report.html").read_text(encoding="utf-8"))
    return template.render(
        language=language().replace("_", "-"),
        title=_("Where the ambulances should wait: {study}", study=study.name),
        date=format_date(date.today(), "long", language()),
        recommendation=sentences.recommendation(compared, recommended),
        basis=sentences.basis(compared),
        figures=tables.figures(compared),
        ranks=tables.ranks(compared, ranks) if ranks else None,
        about_ranks=sentences.about_ranks(ranks) if ranks else "",
        sections=sections,
        verdict=verdict,
        tested=backtest.summary(_("Priority"), backtest.breakdowns(test)[_("Priority")]) if test else None,
        about_test=[*backtest.method_sentences(test), *map(backtest.atom_sentence, test.atom_errors)] if test else [],
        priorities=tables.priorities(compared),
        assumptions=tables.assumptions(compared),
        warnings=tables.warnings(compared),
        terms=[glossary.terms()[key] for key in TERMS],
        most_columns=MOST_COLUMNS,
        words={
            "recommendation": _("Recommendation"),
            "figures": _("Figures, and the change from today"),
            "ranks": _("Rank in each scenario"),
            "the_model": _("The study: {verdict}.", verdict=verdict.label[:1].lower() + verdict.label[1:]),
            "check": _("Does the model match the city?"),
            "assumptions": _("Assumptions"),
            "warnings": _("Warnings about the data"),
            "no_warnings": _("The health check found nothing implausible."),
            "see_warnings": _("Read the warnings about the data, below, before deciding."),
            "terms": _("Terms"),
            "schematic": _("Schematic layout, drawn from travel times"),
            "credit": " ".join(wording.credit_sentences(study)),
            "dots": _("Dots are stations with their number of ambulances, grey where types mix."),
        },
    ).encode()
