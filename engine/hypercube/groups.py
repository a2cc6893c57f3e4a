"""Aggregation: units of one type, station and service time are one counter."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel


class Fleet(NamedTuple):
    """U units, without their stations."""

    type: Ints  # U: an index into the system's types
    service: Floats  # U: minutes; the starting point when calibrating
    fixed: Floats  # U: the part of the service time that is not travel; NaN without calibration


class Groups(NamedTuple):
    """The groups of B placements. Each row has its groups first, by type and then size, and is padded with 0."""

    size: Ints  # B × U
    member: Ints  # B × U: one of the group's units
    station: Ints  # B × U
    of_unit: Ints  # B × U: each unit's group


@kernel
def group_units(fleet: Fleet, stations: Ints) -> Groups:
    """`stations` is B × U. The order of groups makes placements of one shape share one chain."""
    placements, units = stations.shape
    size = np.zeros((placements, units), np.int64)
    member = np.zeros((placements, units), np.int64)
    station = np.zeros((placements, units), np.int64)
    of_unit = np.zeros((placements, units), np.int64)
    leader = np.empty(units, np.int64)
    followers = np.empty(units, np.int64)
    for row in range(placements):
        followers[:] = 0
        for unit in range(units):
            first = 0
            while (
                stations[row, first] != stations[row, unit]
                or fleet.type[first] != fleet.type[unit]
                or fleet.service[first] != fleet.service[unit]
            ):
                first += 1
            leader[unit] = first
            followers[first] += 1
        groups = 0
        for unit in range(units):
            if followers[unit] == 0:
                continue
            at = groups
            order = fleet.type[unit] * (units + 1) - followers[unit]
            while at > 0 and fleet.type[member[row, at - 1]] * (units + 1) - size[row, at - 1] > order:
                member[row, at], size[row, at] = member[row, at - 1], size[row, at - 1]
                at -= 1
            member[row, at], size[row, at] = unit, followers[unit]
            groups += 1
        for group in range(groups):
            station[row, group] = stations[row, member[row, group]]
            of_unit[row, member[row, group]] = group
        for unit in range(units):
            of_unit[row, unit] = of_unit[row, leader[unit]]
    return Groups(size, member, station, of_unit)
