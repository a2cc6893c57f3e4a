"""One replication's totals."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.simulation.draws import Calls
from engine.simulation.events import City, Outcome
from engine.simulation.week import Timeline

# Columns of Tally.cells. The first four are also those of Tally.units.
SERVED, RESPONSE, TRAVEL, SERVICE, WAIT, CALLS, ON_TIME, IN_TARGET, WAITED, LOST, OUTSIDE, ALL_FREE, ALL_BUSY = range(
    13
)


class Tally(NamedTuple):
    cells: Floats  # A × P × 13
    units: Floats  # U × 4
    busy: Floats  # U
    responses: Floats  # of each served call
    cell_of: Ints  # of each served call: atom × P + priority


def tally(city: City, timeline: Timeline, calls: Calls, outcome: Outcome) -> Tally:
    atoms, priorities, units = city.travel.shape[2], len(city.target), len(outcome.busy)
    counted = np.flatnonzero(timeline.counted)
    first, last = np.searchsorted(calls.minute, timeline.edges[[counted[0], counted[-1] + 1]]).tolist()
    cells, by_unit, queued = np.zeros((atoms, priorities, 13)), np.zeros((units, 4)), np.zeros((units, priorities))
    responses, cell_of = np.zeros(last - first), np.zeros(last - first, dtype=np.int32)
    served = _add_up(city, calls, outcome, first, last, cells, by_unit, queued, responses, cell_of)
    # As in the model, a unit's queued call counts the mean wait of the queued calls of its priority.
    totals = cells.sum(axis=0)
    by_unit[:, RESPONSE] = by_unit[:, TRAVEL] + queued @ (totals[:, WAIT] / np.maximum(totals[:, WAITED], 1))
    return Tally(cells, by_unit, outcome.busy, responses[:served], cell_of[:served])


@kernel
def _add_up(
    city: City,
    calls: Calls,
    out: Outcome,
    first: int,
    last: int,
    cells: Floats,
    units: Floats,
    queued: Floats,
    responses: Floats,
    cell_of: Ints,
) -> int:
    served = 0
    for call in range(first, last):
        atom, priority, unit = calls.atom[call], calls.priority[call], out.unit[call]
        cells[atom, priority, CALLS] += 1
        cells[atom, priority, ALL_FREE] += out.all_free[call]
        cells[atom, priority, ALL_BUSY] += out.all_busy[call]
        if unit < 0:
            cells[atom, priority, LOST] += 1
            continue
        wait, travel, target = out.wait[call], out.travel[call], city.target[priority]
        cells[atom, priority, SERVED] += 1
        cells[atom, priority, RESPONSE] += wait + travel
        cells[atom, priority, TRAVEL] += travel
        cells[atom, priority, WAIT] += wait
        cells[atom, priority, WAITED] += out.queued[call]
        cells[atom, priority, ON_TIME] += travel <= target and not out.queued[call]
        cells[atom, priority, IN_TARGET] += wait + travel <= target
        cells[atom, priority, OUTSIDE] += city.home[out.station[call]] != atom
        units[unit, SERVED] += 1
        units[unit, TRAVEL] += travel
        units[unit, SERVICE] += out.service[call]
        queued[unit, priority] += out.queued[call]
        responses[served], cell_of[served] = wait + travel, atom * len(city.target) + priority
        served += 1
    return served
