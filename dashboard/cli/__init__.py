"""The `ambuplan` command. A refusal is one message on stderr and exit code 2."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

import click

from engine.errors import AmbuplanError

COMMANDS = (
    "serve", "evaluate", "stress", "rank", "locate", "optimize", "simulate", "import-calls", "backtest", "roads",
    "shifts",
)  # fmt: skip


class Commands(click.Group):
    """Each command is in the module of its name, and is loaded only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        return getattr(import_module(f"dashboard.cli.{name}"), name) if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AmbuplanError as error:
            click.echo(str(error), err=True)
            ctx.exit(2)


@click.group(cls=Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ambuplan")
@click.pass_context
def commands(ctx: click.Context) -> None:
    """Plan where ambulances wait. With no command, opens the dashboard.

    STUDY is a folder, a zip, a workbook or a sample: bauru, duque_de_caxias or ribeirao_preto.
    """
    if ctx.invoked_subcommand is None:
        from dashboard.cli.serve import serve

        ctx.invoke(serve)


def main() -> None:
    # The libraries bring a great many objects, which the collector would go through again and again, and at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A legacy Windows console cannot show every name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    commands(prog_name="ambuplan")
