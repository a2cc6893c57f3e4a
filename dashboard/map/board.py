"""The drag map, wired to the session."""

from functools import lru_cache
from math import isinf

from dashboard.map import reach
from dashboard.server import warmup
from dashboard.state.session import Session
from dashboard.widgets.drag_map import Action, Hint, drag_map
from dashboard.widgets.shading import shading
from engine import Evaluation
from engine.geography.posts import post_on_map, posts_sentence
from engine.location import Goal, drop_changes
from engine.location.goals import MEASURES
from engine.messages import _

LEAST_HEIGHT = 630
HINT_SECONDS = 0.4


def show(session: Session, result: Evaluation | None) -> None:
    def act(action: Action) -> None:
        if action.kind in ("move", "post"):
            session.memory.pop("held_unit", None)
            reach.select(session, None)
            station = action.station or post_on_map(session.study, action.lat, action.lon)
            session.try_out(session.placement.move(action.unit, station))
        elif action.kind == "select":
            reach.select(session, action.station)
        elif action.kind == "pick":
            session.memory["held_unit"] = action.unit
        elif action.kind == "remove":
            session.try_out(session.placement.remove(action.unit))

    today = {unit.id: unit.station for unit in session.study.fleet}
    if selected := reach.selected(session):
        shades, caption = reach.shown(session, selected)
    else:
        shades, caption = shading(session.study, result, session.shade, session.scenario.demand), _about_posts(session)
    drag_map(
        "map",
        session.study,
        session.placement,
        shading=shades,
        on_action=act,
        tiles=session.tiles,
        height=LEAST_HEIGHT,
        unit_notes=unit_notes(result),
        hints=_hints(session, result) if result else None,
        moved={unit.id for unit in session.placement if today.get(unit.id) != unit.station},
        selected=selected or "",
        caption=caption,
    )


def unit_notes(result: Evaluation | None) -> dict[str, str]:
    return {
        unit.unit: _("Busy {share:.0%} of the time", share=unit.workload) for unit in (result.units if result else ())
    }


def _about_posts(session: Session) -> str:
    if not session.study_with_posts.posts:
        return ""
    return f"◇ {posts_sentence(session.study)} {_('To make it a station, choose Save.')}"


def _hints(session: Session, result: Evaluation) -> dict[str, dict[str, Hint]]:
    unit = session.memory.get("held_unit")
    if all(unit != other.id for other in result.placement) or not warmup.is_ready(result.method):
        return {}
    return {str(unit): _changes(result, unit, session.shade, session.language)}


@lru_cache(maxsize=64)
def _changes(result: Evaluation, unit: str, shade: str, _language: str | None) -> dict[str, Hint]:
    """What dropping the unit at each station does to the figure that the map is coloured by."""
    goal, hints = next((Goal(name) for name in MEASURES if name == shade), Goal()), {}
    for station, worse in drop_changes(
        result.study, result.placement, unit, result.scenario, goal, HINT_SECONDS, result.method
    ).items():
        if goal.quantity.unit == "share":
            worse = round(worse * 100, 1)
            text = _("{points:+.1f} pts", points=0 - worse)
        else:
            worse = round(worse, 2)
            text = _("{minutes:+,.2f} min", minutes=worse + 0)
        hints[station] = Hint(
            _("overloaded") if isinf(worse) else text, "gain" if worse < 0 else "loss" if worse else "same"
        )
    return hints
