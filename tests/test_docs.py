"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import tomllib
from dataclasses import replace

import pandas as pd
import pytest

from engine import save_study
from engine.files import read_study, study_files
from engine.messages import speaking, translated
from tests.browser.rig import ROOT
from tests.cities import case, through_the_week
from tests.dashboard.commands import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


COMMANDS = [
    line
    for page in PAGES
    for block in blocks(page, "sh")
    for line in block.replace("\\\n", " ").splitlines()
    if line.startswith("ambuplan ") and not line.startswith("ambuplan serve") and "--scheduler" not in line
]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The files that the examples speak of."""
    monkeypatch.chdir(tmp_path)
    study = case("bauru")
    (tmp_path / "plan.csv").write_bytes(study_files(replace(study, fleet=study.fleet.move("BLS-1", "6")))["fleet.csv"])
    received = pd.date_range("2025-03-03", periods=400, freq="50min")
    log = {
        "Call Number": range(400),
        "Received": received,
        "Dispatched": received + pd.Timedelta(minutes=1),
        "On Scene": received + pd.to_timedelta([5 + n % 6 for n in range(400)], "min"),
        "Available": received + pd.Timedelta(minutes=45),
        "Unit Type": ["MEDIC", "PRIVATE", "ENGINE", "MEDIC"] * 100,
        "Priority": [2, 3, 3, 2, 2] * 80,
        "Latitude": [-22.3 - n % 7 / 100 for n in range(400)],
        "Longitude": [-49.0 - n % 9 / 100 for n in range(400)],
    }
    pd.DataFrame(log).to_csv(tmp_path / "calls.csv", index=False)
    return tmp_path


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_runs(line, desk):
    if "evaluate my_city" in line:
        study = case("bauru")
        save_study(study, desk / "my_city")
        seconds = pd.read_csv(desk / "my_city" / "travel_times.csv", index_col=0) * 60
        seconds.to_csv(desk / "my_city" / "travel_times.csv")
        counts = pd.read_csv(desk / "my_city" / "arrival_rates.csv")
        counts.assign(calls=(counts.pop("calls_per_hour") * 8760).round()).to_csv(
            desk / "my_city" / "arrival_rates.csv", index=False
        )
    if "shifts my_city" in line:
        save_study(through_the_week(case("bauru")), desk / "my_city")
    result = run(*shlex.split(line, comments=True)[1:])
    assert result.exit_code == 0, result.stderr
    assert "evaluate my_city" not in line or "10.59 min" in result.stdout


def test_the_python_examples_run():
    examples = [block for page in PAGES for block in blocks(page, "python")]
    assert len(examples) >= 3
    exec("\n".join(examples), {})


def test_the_settings_are_toml_and_the_first_is_read():
    assert all(tomllib.loads(block) for page in PAGES for block in blocks(page, "toml"))
    settings = blocks(ROOT / "docs" / "study-settings.md", "toml")[0] + '[[priority]]\nname = "urgent"\n'
    reading = read_study(study_files(case("bauru")) | {"study.toml": settings.encode()})
    assert (reading.problems, reading.study.model.dispatch) == ((), "nearest")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_page_and_heading(page):
    for path, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_portuguese_walk_through_has_the_same_steps_and_the_pages_own_labels():
    english, portuguese = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("guide.md", "guide.pt_BR.md")
    )
    assert re.findall(r"^## (\d)", english, re.MULTILINE) == re.findall(r"^## (\d)", portuguese, re.MULTILINE)
    labels, theirs = (re.findall(r"\*\*(.*?)\*\*", text)[2:] for text in (english, portuguese))  # after two terms
    with speaking("pt_BR"):
        assert [" › ".join(map(translated, label.split(" › "))) for label in labels] == theirs
