"""What should I change? How many ambulances do I need?"""

from dashboard.recommend import aims, closing, covering, moves, opening, periods, shifts, sizing
from dashboard.widgets import header, navigation, scenario, ui
from engine.messages import _


def show() -> None:
    session = ui.current()
    top = header.show(session, _("What should I change?"))
    if not session.study.fleet.units:
        navigation.ask_for_fleet(_("Recommendations start from today's fleet, and this study has none yet."))
        return
    with top:
        scenario.show(session)
        aims.show(session)
    ui.note(aims.summary(session))
    parts = {
        _("A few moves"): moves.show_few,
        _("The best placement"): moves.show_best,
        _("How many ambulances"): sizing.show,
        _("Shifts"): shifts.show,
        _("A new station"): opening.show,
        _("Closing a station"): closing.show,
        _("Covering models"): covering.show,
    }
    if session.stored.periods:
        parts[_("By period")] = periods.show
    ui.tabs("recommend", parts)
