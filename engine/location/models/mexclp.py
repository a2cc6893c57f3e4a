"""Maximum expected covering (Daskin): the k-th unit that covers an atom adds (1 − ρ)·ρ^(k−1) of its weight.

maximise Σ_i Σ_k w_i (1 − ρ) ρ^(k−1) y_ik   subject to   Σ_k y_ik ≤ Σ_{j in N_i} x_j,   Σ x_j = p,   y_ik ≤ 1
"""

from engine.arrays import Floats, Ints
from engine.location.program import Program, merged
from engine.location.sites import BASIC, Sites

MEASURE = "share"
NEGLIGIBLE = 1e-10


def build(program: Program) -> None:
    sites, terms = program.sites, []
    busy = sites.busy_fraction
    gains = [gain for k in range(sites.units) if (gain := (1 - busy) * busy**k) > NEGLIGIBLE]
    program.place_units(useful=max(len(gains), 2))
    for stations, weight in merged(sites.covers(sites.standard), sites.weights):
        # The gains fall, so the y_ik fill in order without being told to.
        covered = [program.variable() for _gain in gains]
        terms += [(y, weight * gain) for y, gain in zip(covered, gains, strict=True)]
        program.require(sum(covered) <= program.count(BASIC, stations))
    program.set_objective(terms, maximise=True)


def score(sites: Sites, counts: Ints) -> Floats:
    return (1 - sites.busy_fraction ** (counts[:, BASIC] @ sites.covers(sites.standard))) @ sites.weights
