"""`ambuplan evaluate`: one placement's figures."""

from pathlib import Path

import click

import engine
from dashboard.cli.options import json_option, placement_option, scenario_options, study_argument
from dashboard.cli.output import print_json, print_table
from engine import Evaluation, Scenario, Study


@click.command()
@study_argument
@placement_option
@scenario_options
@click.option("--method", type=click.Choice(["auto", "exact"]), default="auto", show_default=True)
@json_option
def evaluate(study: Study, placement_file: Path | None, scenario: Scenario, method: str, as_json: bool) -> None:
    """Response times and workloads, by the hypercube model."""
    placement = engine.load_placement(placement_file, study) if placement_file else None
    result = engine.evaluate(study, placement, scenario)
    if as_json:
        print_json(result.to_dict())
    else:
        print_evaluation(result)


def print_evaluation(result: Evaluation) -> None:
    click.echo(f"{result.study.name}: mean response {result.mean_response_minutes:.2f} min ({result.method})")
    click.echo(
        f"{result.on_time_share:.1%} of calls are on time, {result.wait_probability:.2%} wait "
        f"and {result.loss_probability:.2%} are lost."
    )
    print_table(
        ["Priority", "Response (min)", "Wait (min)", "On time"],
        [
            [p.priority, f"{p.response_minutes:.2f}", f"{p.wait_minutes:.2f}", f"{p.on_time_share:.1%}"]
            for p in result.priorities
        ],
    )
    print_table(
        ["Unit", "Type", "Station", "Workload", "Response (min)"],
        [
            [
                unit.unit,
                unit.type,
                result.study.station_labels[unit.station],
                f"{unit.workload:.1%}",
                "-" if unit.response_minutes is None else f"{unit.response_minutes:.2f}",
            ]
            for unit in result.units
        ],
    )
