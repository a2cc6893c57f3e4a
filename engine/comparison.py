"""Who gains and who loses between two placements."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.hypercube import Evaluation
from engine.messages import _

NOTICEABLE_MINUTES = 0.1


@dataclass(frozen=True)
class Side:
    """Some atoms. `population` is None unless every atom of the study has one."""

    atoms: tuple[str, ...]
    population: float | None
    share_of_calls: float


@dataclass(frozen=True, eq=False)
class AtomChanges:
    """`minutes` is each atom's change in mean response. One that changes by under a tenth is on neither side."""

    minutes: Floats
    gaining: Side
    losing: Side
    unchanged: Side


def atom_changes(before: Evaluation, after: Evaluation) -> AtomChanges:
    study = before.study
    if (after.study.atoms, after.method) != (study.atoms, before.method):
        raise InputError(_("Only results for the same atoms and by the same method can be compared."))
    minutes, calls = after.atom_response_minutes - before.atom_response_minutes, study.calls_per_hour.sum(axis=1)
    has_people = all(atom.population is not None for atom in study.atoms)

    def side(members: Bools) -> Side:
        atoms = [study.atoms[at] for at in np.flatnonzero(members)]
        people = sum(atom.population or 0.0 for atom in atoms) if has_people else None
        return Side(tuple(atom.id for atom in atoms), people, float(calls[members].sum() / calls.sum()))

    gains, loses = minutes <= -NOTICEABLE_MINUTES, minutes >= NOTICEABLE_MINUTES
    return AtomChanges(minutes, side(gains), side(loses), side(~gains & ~loses))
