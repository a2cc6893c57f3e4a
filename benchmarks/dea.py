"""Plain output-oriented BCC beside two DEA packages. The target is set against the faster of them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Row, timed
from benchmarks.rivals import run_rival
from engine import dea
from tests.plain_dea import plain_bcc

RIVALS = {"dealib": ["dealib==1.0.0"], "Pyfrontier": ["Pyfrontier==1.1.1", "pulp<4"]}


def run(units: int = 800) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    inputs, outputs = rng.uniform(10, 100, (units, 5)), rng.uniform(10, 100, (units, 3))
    score = partial(dea, inputs, outputs)
    efficiency, ours = score().efficiency, timed(score, 9)
    for name, requirements in RIVALS.items():
        rival = run_rival(name.lower(), requirements, inputs=inputs, outputs=outputs)
        # Where the two differ, `linprog` settles it.
        disputed = np.flatnonzero(~np.isclose(efficiency, 1 / np.array(rival["expansion"]), rtol=0, atol=1e-4))
        assert len(disputed) <= units / 100, f"{name} seems to solve another model"
        settled = [plain_bcc(inputs, outputs, unit) for unit in disputed]
        assert np.allclose(efficiency[disputed], settled, rtol=0, atol=1e-6), f"{name} disagrees, and ours is wrong"
        label = f"{name} ({len(disputed)} of its scores differ from ours and `linprog`'s)" if settled else name
        yield Row(f"Plain BCC, {units} units, 5 inputs, 3 outputs", ours, label, rival["seconds"], faster=5)
