"""`python -m benchmarks [NAME]...` runs the named benchmarks, or all."""

import sys
from importlib import import_module

NAMES = (
    "start",
    "drag",
    "waiting",
    "response",
    "calls",
    "streets",
    "location",
    "search",
    "shifts",
    "approximation",
    "simulation",
    "exact",
    "scenarios",
    "dea",
    "everything",
    "sessions",
)


def main() -> None:
    wanted = sys.argv[1:] or NAMES
    if unknown := set(wanted) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. There are: {', '.join(NAMES)}.")
    print("| Work | Ours | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    for name in wanted:
        for row in import_module(f"benchmarks.{name}").run():
            print(row, flush=True)


main()
