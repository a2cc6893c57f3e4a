"""`ambuplan shifts`: the roster that makes most of a week's ambulance-hours."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import options
from dashboard.cli.output import print_json, print_table, progress_line
from dashboard.cli.saving import check_free, out_options, write_study
from dashboard.text import comparison, rosters, wording
from engine import Goal, Roster, Scenario, SearchSettings, ShiftRules, Study
from engine.shifts import HourlyFigures, ShiftPlan, Trial, hours_of, with_roster
from engine.shifts.planning import GOALS
from engine.shifts.rules import USUAL_STARTS
from engine.simulation.results import record


def _hours(_ctx: click.Context, _param: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    try:
        return None if text is None else tuple(int(part) for part in text.split(","))
    except ValueError:
        raise click.BadParameter(f'"{text}" is not whole hours with commas between, such as 7,19.') from None


def _costs(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> dict[str, float]:
    return {name: click.FLOAT(cost, param, ctx) for name, cost in options.pairs(ctx, param, values).items()}


@click.command()
@options.study_argument
@click.option("--lengths", callback=_hours, default="12,24", show_default=True, help="Of shifts, in hours.")
@click.option("--starts", callback=_hours, metavar="7,19", help="Allowed start times.  [default: any but 1 to 5]")
@click.option("--max-starts", type=int, help="The most start times that differ.  [default: 3]")
@click.option("--max-units", type=int, help="The most ambulances on duty at once.")
@click.option("--same-every-day", is_flag=True, help="One day's shifts, seven times.")
@click.option("--unit-hours", type=int, metavar="N", help="Ambulance-hours a week.  [default: today's]")
@click.option("--target", type=float, help="Find the fewest hours that meet it: minutes, or a share on time.")
@click.option("--goal", "measure", type=click.Choice(GOALS), default="response", show_default=True)
@click.option("--priority", metavar="NAME", help="For --goal priority.  [default: the most urgent]")
@click.option("--max-workload", type=float, metavar="SHARE", help="A cap on every unit's workload, at every hour.")
@click.option("--cost", "costs", multiple=True, callback=_costs, metavar="TYPE=COST", help="Of an hour of a type.")
@options.pin_option
@options.forbid_option
@options.scenario_options
@options.seed_option
@options.method_option
@out_options
@options.json_option
def shifts(study: Study, scenario: Scenario, out: Path, force: bool, as_json: bool, **given: Any) -> None:
    """Plan the week's shifts, simulate them beside today's, and write the study with them as its fleet."""
    if options.chosen_period():
        raise click.UsageError("Shifts are planned for the whole week, so --period cannot be used.")
    check_free(out, force)
    if unknown := given["costs"].keys() - (types := hours_of(study).units.types):
        raise click.UsageError(f'--cost names "{min(unknown)}", but the types are {", ".join(types)}.')
    costed = Roster((), tuple(given["costs"].items()))
    measure: Any = "priority" if given["priority"] and given["measure"] == "response" else given["measure"]
    goal = Goal(measure, given["priority"], given["max_workload"])
    settings = SearchSettings(goal, (), given["pin"], given["forbid"], given["seed"], method=given["method"])
    limits = given["max_starts"], given["max_units"], given["same_every_day"]
    rules = ShiftRules(given["lengths"], given["starts"] or USUAL_STARTS, *limits)
    with progress_line("Planning") as progress:
        wanted = {name: given[name] for name in ("unit_hours", "target")}
        plan = engine.plan_shifts(study, rules, settings, scenario, **wanted, progress=progress)
    plan = replace(plan, roster=costed.with_shifts(plan.roster.shifts))
    write_study(with_roster(study, plan.roster), out)
    with progress_line("Simulating") as progress:
        trials = plan.trials(study, scenario, given["seed"], progress)
    if as_json:
        print_json(_record(study, plan, trials))
    else:
        _describe(study, plan, trials)
    click.echo(f"Wrote the study to {out}.", err=True)


def _record(study: Study, plan: ShiftPlan, trials: Sequence[Trial]) -> dict[str, Any]:
    def week(figures: HourlyFigures | None, simulated: dict[str, Any] | None) -> dict[str, Any] | None:
        if figures is None:
            return None
        return figures.to_dict() | {"cost": plan.roster.cost_of(figures.hours_by_type), "simulated": simulated}

    result = plan.figures.require_result()
    changes = [record({"verdict": each.verdict, "measure": each.measure.key, "change": each.change}) for each in trials]
    return {
        "shifts": plan.roster.records(),
        **(week(plan.figures, record({"figure": trials[0].figure})) or {}),
        "method": result.method,
        "meets_target": plan.meets_target,
        "today": week(plan.today, changes[0]),
        "flat": week(plan.flat, changes[1] if len(changes) > 1 else None),
        "caveats": [*rosters.confirmation(plan, trials)[1], *rosters.caveats(study), *result.caveats],
    }


def _describe(study: Study, plan: ShiftPlan, trials: Sequence[Trial]) -> None:
    result, (simulated, doubts) = plan.figures.require_result(), rosters.confirmation(plan, trials)
    sentences = [
        rosters.answer(plan),
        rosters.sources_of_gain(plan),
        rosters.effort(plan.roster, plan.figures, plan.today),
        comparison.trade_off(plan.goal, result, plan.today.result),
        *simulated,
        *doubts,
        *rosters.caveats(study),
        wording.method_sentence(result.method),
        *result.caveats,
    ]
    click.echo("\n".join(filter(None, sentences)))
    table = rosters.shift_table(study, plan.roster)
    print_table(list(table.columns), table.astype(str).to_numpy().tolist())
