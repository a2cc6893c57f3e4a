"""Estimated times against closed forms."""

from math import pi, radians, sqrt

import pytest
import shapely

from engine.errors import InputError
from engine.geography.travel import estimate_travel
from engine.study import Atom, Station, TravelEstimate

DEGREE_KM = 6371.0088 * radians(1)
A_KM_A_MINUTE = TravelEstimate(60, 1)


def test_a_quarter_of_a_great_circle():
    atoms = [Atom("a", lat=0, lon=0), Atom("b", lat=45, lon=90)]
    assert estimate_travel(atoms, [Station("a")], TravelEstimate(30, 1.5))[0, 1] == pytest.approx(90 * DEGREE_KM * 3)


def test_own_atom_times_come_from_the_area():
    own = 2 / 3 * 0.01 * DEGREE_KM / sqrt(pi)
    square = Atom("a", boundary=shapely.box(0, 60, 0.02, 60.01).wkt)
    assert estimate_travel([square], [Station("a")], A_KM_A_MINUTE)[0, 0] == pytest.approx(own, rel=1e-3)
    grid = [Atom(f"{x}{y}", lat=y / 100, lon=x / 100) for x in range(3) for y in range(3)]
    stations = [Station(atom.id) for atom in grid]
    assert estimate_travel(grid, stations, A_KM_A_MINUTE).diagonal() == pytest.approx([own] * 9, rel=1e-5)


def test_missing_coordinates_are_named():
    with pytest.raises(InputError, match='atoms have no coordinates: "a"'):
        estimate_travel([Atom("a")], [Station("a")], A_KM_A_MINUTE)
    with pytest.raises(InputError, match='stations have no coordinates: "s"'):
        estimate_travel([Atom("a", lat=0, lon=0)], [Station("s")], A_KM_A_MINUTE)
