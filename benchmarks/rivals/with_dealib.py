"""Output-oriented BCC with dealib, without its second phase for slacks."""

import json
import sys
import time
from statistics import median

import numpy as np
from dealib import RTS, Orientation, dea

data = np.load(sys.argv[1])
inputs, outputs, seconds = data["inputs"], data["outputs"], []
for _repeat in range(3):
    start = time.perf_counter()
    result = dea(inputs, outputs, rts=RTS.vrs, orientation=Orientation.output)
    seconds.append(time.perf_counter() - start)
print(json.dumps({"seconds": median(seconds), "expansion": result.eff.tolist()}))
