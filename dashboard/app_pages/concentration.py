"""Should I spread or cluster, and which stations matter?"""

from dashboard.ranking import concentration, settings
from dashboard.widgets import header, navigation, ui
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("Spread out, or gather?"))
    if not session.placement.units:
        navigation.ask_for_fleet(_("There are no ambulances to rank yet."))
        return
    with top:
        settings.show(session)
    general, is_whole = settings.general_ranking(session)
    if general:
        concentration.show(session, general, is_whole)
