import pytest

from dashboard.simulation import sentences
from dashboard.text import wording
from engine import save_study
from engine.simulation import Estimate, simulate
from tests.cities import case
from tests.dashboard.commands import refusal, run, run_json
from tests.engine.calls.test_call_logs import log_text, reading

QUICK = ("--calls", 2000, "--max-replications", 10)


def test_json_has_the_keys_of_evaluate():
    found, exact = run_json("simulate", "bauru", "--seed", 3), run_json("evaluate", "bauru")
    assert (found["method"], found["precision_reached"]) == ("simulation", True)
    assert set(exact) <= set(found)
    for part in ("priorities", "units", "atoms"):
        assert all(set(theirs) <= set(ours) for ours, theirs in zip(found[part], exact[part], strict=True))
    low, high = found["intervals"]["mean_response_minutes"]
    assert low < found["mean_response_minutes"] < high < low + 0.1
    assert found["percentiles"]["90"] == found["p90_minutes"]


def test_text_is_the_engines():
    assert sentences.headline(simulate(case("bauru"))) in run("simulate", "bauru").stdout


def test_a_placement_is_compared_with_today(tmp_path):
    rows = [f"{unit.id},{unit.type},3,{unit.service_minutes}" for unit in case("bauru").fleet]
    (tmp_path / "fleet.csv").write_text("\n".join(["unit,type,station,service_minutes", *rows]))
    arguments = ("simulate", "bauru", "--placement", tmp_path / "fleet.csv", "--compare", *QUICK)
    found = run_json(*arguments)
    change = found["mean_response_minutes"] - found["before"]["mean_response_minutes"]
    assert (found["change"]["response_minutes"], found["change"]["verdict"]) == (pytest.approx(change), "worse")
    assert "really worse" in run(*arguments).stdout


def test_a_log_is_followed_and_replayed(tmp_path):
    (tmp_path / "log.csv").write_text(log_text(), encoding="utf-8")
    save_study(reading(log_text(), periods="three").require_study(), tmp_path / "study")
    relaxed = ("--week", "--service", "empirical", "--travel", "empirical", "--service-by-priority", "log")
    assert "the week hour by hour" in run("simulate", tmp_path / "study", *relaxed, *QUICK).stdout
    found = run_json("simulate", tmp_path / "study", "--replay", tmp_path / "log.csv")
    assert found["calls"] == 360 * found["replications"]


def test_a_replay_is_corrected_as_an_import_is(tmp_path):
    (tmp_path / "log.csv").write_text(log_text().replace("Vermelho", "Crítico"), encoding="utf-8")
    study = reading(log_text()).require_study()
    save_study(study, tmp_path / "study")
    replay = ("simulate", tmp_path / "study", "--replay", tmp_path / "log.csv")
    assert "--choose priority.Crítico=VALUE" in run(*replay).stderr
    found = run_json(*replay, "--choose", "priority.Crítico=Vermelho", "--keep", "Prioridade=Crítico")
    assert found["calls"] == dict(study.observed.calls_by_priority)["Vermelho"] * found["replications"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--demand", 9, "--queue", "unlimited"), "no steady state"),
        (("--compare",), "needs a --placement"),
        (("--travel-variation", 0.4), "needs --travel lognormal"),
        (("--service-by-priority", "long"), "such as 70,55"),
        (("--service-by-priority", "log"), "from a call log"),
        (("--week",), "needs a study with periods"),
    ],
)
def test_refusals(options, words):
    assert words in refusal("simulate", "bauru", *options)


def test_margins_are_written_in_the_figures_own_units():
    assert wording.with_margin(Estimate(0.912, 0.91, 0.914), ".1%") == "91.2% ± 0.2"
    assert wording.with_margin(Estimate(-0.012, -0.014, -0.01), ".1%", signed=True) == "-1.2 ± 0.2 pts"
