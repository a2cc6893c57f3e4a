"""What a log does not name is named in the user's language."""

from engine.calls import ImportSettings, import_calls, read_logs
from engine.messages import speaking
from tests import river


def imported(days, language, base=None):
    log = read_logs({"calls.csv": river.log_text(days).encode()})
    with speaking(language):
        return import_calls(
            log, ImportSettings(stations=() if base else river.stations()), base
        ).reading.require_study()


def test_the_only_type_and_priority_are_in_portuguese():
    study = imported(10, "pt_BR")
    assert (study.fleet.types, study.priorities[0].name) == (("Ambulância",), "única")


def test_a_study_is_updated_alike_in_either_language():
    base = imported(10, "en")
    english, portuguese = (imported(20, language, base) for language in ("en", "pt_BR"))
    assert portuguese.fleet == english.fleet != base.fleet
    assert portuguese.priorities == english.priorities
