import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist
from shapely.geometry import Point, shape

from engine.files import load_study
from engine.geography import map_layout
from engine.study import Atom, Priority, Station, Study

ROOT = Path(__file__).resolve().parents[3]


def study_of(atoms, stations=None, minutes=None):
    stations = stations or [Station(atoms[0].id)]
    minutes = np.ones((len(stations), len(atoms))) if minutes is None else minutes
    return Study("Town", atoms, stations, [Priority("all")], np.ones((len(atoms), 1)), minutes)


def atoms_at(points):
    return [Atom(str(at), lon=lon, lat=lat) for at, (lon, lat) in enumerate(points)]


def checked_layout(study):
    """The layout, once it is known to give every atom an area of its own around its point."""
    layout = map_layout(study)
    shapes = [shape(layout.atom_shapes[atom.id]) for atom in study.atoms]
    for atom, outline in zip(study.atoms, shapes, strict=True):
        assert outline.geom_type in ("Polygon", "MultiPolygon")
        assert outline.covers(Point(layout.atom_points[atom.id]))
    whole = shapely.union_all(shapely.make_valid(shapes))
    assert sum(outline.area for outline in shapes) == pytest.approx(whole.area, rel=0.01)
    assert set(layout.station_points) == set(study.station_index)
    box = shapely.box(*layout.bounds).buffer(1e-4)
    assert box.covers(whole) and box.covers(shapely.multipoints(list(layout.station_points.values())))
    return layout


@pytest.mark.parametrize("sample", ["bauru", "ribeirao_preto", "duque_de_caxias"])
def test_samples_keep_their_coordinates(sample):
    study = load_study(sample)
    layout = checked_layout(study)
    assert not layout.schematic and not layout.estimated
    assert layout.atom_points == {atom.id: (atom.lon, atom.lat) for atom in study.atoms}
    assert all(point == layout.atom_points[station] for station, point in layout.station_points.items())
    assert map_layout(load_study(sample)) is layout


@pytest.mark.parametrize(
    "points",
    [
        [(10, 50)],
        [(10, 50), (10.1, 50)],
        [(10, 50 + step / 100) for step in range(12)],
        [(10 + step / 100, 50 + step / 100) for step in range(12)],
        [(10, 50)] * 20,
        [(10, 50), (10, 50), (10.1, 50.1)],
        [(10 + east / 100, 70 + north / 100) for east in range(12) for north in range(12)],
        [(None, None)],
        [(None, None)] * 2,
        [(None, None)] * 30,
    ],
    ids=["one", "two", "column", "diagonal", "heap", "twins", "grid", "one unknown", "two unknown", "all alike"],
)
def test_awkward_points_each_get_a_cell(points):
    layout = checked_layout(study_of(atoms_at(points)))
    assert len(set(layout.atom_points.values())) == len(points)
    assert layout.schematic == (points[0][0] is None)


def test_a_rectangular_matrix_gives_a_schematic_that_resembles_the_city():
    random = np.random.default_rng(3)
    atoms, stations = random.uniform(0, 20, (150, 2)), random.uniform(0, 20, (25, 2))
    names = [Station(f"S{at}") for at in range(25)]
    layout = checked_layout(study_of([Atom(str(at)) for at in range(150)], names, 1 + cdist(stations, atoms)))
    drawn = [*layout.atom_points.values(), *layout.station_points.values()]
    assert layout.schematic
    assert np.corrcoef(pdist(drawn), pdist([*atoms, *stations]))[0, 1] > 0.95


def test_the_order_of_rows_does_not_change_a_schematic():
    study = load_study(ROOT / "tests/data/larson_1975")
    backwards = replace(
        study, atoms=study.atoms[::-1], stations=study.stations[::-1], travel_minutes=study.travel_minutes[::-1, ::-1]
    )
    assert checked_layout(study) == map_layout(backwards)


def test_an_atom_without_coordinates_goes_near_where_it_is():
    study = load_study("duque_de_caxias")
    lost = study.atoms[10]
    atoms = [replace(atom, lat=None, lon=None) if atom is lost else atom for atom in study.atoms]
    layout = checked_layout(replace(study, atoms=atoms))
    assert not layout.schematic and layout.estimated == {lost.id}
    assert layout.atom_points[lost.id] == pytest.approx((lost.lon, lost.lat), abs=0.025)
    assert all(layout.atom_points[atom.id] == (atom.lon, atom.lat) for atom in atoms if atom.id != lost.id)


def test_stations_use_their_coordinates_then_their_atom_then_their_times():
    stations = [Station("own", lat=0.01, lon=0.02), *(Station(name, atom="1") for name in "abc"), Station("far")]
    minutes = np.array([[1, 9, 9], *[[9, 1, 9]] * 3, [9, 9, 1]])
    layout = checked_layout(study_of(atoms_at([(0, 0), (0.1, 0), (0, 0.1)]), stations, minutes))
    assert layout.station_points["own"] == (0.02, 0.01)
    assert len(set(layout.station_points.values())) == 5
    for station, atom in zip(["a", "b", "c", "far"], "1112", strict=True):
        assert shape(layout.atom_shapes[atom]).covers(Point(layout.station_points[station]))


def test_boundaries_are_kept_small_and_cells_fill_in_for_unusable_ones():
    disc = Point(0, 0).buffer(0.05, quad_segs=2000)
    atoms = [
        Atom("disc", boundary=disc.wkt),
        Atom("bow tie", boundary="POLYGON ((0.1 0.1, 0.2 0.2, 0.2 0.1, 0.1 0.2, 0.1 0.1))"),
        Atom("garbled", lat=0, lon=0.07, boundary="POLYGON (("),
        Atom("point", lat=0.1, lon=0, boundary="POINT (0 0.1)"),
    ]
    layout = checked_layout(study_of(atoms))
    assert shape(layout.atom_shapes["disc"]).symmetric_difference(disc).area < 0.01 * disc.area
    assert len(json.dumps(layout.atom_shapes["disc"])) < 3000


def test_five_thousand_atoms():
    random = np.random.default_rng(5)
    points = random.normal(0, 0.1, (5000, 2))
    stations = [Station(str(at)) for at in range(50)]
    for atoms in (atoms_at(points.tolist()), [Atom(str(at)) for at in range(5000)]):
        layout = checked_layout(study_of(atoms, stations, 100 * cdist(points[:50], points)))
        assert len(json.dumps(layout.atom_shapes)) < 1_500_000


def test_importing_it_does_not_load_shapely():
    code = "import sys, engine.geography; print('shapely' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "False"
