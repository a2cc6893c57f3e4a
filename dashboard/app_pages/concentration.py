"""Should I spread or cluster, and which stations matter?"""

from dashboard import navigation, results, ui
from dashboard.panels import concentration, header, ranking_settings
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Spread out, or gather?"))
    if not session.placement.units:
        ui.alert(_("There are no ambulances to rank yet."), "info")
        navigation.link("data", _("Enter the fleet"))
        return
    with top:
        ranking_settings.show(session)
    found = ui.awaited(results.all_scenarios_job(session), "scenarios", _("Ranking in each scenario…"))
    if found:
        concentration.show(session, ranking_settings.general_ranking(found))
