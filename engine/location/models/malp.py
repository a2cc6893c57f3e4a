"""Maximum availability (ReVelle and Hogan; Barreto eq. 12–18): the most weight with a unit free at reliability θ.

With busy fraction ρ that takes b = ⌈log(1 − θ) / log ρ⌉ units within the standard.

maximise Σ w_i y_i   subject to   b·y_i ≤ Σ_{j in N_i} x_j,   Σ x_j = p,   x_j, y_i in {0, 1}
"""

from math import ceil, log

from engine.arrays import Floats, Ints
from engine.location.program import Program, merged
from engine.location.sites import BASIC, Sites
from engine.messages import _

MEASURE = "share"


def units_needed(sites: Sites) -> int:
    busy = sites.busy_fraction
    return max(ceil(log(1 - sites.settings.reliability) / log(busy) - 1e-9), 1) if busy else 1


def build(program: Program) -> None:
    sites, terms = program.sites, []
    needed = units_needed(sites)
    program.place_units(useful=1, strict=True)
    for stations, weight in merged(sites.covers(sites.standard), sites.weights):
        terms.append((covered := program.variable(binary=True), weight))
        program.require(needed * covered <= program.count(BASIC, stations))
    program.set_objective(terms, maximise=True)


def score(sites: Sites, counts: Ints) -> Floats:
    return (counts[:, BASIC] @ sites.covers(sites.standard) >= units_needed(sites)) @ sites.weights


def remark(sites: Sites) -> str:
    return _(
        "Ambulances are busy {busy:.0%} of the time, so an atom counts once {needed:,} of the {units:,} cover it.",
        busy=sites.busy_fraction,
        needed=units_needed(sites),
        units=sites.units,
    )
