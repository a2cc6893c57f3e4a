"""Whole studies as people saved them."""

import csv

import numpy as np
import pytest

from engine import evaluate
from engine.files import load_study, read_source, read_study
from tests.cities import DATA, OUTSIDE, case, needs_outside

TWINS = {
    "bauru_brazilian_excel": "bauru",
    "duque_transposed": "duque_de_caxias",
    "ribeirao_long_seconds": "ribeirao_preto",
}


@pytest.mark.parametrize("folder", sorted(path.name for path in (DATA / "as_saved").iterdir()))
def test_a_saved_folder_equals_its_clean_twin(folder):
    saved, clean = load_study(DATA / "as_saved" / folder), case(TWINS[folder])
    assert (saved.atoms, saved.priorities, saved.model) == (clean.atoms, clean.priorities, clean.model)
    assert saved.fleet == clean.fleet
    assert set(saved.stations) == set(clean.stations)
    rows = [saved.station_index[station.id] for station in clean.stations]
    np.testing.assert_allclose(saved.travel_minutes[rows], clean.travel_minutes, rtol=1e-12)
    np.testing.assert_allclose(saved.calls_per_hour, clean.calls_per_hour, rtol=1e-12)
    found, expected = evaluate(saved), evaluate(clean)
    for figure in ("mean_response_minutes", "response_minutes", "loss_probability", "on_time_share", "dispatch_shares"):
        np.testing.assert_allclose(getattr(found, figure), getattr(expected, figure), rtol=1e-7, atol=1e-12)


@needs_outside
def test_washington_needs_only_its_span():
    path = OUTSIDE / "washington" / "zones_x_stations.csv"
    assert [guess.key for guess in read_source(path).open_guesses] == ["arrival_rates.span_hours"]
    study = load_study(path, {"arrival_rates.span_hours": "62.4"})
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert study.travel_minutes.shape == (35, 126)
    assert study.calls_per_hour.sum() == pytest.approx(1000 / 62.4)
    assert study.travel_minutes.tolist() == [[float(row[f"stn{n}_min"]) for row in rows] for n in range(1, 36)]


@needs_outside
def test_austin_is_asked_about_seconds():
    text = (OUTSIDE / "austin_station_times.csv").read_text(encoding="utf-8-sig")
    alone = read_study({"austin_station_times.csv": text.encode()})
    assert "seconds" in next(guess for guess in alone.open_guesses if guess.key == "travel_times.unit").question
    rows = list(csv.DictReader(text.splitlines()))
    rates = "atom,calls_per_hour\n" + "".join(f"{row['OBJECTID_1']},0.5\n" for row in rows)
    files = {"austin_station_times.csv": text.encode(), "arrival_rates.csv": rates.encode()}
    study = read_study(files, {"travel_times.unit": "seconds"}).require_study()
    expected = [[float(row[f"stn{n}_min"]) / 60 for n in range(1, 45)] for row in rows]
    np.testing.assert_allclose(study.travel_minutes, expected)
