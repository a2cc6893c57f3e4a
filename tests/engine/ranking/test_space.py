from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product
from math import comb

import numpy as np
import pytest
from scipy.stats import chisquare

from engine import InputError, placement_space
from engine.ranking.counting import Ways
from tests.cities import case, plain_city


@pytest.mark.parametrize(
    ("name", "move", "size"),
    [
        ("bauru", (), 792),
        ("bauru", ("ALS", "BLS"), 16_632),
        ("ribeirao_preto", (), 715),
        ("ribeirao_preto", ("ALS", "BLS"), 3_575),
        ("duque_de_caxias", (), 1_184_040),
    ],
)
def test_published_sizes(name, move, size):
    assert placement_space(case(name), move=move).size == size


def test_ten_units_on_ten_atoms():
    assert placement_space(plain_city(0, 10, 10)).size == 92_378


@pytest.mark.parametrize("seed", range(20))
def test_every_way_is_listed_once(seed):
    rng = np.random.default_rng(seed)
    units, room = tuple(rng.integers(1, 4, rng.integers(1, 4)).tolist()), rng.integers(0, 7, 4)
    by_type = product(*(combinations_with_replacement(range(4), count) for count in units))
    plain = [row for row in (sum(parts, ()) for parts in by_type) if (np.bincount(row, minlength=4) <= room).all()]
    ways = Ways(units, room)
    assert sorted(map(tuple, ways.numbered(np.arange(ways.size)).tolist())) == plain


def test_a_sample_is_uniform():
    ways = Ways((3,), np.array([3, 1, 3, 2]))
    seen = Counter(tuple(row) for seed in range(600) for row in ways.sample(4, seed).tolist())
    assert len(seen) == ways.size
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize(("units", "stations"), [(60, 40), (600, 500)])
def test_a_space_too_big_to_number_is_sampled_uniformly(units, stations):
    """In a uniform placement a station is empty with probability (s − 1) / (n + s − 1)."""
    ways = Ways((units,), np.full(stations, units))
    assert ways.size / comb(units + stations - 1, units) == pytest.approx(1)
    rows = ways.sample(2000, 0)
    for station in (0, stations // 2, stations - 1):
        assert 1 - (rows == station).any(axis=1).mean() == pytest.approx(
            (stations - 1) / (units + stations - 1), abs=0.04
        )


def test_pins_capacities_and_forbidden_stations_cut_the_set():
    bauru = case("bauru")
    study = replace(bauru, stations=[replace(station, capacity=4) for station in bauru.stations])
    space = placement_space(study, pinned=["BLS-1", "BLS-3"], forbidden=["6"])
    room = [1, 3, 4, 4, 4]
    assert space.size == sum(sum(counts) == 5 for counts in product(*(range(most + 1) for most in room)))
    with pytest.raises(InputError, match="room for 6 of the 7"):
        placement_space(study, forbidden=["3", "4", "5", "6"])


def test_a_row_becomes_a_placement_with_the_fewest_moves():
    study = case("bauru")
    space, wanted = placement_space(study), study.fleet.move("BLS-2", "6")
    assert space.placement(space.row_of(wanted), study.fleet) == wanted
    assert space.row_of(study.fleet.move("ALS-1", "2")) is None


def test_an_unknown_type_is_named():
    with pytest.raises(InputError, match=r'no type "Boat"\. It has "ALS", "BLS"'):
        placement_space(case("bauru"), move=["Boat"])
