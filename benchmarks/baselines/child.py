"""Work in a process of its own, with no stored rankings. Compiled code stays cached."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
Result = TypeVar("Result")


def run_python(*arguments: str | Path, **env: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        command, env = [sys.executable, *arguments], {**os.environ, "AMBUPLAN_CACHE": cache, **env}
        finished = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    if finished.returncode:
        raise RuntimeError(f"The measured process ended with status {finished.returncode}:\n{finished.stderr}")


def in_child(work: Callable[[], Result], **env: str) -> tuple[Result, str]:
    """What `work` returns, and a remark on the process's peak memory. Both `work` and its result must pickle."""
    with tempfile.TemporaryDirectory() as folder:
        parcel = Path(folder, "parcel")
        parcel.write_bytes(pickle.dumps(work))
        run_python("-m", __name__, parcel, **env)
        return pickle.loads(parcel.read_bytes())


def _peak_memory() -> str:
    # On Linux, getrusage would count the memory of the parent that this process was forked from.
    if (status := Path("/proc/self/status")).exists():
        kibibytes = int(status.read_text().partition("VmHWM:")[2].split()[0])
        return f"peak {kibibytes * 1024 / 1e6:,.0f} MB"
    return "peak memory is measured only on Linux"


if __name__ == "__main__":
    parcel = Path(sys.argv[1])
    parcel.write_bytes(pickle.dumps((pickle.loads(parcel.read_bytes())(), _peak_memory())))
