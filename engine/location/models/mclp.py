"""Maximal covering (Church and ReVelle; Barreto §2): the most weight within the standard of a unit.

maximise Σ w_i y_i   subject to   y_i ≤ Σ_{j in N_i} x_j,   Σ x_j = p,   y_i ≤ 1,   x_j in {0, 1}
"""

from engine.arrays import Floats, Ints
from engine.location.program import Program, merged
from engine.location.sites import BASIC, Sites

MEASURE = "share"


def build(program: Program) -> None:
    sites, terms = program.sites, []
    program.place_units(useful=1)
    for stations, weight in merged(sites.covers(sites.standard), sites.weights):
        terms.append((covered := program.variable(), weight))
        program.require(covered <= program.count(BASIC, stations, 1))
    program.set_objective(terms, maximise=True)


def score(sites: Sites, counts: Ints) -> Floats:
    return (counts[:, BASIC] @ sites.covers(sites.standard) > 0) @ sites.weights
