"""The arguments that several commands share."""

from collections.abc import Callable, Iterable
from functools import partial, wraps
from pathlib import Path
from typing import Any, get_args

import click

from dashboard.server import warmup
from dashboard.text.wording import credit_sentences, travel_sentences
from engine import InputError, Placement, load_placement
from engine.chunks import Runner, usual_cache
from engine.files import Guess, read_source
from engine.health import health_warnings
from engine.hypercube import Method
from engine.messages import _
from engine.ranking.space import most_numerous_type
from engine.study import UNLIMITED, Dispatch, QueueCapacity, Scenario, Study
from engine.study.streets import USUAL_REACH_KM
from engine.verdict import verdict_on

Command = Callable[..., Any]

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON for programs.")
seed_option = click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="For random draws.")
pin_option = click.option("--pin", multiple=True, metavar="UNIT", help="A unit that stays; may be repeated.")
forbid_option = click.option(
    "--forbid", multiple=True, metavar="STATION", help="A station not to use; may be repeated."
)
method_option = click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default="auto",
    show_default=True,
    help="auto: exact while it is quick.",
)
osm_option = partial(
    click.option,
    "--osm",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The streets: an OpenStreetMap extract (.osm.pbf or .osm), or a layer of lines.",
)
reach_option = click.option(
    "--reach",
    type=click.FloatRange(0, min_open=True),
    default=USUAL_REACH_KM,
    show_default=True,
    metavar="KM",
    help="How far from a street a place may lie.",
)
_placement_option = click.option(
    "--placement",
    "placement_file",
    type=click.Path(path_type=Path),
    metavar="FLEET.csv",
    help="A fleet to use in place of today's.",
)


def pairs(_ctx: click.Context, _param: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    """The callback of an option that is given as KEY=VALUE."""
    if wrong := [value for value in values if "=" not in value]:
        raise click.BadParameter(_('"{value}" must be written as KEY=VALUE.', value=wrong[0]))
    return dict(value.split("=", 1) for value in values)


choose_option = click.option(
    "--choose", multiple=True, callback=pairs, metavar="KEY=VALUE", help="Settle how a file is read."
)


def say_assumed(guesses: Iterable[Guess]) -> None:
    for guess in guesses:
        if guess.doubtful:
            click.echo(_('Assumed "{value}".', value=guess.chosen) + " " + guess.for_command_line(), err=True)


def with_reach_hint(error: InputError) -> InputError:
    """The engine's sentences name no flags. Commands speak English, so its words can be looked for."""
    hints = [_("Set the distance with --reach KM.")] if "distance from a street" in str(error) else []
    return InputError([*error.problems, *hints])


def study_argument(command: Command) -> Command:
    """STUDY, --choose and --period, passed on as the `study` that they give. Its verdict follows the figures."""

    @click.argument("source", metavar="STUDY")
    @choose_option
    @click.option("--period", metavar="NAME", help="One period of the study.  [default: the whole week]")
    @wraps(command)
    def with_study(source: str, choose: dict[str, str], period: str | None, **options: Any) -> Any:
        reading = read_source(source, choose)
        study = click.get_current_context().meta["whole_study"] = reading.require_study()
        say_assumed(reading.guesses)
        for sentence in reading.left_out:
            click.echo(sentence, err=True)
        for warning in health_warnings(study):
            click.echo(_("Warning: {warning}", warning=warning), err=True)
        for sentence in travel_sentences(study):
            click.echo(sentence, err=True)
        # Only beside a log can the verdict need today's figures.
        verdict = warmup.promptly(partial(verdict_on, study), "approximate") if study.observed else verdict_on(study)
        click.get_current_context().meta.update(period=period, verdict=verdict, credits=credit_sentences(study))
        result = command(study=study.in_period(period), **options)
        if not options.get("as_json"):
            click.echo(verdict.sentence, err=True)
        return result

    return with_study


def runner_options(command: Command) -> Command:
    """--scheduler and --no-cache, passed on as a `runner`."""

    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.  [default: local threads]")
    @click.option("--no-cache", is_flag=True, help="Neither use nor keep finished chunks on disk.")
    @wraps(command)
    def with_runner(scheduler: str | None, no_cache: bool, **options: Any) -> Any:
        return command(runner=Runner(None if no_cache else usual_cache(), scheduler), **options)

    return with_runner


def scenario_options(command: Command) -> Command:
    """--demand, --service-change, --queue, --dispatch and --discipline, passed on as a `scenario`."""

    @click.option("--demand", type=float, default=1.0, metavar="F", help="A factor on all calls: 1.25 is 25% more.")
    @click.option("--service-change", type=float, default=0.0, metavar="MIN", help="On each call: -10 is 10 min less.")
    @click.option("--queue", callback=_queue, metavar="N|unlimited", help="Places in the queue; 0 for none.")
    @click.option("--dispatch", type=click.Choice(get_args(Dispatch)))
    @click.option("--discipline", type=click.Choice(["priority", "fcfs"]))
    @wraps(command)
    def with_scenario(**options: Any) -> Any:
        fields = (options.pop(name) for name in ("demand", "queue", "dispatch", "discipline", "service_change"))
        return command(scenario=Scenario(*fields), **options)

    return with_scenario


def placement_options(command: Command) -> Command:
    """What a command about one placement takes: a `study`, a `placement_file` and a `scenario`."""
    return study_argument(_placement_option(scenario_options(command)))


def search_options(command: Command) -> Command:
    """What a command over many placements takes, with `move` as the types that it stands for."""

    @study_argument
    @click.option(
        "--move",
        multiple=True,
        metavar="TYPE",
        help="A type to move, or all; may be repeated.  [default: the most numerous]",
    )
    @pin_option
    @forbid_option
    @scenario_options
    @seed_option
    @method_option
    @runner_options
    @wraps(command)
    def with_types(study: Study, move: tuple[str, ...], **options: Any) -> Any:
        types = study.fleet.types
        if "all" in move and "all" not in types:
            move = types
        return command(study=study, move=move or ((most_numerous_type(study.fleet),) if types else ()), **options)

    return with_types


def _queue(_ctx: click.Context, _param: click.Parameter, value: str | None) -> QueueCapacity | None:
    if value is None:
        return None
    if value.lower() == UNLIMITED:
        return UNLIMITED
    if not (value.isdecimal() and len(value) < 10):
        raise click.BadParameter(_('"{value}" is neither a whole number of places nor "unlimited".', value=value))
    return int(value)


def whole_study() -> Study:
    """Whatever the --period. Only it holds what a call log showed."""
    return click.get_current_context().meta["whole_study"]  # type: ignore[no-any-return]


def chosen_period() -> str | None:
    return click.get_current_context().meta.get("period")  # type: ignore[no-any-return]


def placement_from(file: Path | None, study: Study) -> Placement:
    return load_placement(file, study, period=chosen_period()) if file else study.fleet
