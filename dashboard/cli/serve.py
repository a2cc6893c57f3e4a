"""`ambuplan serve`: the dashboard."""

import os
import socket
import tomllib
from pathlib import Path

import click

from engine.errors import AmbuplanError
from engine.messages import _

PACKAGE = Path(__file__).resolve().parents[1]
LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8501, 8521)


@click.command()
@click.argument("study", required=False)
@click.option("--port", type=click.IntRange(1, 65535), help="The port to listen on.  [default: 8501, or a free one]")
@click.option("--no-browser", is_flag=True, help="Do not open the browser.")
@click.option(
    "--workspace", type=click.Path(file_okay=False, path_type=Path), help="The folder for saved studies and plans."
)
def serve(study: str | None, port: int | None, no_browser: bool, workspace: Path | None) -> None:
    """Open the dashboard, on STUDY if one is given: a path or a sample's name."""
    if study is not None:
        from engine.files import load_study

        load_study(study)
        os.environ["AMBUPLAN_STUDY"] = str(Path(study).resolve()) if Path(study).exists() else study
    if workspace is not None:
        os.environ["AMBUPLAN_WORKSPACE"] = str(workspace.expanduser().resolve())
    flags = [*config_flags(), f"--server.port={choose_port(port)}", f"--server.headless={str(no_browser).lower()}"]

    from dashboard import warmup

    warmup.start()

    from streamlit.web.cli import main as streamlit

    # In this process and not a child, so that ending the command ends the server.
    streamlit.main(["run", str(PACKAGE / "app.py"), *flags], prog_name="streamlit", standalone_mode=False)


def config_flags() -> list[str]:
    """config.toml as Streamlit's flags. A wheel has it inside the package, a checkout beside it."""
    folder = PACKAGE if (PACKAGE / ".streamlit").is_dir() else PACKAGE.parent
    config = tomllib.loads((folder / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    return [
        f"--{section}.{name}={str(value).lower() if isinstance(value, bool) else value}"
        for section, settings in config.items()
        for name, setting in settings.items()
        for value in (setting if isinstance(setting, list) else [setting])
    ]


def choose_port(wanted: int | None) -> int:
    """The port asked for; without one, the first usual port that is free, else any."""
    for port in [*USUAL_PORTS, 0] if wanted is None else [wanted]:
        if free := free_port(port):
            return free
    if wanted is None:
        raise AmbuplanError(_("The dashboard cannot open a port on this computer. Check its firewall."))
    raise AmbuplanError(
        _("Port {port} is in use or not allowed. Choose another, or leave out --port to get a free one.", port=wanted)
    )


def free_port(port: int = 0) -> int | None:
    """`port` if a server could listen on it, else None. With 0, the system chooses one."""
    with socket.socket() as probe:
        # Lets a restart reuse its port at once. On Windows it would also allow a port that is in use.
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return None
        return int(probe.getsockname()[1])
