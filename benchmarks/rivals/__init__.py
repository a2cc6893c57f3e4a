"""Other people's packages as baselines. Each is installed into an environment of its own, which is then kept."""

import json
import os
import subprocess
import tempfile
import venv
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path


def run_rival(name: str, requirements: list[str], **arrays: np.ndarray) -> dict:
    """Run `with_NAME.py` of this folder on the arrays, and return the JSON that it prints last."""
    folder = user_cache_path("ambuplan", False) / "rivals" / name
    python, stamp = folder / ("Scripts" if os.name == "nt" else "bin") / "python", folder / "requirements.txt"
    if not stamp.exists() or stamp.read_text().split() != requirements:
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *requirements], check=True, capture_output=True)
        stamp.write_text("\n".join(requirements))
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(Path(scratch, "input.npz"), **arrays)
        script = Path(__file__).with_name(f"with_{name}.py")
        printed = subprocess.run([python, script, "input.npz"], cwd=scratch, check=True, capture_output=True, text=True)
    return json.loads(printed.stdout.splitlines()[-1])
