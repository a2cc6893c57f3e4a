"""`ambuplan rank`: placements in order of merit, as a CSV file."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli.options import search_options
from dashboard.cli.output import progress_line, replacing
from dashboard.text.wording import behind_sentence, large_number
from engine import GeneralRanking, IndexSettings, OverloadError, Ranking, Scenario, Study
from engine.files import CsvStyle, write_csv
from engine.hypercube import Method
from engine.messages import ordinal
from engine.ranking import DEFAULT_LIMIT, Space, ranking_pieces, standard_scenarios
from engine.ranking.scenarios import common_method, first_of, quick_limit

SECONDS_BY_DEFAULT = 240.0  # of one core, by a rough count


@click.command()
@search_options
@click.option("--index", "name", type=click.Choice(["detailed", "balanced"]), help="[default: detailed up to 12 atoms]")
@click.option("--least-share", type=float, default=0.1, show_default=True, help="P, of the detailed index.")
@click.option("--all-scenarios", is_flag=True, help="The general ranking over the six standard scenarios.")
@click.option(
    "--limit",
    type=click.IntRange(0),
    help="Past this many placements, rank a random sample of this size and the best found; 0 ranks them all.  "
    f"[default: {DEFAULT_LIMIT:,}, or what takes about two minutes]",
)
@click.option("--csv-style", type=click.Choice(["us", "br"]), default="us", help="br: semicolons and decimal commas.")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), required=True, metavar="FILE.csv")
def rank(
    study: Study,
    scenario: Scenario,
    all_scenarios: bool,
    limit: int | None,
    csv_style: CsvStyle,
    out: Path,
    **options: Any,
) -> None:
    """Rank placements by DEA and write them, best first."""
    space = engine.placement_space(study, move=options["move"], pinned=options["pin"], forbidden=options["forbid"])
    index = IndexSettings(options["name"], options["least_share"])
    scenarios = standard_scenarios(study, scenario) if all_scenarios else (scenario,)
    if limit is None:
        limit, options["method"] = _usual_limit(space, scenarios, options["method"])
    ranking: Ranking | GeneralRanking
    with replacing(out) as stream:
        with progress_line("Ranking") as progress:
            how = {key: options[key] for key in ("seed", "runner", "method")}
            if all_scenarios:
                ranking = engine.rank_scenarios(space, scenarios, index, limit=limit or None, progress=progress, **how)
            else:
                ranking = engine.rank(space, scenario, index, limit=limit or None, progress=progress, **how)
        write_csv(stream, ranking_pieces(ranking), csv_style)
    click.echo(_summary(ranking, out), err=True)


def _usual_limit(space: Space, scenarios: tuple[Scenario, ...], method: Method) -> tuple[int | None, Method]:
    method = common_method(space, scenarios, DEFAULT_LIMIT, method)
    limit = quick_limit(space, scenarios[0], method, SECONDS_BY_DEFAULT / len(scenarios))
    if limit and limit < DEFAULT_LIMIT:
        click.echo(f"To take about two minutes, {limit:,} placements are drawn at random. --limit sets more.", err=True)
    return limit, method


def _summary(ranking: Ranking | GeneralRanking, out: Path) -> str:
    first = first_of(ranking)
    lines = [
        f"Wrote {len(ranking):,} placements to {out}, by the {first.index_name} index and the {first.method} model."
    ]
    if first.sampled:
        lines.append(
            f"{first.uniform:,} are a random sample of the {large_number(first.space.size)} possible. The others are "
            "today's, the best found and those between, so ranks are among those tried. --limit 0 ranks them all."
        )
    if (today := first.find(first.space.study.fleet)) is not None:
        lines.append(f"Today's placement is {ordinal(int(ranking.ranks[today]))}.")
        with suppress(OverloadError):
            lines.append(behind_sentence(first.position(first.space.study.fleet), first))
    return "\n".join(lines)
