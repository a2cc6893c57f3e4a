"""A made-up city on a winding river: its streets, its stations and a dispatch system's export, in either language."""

import datetime as dt
from collections import defaultdict
from itertools import product
from math import atan2, cos, dist, exp, hypot, pi, sin
from random import Random
from typing import NamedTuple

from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from tests.towns import Town

BLOCK, HALF_WIDTH, HALF_HEIGHT, AVENUE_EVERY = 220, 40, 30, 7
BRIDGES = (-21, 0, 14)
KMH = {"residential": 30, "primary": 50}
DAYS, CALLS_PER_HOUR = 120, 3.6
STATIONS = {
    "Centro": (0, 7),
    "Matriz": (7, 10),
    "Mercado": (-7, 7),
    "Aeroporto": (25, 14),
    "Alto da Serra": (-18, 18),
    "Boa Vista": (-26, 3),
    "Vila Nova": (-14, -14),
    "Porto": (3, -11),
    "Jardim": (21, -10),
}
FLEET = {
    "USA-1": "Centro",
    "USA-2": "Matriz",
    "USB-1": "Centro",
    "USB-2": "Centro",
    "USB-3": "Matriz",
    "USB-4": "Mercado",
    "USB-5": "Mercado",
    "USB-6": "Porto",
    "USB-7": "Aeroporto",
}


class Form(NamedTuple):
    files: tuple[str, str, str]
    priorities: tuple[str, str]
    header: str
    separator: str = ","
    decimal: str = "."
    clock: str = "%Y-%m-%d %H:%M:%S"


FORMS = {
    "en": Form(
        ("calls.csv", "stations.csv", "streets.osm.pbf"),
        ("Red", "Yellow"),
        "Call,Priority,Latitude,Longitude,Unit,Unit type,Station,Received,Dispatched,En route,On scene,Left scene,"
        "At hospital,Available",
    ),
    "pt_BR": Form(
        ("ocorrências.csv", "bases.csv", "ruas.osm.pbf"),
        ("Vermelho", "Amarelo"),
        "Ocorrência;Prioridade;Latitude;Longitude;Viatura;Tipo de viatura;Base;Abertura;Despacho;Saída da base;"
        "Chegada ao local;Saída do local;Chegada ao hospital;Liberação",
        ";",
        ",",
        "%d/%m/%Y %H:%M:%S",
    ),
}


def write_files(folder, language):
    """The paths of the log, the stations and the streets."""
    (log, listed, streets), priorities, header, separator, decimal, clock = FORMS[language]
    town, header = Town((-50.0, -14.0)), header.split(separator)
    for start, end, highway in _blocks():
        town.way(_position(*start), _position(*end), highway=highway)

    def place(junction):
        return [f"{each:.5f}".replace(".", decimal) for each in reversed(town.degrees(*_position(*junction)))]

    def stamps(minutes):
        return [f"{dt.datetime(2025, 3, 3) + dt.timedelta(minutes=each):{clock}}" if each else "" for each in minutes]

    logged = [
        [str(number), priorities[not is_grave], *place(junction), unit, unit[:3], FLEET[unit], *stamps(minutes)]
        for number, (is_grave, junction, unit, minutes) in enumerate(calls(), 1)
    ]
    stations = [[name, *place(junction)] for name, junction in STATIONS.items()]
    for name, rows in {log: [header, *logged], listed: [[header[6], *header[2:4]], *stations]}.items():
        (folder / name).write_text("".join(separator.join(row) + "\n" for row in rows), encoding="utf-8-sig")
    return folder / log, folder / listed, town.write(folder / streets)


def _position(column, row):
    """In metres. The grid bends, as an old town's does."""
    x, y = column * BLOCK, row * BLOCK
    return x + 450 * sin(y / 2300) + 0.12 * y, y + 500 * sin(x / 2900 + 1) - 0.08 * x


def _bank(column, row):
    return row - 4 * sin(column / 8 + 2.6) + 3


def _is_in_town(column, row):
    angle = atan2(row, column)
    return hypot(column / HALF_WIDTH, row / HALF_HEIGHT) < 0.88 + 0.08 * sin(3 * angle + 1) + 0.04 * sin(7 * angle)


def _blocks():
    rng = Random(1)
    for start in product(range(-HALF_WIDTH, HALF_WIDTH), range(-HALF_HEIGHT, HALF_HEIGHT)):
        for end, line in (((start[0] + 1, start[1]), start[1]), ((start[0], start[1] + 1), start[0])):
            is_wet = min(abs(_bank(*start)), abs(_bank(*end))) < 0.9
            is_bridge = start[0] == end[0] and start[0] in BRIDGES
            highway = "residential" if line % AVENUE_EVERY else "primary"
            is_built = highway == "primary" or rng.random() > 0.15
            if is_built and _is_in_town(*start) and _is_in_town(*end) and (is_bridge or not is_wet):
                yield start, end, highway


def _free_flow_minutes():
    """To each junction that the streets reach, from each station."""
    blocks = list(_blocks())
    index = {junction: at for at, junction in enumerate(sorted({end for block in blocks for end in block[:2]}))}
    lengths = [dist(_position(*start), _position(*end)) * 0.06 / KMH[highway] for start, end, highway in blocks]
    ends = [index[block[0]] for block in blocks], [index[block[1]] for block in blocks]
    found = dijkstra(coo_array((lengths, ends), shape=(len(index),) * 2), False, [index[j] for j in STATIONS.values()])
    return {j: dict(zip(STATIONS, found[:, at].tolist(), strict=True)) for j, at in index.items() if found[0, at] < 99}


def calls(days=DAYS, seed=3, on_duty=lambda _hour: FLEET):
    """They peak in the afternoon. The nearest free ambulance goes, and an advanced one only to a grave call.

    `on_duty` gives each ambulance's station in an hour of the week.
    """
    rng, minute, free_at, minutes_to = Random(seed), 0.0, defaultdict(float), _free_flow_minutes()
    junctions = list(minutes_to)
    crowds = [0.2 + exp(-dist(at, STATIONS["Centro"]) / 9) + exp(-dist(at, (-15, -13)) / 6) for at in junctions]
    addresses = iter(rng.choices(junctions, crowds, k=days * 200))
    while (minute := minute + rng.expovariate(CALLS_PER_HOUR * 1.5 / 60)) < days * 1440:
        if rng.random() * 1.5 > 1 + 0.5 * cos((minute / 60 - 15) * pi / 12):
            continue
        junction, is_grave, handled = next(addresses), rng.random() < 0.2, minute + rng.gammavariate(4, 0.3)
        fleet = on_duty(int(handled // 60) % 168)
        able = {unit: minutes_to[junction][at] for unit, at in fleet.items() if is_grave or unit.startswith("USB")}
        unit = min(able, key=lambda unit: (max(free_at[unit], handled), unit[:3], able[unit], rng.random()))
        en_route = (sent := max(free_at[unit], handled)) + rng.gammavariate(4, 0.25)
        arrived = en_route + (0.8 + 1.1 * able[unit]) * rng.gammavariate(16, 1 / 16)
        left = arrived + rng.gammavariate(3, 6)
        at_hospital = left + rng.gammavariate(4, 2.5) if rng.random() < 0.6 else None
        free_at[unit] = at_hospital + rng.gammavariate(2, 14) if at_hospital else left
        times = minute, sent, en_route, arrived, at_hospital and left, at_hospital, free_at[unit]
        yield is_grave, junction, unit, times
