"""A small invented town, as files to fill in."""

import numpy as np

from engine.files.writer import study_files
from engine.messages import _
from engine.study import Atom, Placement, Priority, Station, Study, Unit


def template_files() -> dict[str, bytes]:
    """Together they make a valid study."""
    return study_files(
        Study(
            name=_("My city"),
            atoms=(
                Atom("1", _("Centre"), -22.32, -49.07, 40_000),
                Atom("2", _("North"), -22.29, -49.08, 25_000),
                Atom("3", _("South"), -22.35, -49.05, 30_000),
            ),
            stations=(Station("A", _("Hospital"), atom="1"), Station("B", _("South base"), atom="3")),
            priorities=(Priority("emergency", (("ALS",), ("BLS",)), 10), Priority("urgent", (("BLS",),), 15)),
            calls_per_hour=np.array([[0.08, 0.45], [0.04, 0.25], [0.05, 0.3]]),
            travel_minutes=np.array([[5.5, 11, 12.5], [12, 18.5, 6]]),
            fleet=Placement(
                [Unit("ALS-1", "ALS", "A", 55), Unit("BLS-1", "BLS", "A", 45), Unit("BLS-2", "BLS", "B", 45)]
            ),
        )
    )
