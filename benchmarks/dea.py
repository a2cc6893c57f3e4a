"""Plain output-oriented BCC beside two DEA packages. The target is set against the faster of them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Row, timed
from benchmarks.rivals import run_rival
from engine import dea

RIVALS = {"dealib": ["dealib==1.0.0"], "Pyfrontier": ["Pyfrontier==1.1.1", "pulp<4"]}


def run(units: int = 800) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    inputs, outputs = rng.uniform(10, 100, (units, 5)), rng.uniform(10, 100, (units, 3))
    score = partial(dea, inputs, outputs)
    efficiency, ours = score().efficiency, timed(score, 9)
    for name, requirements in RIVALS.items():
        rival = run_rival(name.lower(), requirements, inputs=inputs, outputs=outputs)
        assert np.allclose(efficiency, 1 / np.array(rival["expansion"]), rtol=0, atol=1e-4), f"{name} disagrees"
        yield Row(f"Plain BCC, {units} units, 5 inputs, 3 outputs", ours, name, rival["seconds"], faster=5)
