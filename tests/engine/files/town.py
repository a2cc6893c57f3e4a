"""A town of three atoms and two stations, whose files the tests save in other ways."""

import io
import zipfile

import numpy as np
from openpyxl import Workbook

from engine.files import read_study

FILES = {
    "atoms": "atom,name,lat,lon,population\n01,Sé,-23.55,-46.63,23651\n02,São João,-23.5,-46.6,1200\n"
    "03,Brás,-23.54,-46.61,900\n",
    "arrival_rates": "atom,priority,calls_per_hour\n01,emergency,0.25\n01,urgent,1.5\n02,emergency,0.125\n"
    "02,urgent,0.5\n03,emergency,0\n03,urgent,0.75\n",
    "travel_times": "from,01,02,03\n01,4.5,12,9.25\n03,10,15.5,3\n",
    "fleet": "unit,type,station,service_minutes\nA1,ALS,01,55.5\nB1,BLS,03,40\n",
}
RATES = [[0.25, 1.5], [0.125, 0.5], [0, 0.75]]
MINUTES = [[4.5, 12, 9.25], [10, 15.5, 3]]


def files(**changed):
    """A table that is given as None is left out; `study` is study.toml."""
    return {
        name + (".toml" if name == "study" else ".csv"): text.encode() if isinstance(text, str) else text
        for name, text in (FILES | changed).items()
        if text is not None
    }


def reading(choices=None, **changed):
    return read_study(files(**changed), choices or {})


def study(choices=None, **changed):
    return reading(choices, **changed).require_study()


def open_keys(found):
    assert found.study is None
    return [guess.key for guess in found.open_guesses]


def assert_is_the_town(found):
    assert [(a.id, a.name, a.lat, a.lon, a.population) for a in found.atoms] == [
        ("01", "Sé", -23.55, -46.63, 23651),
        ("02", "São João", -23.5, -46.6, 1200),
        ("03", "Brás", -23.54, -46.61, 900),
    ]
    assert [station.id for station in found.stations] == ["01", "03"]
    assert [priority.name.lower() for priority in found.priorities] == ["emergency", "urgent"]
    np.testing.assert_allclose(found.calls_per_hour, RATES, rtol=1e-12)
    np.testing.assert_allclose(found.travel_minutes, MINUTES, rtol=1e-12)
    assert [(u.id, u.type, u.station, u.service_minutes) for u in found.fleet] == [
        ("A1", "ALS", "01", 55.5),
        ("B1", "BLS", "03", 40),
    ]


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in entries.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def typed_rows(text):
    """As Excel holds a CSV that it has opened: numbers are numbers, so leading zeros are gone."""

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]
