"""Build and solve with spopt, with the quicker of HiGHS and CBC."""

import json
import sys
import time
from statistics import median

import numpy as np
import pulp
from spopt.locate import MCLP, PMedian

data = np.load(sys.argv[1])
costs, weights = data["costs"], data["weights"]
models = {
    "mclp": lambda: MCLP.from_cost_matrix(costs, weights, 5000, 4),
    "p-median": lambda: PMedian.from_cost_matrix(costs, weights, 4),
}


def measure(build, solver):
    seconds = []
    for _repeat in range(5):
        start = time.perf_counter()
        model = build().solve(solver(msg=False))
        seconds.append(time.perf_counter() - start)
    return median(seconds), model.problem.objective.value() / weights.sum()


solvers = [solver for solver in (pulp.HiGHS, pulp.PULP_CBC_CMD) if solver().available()]
print(json.dumps({name: min(measure(build, solver) for solver in solvers) for name, build in models.items()}))
