"""Should I spread or cluster, and which stations matter?"""

from dashboard import results, ui
from dashboard.panels import concentration, header, ranking_settings
from engine.messages import _


def show() -> None:
    session = ui.current()
    with header.show(session, _("Spread out, or gather?")):
        ranking_settings.show(session)
    found = ui.awaited(results.all_scenarios_job(session), "scenarios", _("Ranking in each scenario…"))
    if found:
        concentration.show(session, ranking_settings.general_ranking(found))
