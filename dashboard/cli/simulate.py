"""`ambuplan simulate`: one placement's figures, call by call."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import pandas as pd

import engine
from dashboard.cli.log_options import reading_options, take_reading
from dashboard.cli.options import chosen_period, json_option, placement_from, placement_options, seed_option
from dashboard.cli.output import print_json, print_table, progress_line
from dashboard.simulation import sentences, tables
from dashboard.text import wording
from engine import AmbuplanError, InputError, Scenario, Study, simulation
from engine.calls import load_log, replay_calls
from engine.messages import _
from engine.simulation import SHAPES, Comparison, Simulation, SimulationSettings

USUAL = SimulationSettings()


@click.command(context_settings={"show_default": True})
@placement_options
@click.option("--compare", is_flag=True, help="Test --placement against today's fleet, on the same calls.")
@click.option("--service", type=click.Choice(SHAPES), default=USUAL.service, help="How service times vary.")
@click.option("--service-variation", default=USUAL.service_variation, help="Standard deviation over mean.")
@click.option("--travel", type=click.Choice(SHAPES), default=USUAL.travel, help="How travel times vary.")
@click.option("--travel-variation", default=USUAL.travel_variation, help="Standard deviation over mean.")
@click.option("--service-by-priority", "by_priority", metavar="MIN,MIN…|log", help="Only their proportions count.")
@click.option("--week", is_flag=True, help="Follow the periods, shifts and hourly demand through the week.")
@click.option("--replay", "log_file", type=click.Path(path_type=Path), metavar="LOG", help="Use a call log's calls.")
@reading_options
@click.option("--precision", default=USUAL.precision, help="The mean response's wanted margin, as a share of it.")
@click.option("--calls", default=USUAL.calls, help="Calls in each replication.")
@click.option("--warm-up", "warm_up_hours", type=float, metavar="HOURS", help="[default: a tenth of a replication]")
@click.option("--max-replications", default=USUAL.max_replications, help="Stop here even if not yet precise.")
@seed_option
@json_option
def simulate(
    study: Study,
    placement_file: Path | None,
    compare: bool,
    scenario: Scenario,
    by_priority: str | None,
    log_file: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Response times with percentiles and margins, by simulation."""
    if compare and not placement_file:
        raise InputError(_("--compare needs a --placement to set against today's."))
    for name in ("service", "travel"):
        source = click.get_current_context().get_parameter_source(f"{name}_variation")
        if source == click.core.ParameterSource.COMMANDLINE and options[name] not in ("lognormal", "gamma"):
            raise InputError(_("--{name}-variation needs --{name} lognormal or gamma.", name=name))
    placement, reading = placement_from(placement_file, study), take_reading(options)
    settings = SimulationSettings(
        service_by_priority=_service_by_priority(study, by_priority),
        min_replications=min(USUAL.min_replications, options["max_replications"]),
        **options,
    )
    if log_file and chosen_period():
        raise InputError(_("A log covers all hours, so --replay cannot be used with --period."))
    if log_file:
        log = load_log(log_file, reading.choices)
        replay = replay_calls(log, study, reading)
        click.echo(
            _("Replaying {calls:,} calls from {rows:,} rows.", calls=len(replay.minutes), rows=log.rows), err=True
        )
        settings = replace(settings, replay=replay)
    with progress_line(_("Simulating")) as progress:
        found: Simulation | Comparison = (
            simulation.compare(study, study.fleet, placement, scenario, settings, progress)
            if compare
            else simulation.simulate(study, placement, scenario, settings, progress)
        )
    if as_json:
        print_json(found.to_dict())
    else:
        _print(found)


def _service_by_priority(study: Study, text: str | None) -> tuple[float, ...]:
    if text is None:
        return ()
    if text == "log":
        if means := simulation.logged_service_by_priority(study):
            return means
        raise InputError(_("This study has no service time for each priority from a call log. Give the minutes."))
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(
            _('"{value}" must be minutes for each priority, such as 70,55, or "log".', value=text)
        ) from None


def _print(found: Simulation | Comparison) -> None:
    result, model = found.after if isinstance(found, Comparison) else found, None
    with suppress(AmbuplanError):
        model = engine.evaluate(result.study, result.placement, result.scenario)
    lines = [f"{result.study.name}: {sentences.headline(result)}"]
    if isinstance(found, Comparison):
        lines += [sentences.verdict(found), *sentences.trade_offs(found)]
    if model:
        lines.append(sentences.against_model(result, model))
    click.echo("\n".join([*lines, sentences.assumptions(result.settings), sentences.effort(result), *result.caveats]))
    if isinstance(found, Comparison):
        _print_frame(tables.against_today(found))
    _print_frame(tables.by_priority(result, model))
    print_table(
        [_("Unit"), _("Workload"), _("Response (min)")],
        [
            [
                unit.unit,
                wording.with_margin(unit.workload, ".1%"),
                wording.with_margin(unit.response_minutes, ".2f"),
            ]
            for unit in result.units
        ],
    )


def _print_frame(table: pd.DataFrame) -> None:
    print_table(list(table.columns), table.to_numpy().tolist())
