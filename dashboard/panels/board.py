"""The drag map, wired to the session."""

from dashboard.map import Action, drag_map
from dashboard.panels.shading import shading
from dashboard.session import Session
from engine import Evaluation
from engine.messages import _

HEIGHT = 630


def show(session: Session, result: Evaluation | None) -> None:
    def act(action: Action) -> None:
        if action.kind == "move":
            session.try_out(session.placement.move(action.unit, action.station))
        elif action.kind == "remove":
            session.try_out(session.placement.remove(action.unit))

    today = {unit.id: unit.station for unit in session.study.fleet}
    units = result.units if result else ()
    drag_map(
        "map",
        session.study,
        session.placement,
        shading=shading(session.study, result, session.shade, session.scenario.demand),
        on_action=act,
        tiles=session.tiles,
        height=HEIGHT,
        unit_notes={unit.unit: _("Busy {share:.0%} of the time", share=unit.workload) for unit in units},
        moved={unit.id for unit in session.placement if today.get(unit.id) != unit.station},
    )
