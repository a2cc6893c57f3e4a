"""How slow are the slow calls? Is a plan's gain real?"""

from dataclasses import replace

from dashboard import navigation, ui
from dashboard.panels import header, scenario
from dashboard.simulation import assumptions, findings, replay, subject
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Does it hold up in a simulation?"))
    if not session.study.fleet.units:
        ui.alert(_("The simulation needs today's fleet, and this study has none yet."), "info")
        navigation.link("data", _("Enter the fleet"))
        return
    with top:
        scenario.show(session)
        settings = assumptions.show(session)
        upload = replay.show(session)
    placements = subject.choices(session)
    placement = subject.choose(placements, session)
    if upload:
        ui.note(replay.summary(upload))
        settings = replace(settings, replay=upload.replay)
    elif len(placements) == 1:
        ui.note(
            _(
                "Today's placement, played out call by call. To see whether a change is a real gain, move an "
                "ambulance on the map or save a plan, then come back."
            )
        )
    if found := ui.awaited(subject.job_for(session, placement, settings), "simulation", _("Simulating calls…")):
        findings.show(found)
