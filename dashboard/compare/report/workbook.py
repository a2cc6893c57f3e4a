"""Every table behind the report, with numbers as numbers. Shares are fractions of 1."""

import pandas as pd

import engine
from dashboard.compare import sentences, tables
from dashboard.compare.plans import ComparedPlans, Entry
from dashboard.compare.ranks import Ranks
from dashboard.text import comparison, rosters, wording
from engine.arrays import Floats
from engine.files import workbook_bytes
from engine.measures import OF_UNIT, P90, RESPONSE, SHOWN_BY_PRIORITY, WITHIN_TARGET
from engine.messages import _
from engine.verdict import verdict_on

MOST_RANKED_ROWS = 2_000
MOST_TRAVEL_TIMES = 250_000


def report_workbook(compared: ComparedPlans, recommended: Entry | None, ranks: Ranks | None) -> bytes:
    notes = [
        *sentences.recommendation(compared, recommended),
        sentences.basis(compared),
        verdict_on(compared.stored).sentence,
        _("Shares are fractions: 0.25 is 25%."),
    ]
    sheets = _results(compared) | _shifts(compared)
    if ranks:
        sheets |= _ranks(compared, ranks)
        notes += [
            sentences.about_ranks(ranks),
            _("The ranking sheet has the best {count:,} at most.", count=MOST_RANKED_ROWS),
        ]
    study = compared.study
    sheets[_("Calls per hour")] = _by_atom(
        compared, [priority.name for priority in study.priorities], study.calls_per_hour * compared.scenario.demand
    )
    if study.travel_minutes.size <= MOST_TRAVEL_TIMES:
        sheets[_("Travel times")] = _by_atom(compared, list(study.station_labels.values()), study.travel_minutes.T)
    else:
        notes.append(_("The travel times are too many for this workbook. Export the study on the Data page."))
    sheets[_("Assumptions")] = pd.DataFrame({_("Assumptions"): tables.assumptions(compared)})
    sheets[_("Warnings")] = pd.DataFrame({_("Warnings about the data"): tables.warnings(compared)})
    return workbook_bytes({_("Recommendation"): pd.DataFrame({study.name: notes})} | sheets)


def _results(compared: ComparedPlans) -> dict[str, pd.DataFrame]:
    study, named, labels = compared.study, compared.results, compared.study.station_labels
    before = comparison.figures_of(compared.today) if compared.today else None
    figures = [
        (name, figure.label, figure.value, figure.value - before[at].value if before else None)
        for name, result in named
        for at, figure in enumerate(comparison.figures_of(result))
    ]
    for label, (today, *values) in _amounts(compared).items():
        for (name, _result), value in zip(named, [today, *values] if compared.today else values, strict=True):
            figures.append((name, label, value, value - today if compared.today else None))
    moves = [
        (e.name, m.unit, m.type, labels.get(m.origin or ""), labels.get(m.destination or ""))
        for e in compared.entries
        for m in e.moves
    ]
    units = [
        (name, u.unit, u.type, labels[u.station], *(getattr(u, each.key) for each in OF_UNIT))
        for name, result in named
        for u in result.units
    ]
    priorities = [
        (name, p.priority, *(getattr(p, each.key) for each in SHOWN_BY_PRIORITY))
        for name, result in named
        for p in result.priorities
    ]
    atoms = [
        (name, study.atom_labels[atom.id], atom.population, minutes, minutes - today if compared.today else None, *more)
        for name, result in named
        for atom, minutes, today, *more in zip(
            study.atoms,
            result.by_atom(RESPONSE),
            named[0][1].by_atom(RESPONSE),
            result.by_atom(WITHIN_TARGET),
            result.by_atom(P90),
            strict=True,
        )
    ]
    plan, response, change = _("Plan"), _("Response (min)"), _("Change from today")
    return {
        _("Figures"): pd.DataFrame(figures, columns=[plan, _("Figure"), _("Value"), change]),
        _("Moves"): pd.DataFrame(moves, columns=[plan, _("Ambulance"), _("Type"), _("From"), _("To")]),
        _("Ambulances"): pd.DataFrame(
            units,
            columns=[plan, _("Ambulance"), _("Type"), _("Station"), *(each.label() for each in OF_UNIT)],
        ),
        _("Priorities"): pd.DataFrame(
            priorities, columns=[plan, _("Priority"), *(m.label() for m in SHOWN_BY_PRIORITY)]
        ),
        _("Atoms"): pd.DataFrame(
            atoms, columns=[plan, _("Atom"), _("Population"), response, change, WITHIN_TARGET.label(), P90.label()]
        ),
    }


def _amounts(compared: ComparedPlans) -> dict[str, list[float]]:
    """What today takes, and then each plan."""
    if compared.todays_week:
        weeks = [compared.todays_week, *(entry.week for entry in compared.entries if entry.week)]
        return rosters.amounts(weeks, compared.costed)
    return {_("Ambulances"): [len(compared.study.fleet), *(len(entry.result.units) for entry in compared.entries)]}


def _shifts(compared: ComparedPlans) -> dict[str, pd.DataFrame]:
    found = {
        entry.name: rosters.shift_table(compared.study, entry.roster) for entry in compared.entries if entry.roster
    }
    return {_("Shifts"): pd.concat(found, names=[_("Plan")]).reset_index(level=0)} if found else {}


def _ranks(compared: ComparedPlans, ranks: Ranks) -> dict[str, pd.DataFrame]:
    study, general = compared.study, ranks.first.general
    positions = [
        (
            name,
            wording.scenario_label(study, scenario),
            position.rank,
            position.of,
            position.index,
            position.mean_response_minutes,
        )
        for scenario, found in ranks.positions.items()
        for (name, _result), position in zip(compared.results, found, strict=True)
        if position
    ]
    links = [
        (
            wording.scenario_label(study, ranking.scenario),
            study.station_labels[station] if station else _("Concentration overall"),
            link.rho,
            link.p_value,
        )
        for ranking in general.rankings
        for analysis in [engine.concentration(ranking)]
        for station, link in [(None, analysis.overall), *analysis.stations.items()]
    ]
    return {
        _("Rank in each scenario"): pd.DataFrame(
            positions, columns=[_("Plan"), _("Scenario"), _("Rank"), _("Placements"), _("Index"), _("Response (min)")]
        ),
        _("Ranking"): engine.ranking_table(general, slice(MOST_RANKED_ROWS)),
        _("Concentration"): pd.DataFrame(links, columns=[_("Scenario"), _("Station"), "ρ", "p"]),
    }


def _by_atom(compared: ComparedPlans, columns: list[str], values: Floats) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=columns)
    table.insert(0, _("Atom"), list(compared.study.atom_labels.values()), allow_duplicates=True)
    return table
