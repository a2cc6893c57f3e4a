"""Output-oriented BCC with Pyfrontier, on every core. It always solves for the slacks as well."""

import json
import os
import sys
import time

import numpy as np
from Pyfrontier.frontier_model import EnvelopDEA

if __name__ == "__main__":  # its workers may import this file
    data = np.load(sys.argv[1])
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    model = EnvelopDEA("VRS", "out", n_jobs=cores)
    start = time.perf_counter()
    model.fit(data["inputs"], data["outputs"])
    print(json.dumps({"seconds": time.perf_counter() - start, "expansion": [unit.score for unit in model.results]}))
