"""The figures of docs/papers.md."""

from dataclasses import replace

import pytest

from engine import Placement, concentration, evaluate, rank
from tests.cities import case

# Mariano, Table 6: the basic units in each atom.
PUBLISHED_BEST = {
    "bauru": ["700000", "000106", "010204", "001006", "001204", "001105"],
    "ribeirao_preto": ["07020", "06030", "08010", "06210", "03060", "02430"],
}


def published_ranks(name):
    study, ranking = case(name), rank(case(name))
    basic, others = ([unit for unit in study.fleet if (unit.type == "BLS") == wanted] for wanted in (True, False))
    ranks = []
    for counts in PUBLISHED_BEST[name]:
        stations = [str(atom) for atom, count in enumerate(counts, 1) for _unit in range(int(count))]
        moved = [replace(unit, station=station) for unit, station in zip(basic, stations, strict=True)]
        ranks.append(ranking.position(Placement(others + moved)).rank)
    return ranks, concentration(ranking).overall.rho


def test_marianos_best_placements_rank_as_the_reference_solver_has_them():
    ranks, rho = published_ranks("bauru")
    assert ranks == pytest.approx([12, 6, 721, 2, 94, 14], abs=2)
    assert rho == pytest.approx(0.15, abs=0.005)
    ranks, rho = published_ranks("ribeirao_preto")
    assert min(ranks) > 715 / 2
    assert rho == pytest.approx(0.10, abs=0.005)


@pytest.mark.parametrize(
    ("stations", "published", "reference"),
    [
        ("30 30 30 30 06 16 36 41 48", 13.0, 12.50),
        ("01 34 06 12 19 20 33 41 46", 11.4, 11.54),
        ("01 02 09 10 11 12 30 33 34", 14.8, 15.56),
        ("01 02 06 16 19 20 23 33 34", 10.9, 11.31),
        ("02 06 09 10 16 19 20 33 34", 11.0, 11.43),
    ],
)
def test_barretos_travel_times(stations, published, reference):
    study = case("duque_de_caxias")
    placement = Placement(replace(unit, station=at) for unit, at in zip(study.fleet, stations.split(), strict=True))
    travel = evaluate(study, placement).mean_travel_minutes
    assert travel == pytest.approx(reference, abs=0.005)
    assert travel == pytest.approx(published, abs=0.8)
