"""Location set covering (Toregas and others; Barreto §2): the fewest stations that cover every atom.

minimise Σ x_j   subject to   Σ_{j in N_i} x_j ≥ 1 for every atom i,   x_j in {0, 1}
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.location.program import Program, merged
from engine.location.sites import BASIC, NoSolution, Sites

MEASURE = "stations"


def build(program: Program) -> None:
    sites = program.sites
    reason, minutes = sites.farthest_atom(sites.minutes)
    covers = sites.covers(sites.standard)
    if not covers[sites.room > 0].any(axis=0).all():
        raise NoSolution(reason, standard=minutes)
    program.open_stations()
    for stations, _weight in merged(covers, np.ones(covers.shape[1])):
        program.require(program.count(BASIC, stations, 1) >= 1)
    program.set_objective([(station[0], 1) for station in program.x[BASIC] if station], maximise=False)


def score(sites: Sites, counts: Ints) -> Floats:
    covered = (counts[:, BASIC] @ sites.covers(sites.standard)).all(axis=1)
    return np.where(covered, np.count_nonzero(counts[:, BASIC], axis=1), np.nan)
