"""How slow are the slow calls? Is a plan's gain real?"""

from dataclasses import replace

from dashboard.simulation import assumptions, findings, placements, replay
from dashboard.widgets import header, navigation, scenario, ui
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Does it hold up in a simulation?"))
    if not session.study.fleet.units:
        navigation.ask_for_fleet(_("The simulation needs today's fleet, and this study has none yet."))
        return
    with top:
        scenario.show(session)
        settings = assumptions.show(session)
        upload = replay.show_menu(session)
    offered = placements.choices(session)
    placement = placements.choose(offered, session)
    if upload:
        settings = replace(settings, replay=replay.show_reading(upload, session))
        if settings.replay is None:
            return
    elif len(offered) == 1:
        ui.note(
            _(
                "Today's placement, played out call by call. To see whether a change is a real gain, move an "
                "ambulance on the map or save a plan, then come back."
            )
        )
    if found := ui.awaited(placements.job_for(session, placement, settings), "simulation", _("Simulating calls…")):
        findings.show(found, placements.model_for(session, placement))
