"""Each tab of Recommend shows the engine's figures, and hands its placement on."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.state.workspace import Workspace
from engine import (
    LocationSettings,
    Period,
    SearchSettings,
    best_moves,
    evaluate,
    new_stations,
    optimize,
    plan_week,
    save_study,
    size_fleet,
    station_closures,
    two_stages,
)
from tests.browser import rig
from tests.browser.steps import choose, click, headline, open_map, open_page, open_part, settle
from tests.cities import case

ALL_MOVE = SearchSettings(move=("ALS", "BLS"))


@pytest.fixture(scope="module")
def server():
    with rig.serve_dashboard("duque_de_caxias") as running:
        yield running


@pytest.fixture(scope="module")
def bauru():
    with rig.serve_dashboard("bauru") as running:
        yield running


def open_recommend(page, server, part):
    page.goto(f"{server.url}/recommend")
    open_part(page, part)


def minutes(result):
    return f"{result.mean_response_minutes:.2f} min"


def expect_said(page, text):
    expect(page.get_by_role("tabpanel").filter(visible=True)).to_contain_text(text)


def expect_on_map(page, result):
    click(page, "Put on map")
    expect(headline(page, "mean_response")).to_have_text(minutes(result))


def test_hints_and_recommendations_are_the_engines(server, page):
    study = case("duque_de_caxias")
    open_map(page, server.url)
    rig.marker(page, "BLS-1").press("Enter")
    change = (
        evaluate(study, study.fleet.move("BLS-1", "33")).mean_response_minutes - evaluate(study).mean_response_minutes
    )
    expect(page.locator('[data-hint="33"]')).to_have_text(f"{change:+.2f} min")
    page.keyboard.press("Escape")

    open_page(page, "Recommend")
    open_part(page, "Covering models")
    choose(page, "Models", "LSCP")
    page.keyboard.press("Escape")
    expect(page.get_by_text("A 15-minute standard needs 4")).to_be_visible()
    open_part(page, "How many ambulances")
    expect(page.get_by_text("The next BLS should go to")).to_be_visible()
    open_part(page, "A few moves")
    open_part(page, "2 moves")
    best = best_moves(study, ALL_MOVE, most=2)[1]
    click(page, "Save as a plan")
    expect_on_map(page, best.result)
    assert Workspace(server.workspace).plans("duque_de_caxias")[0][0].placement == best.placement


def test_the_best_placement(bauru, page):
    best = optimize(case("bauru"), ALL_MOVE)
    open_recommend(page, bauru, "The best placement")
    expect_said(page, minutes(best.result))
    expect_said(page, "proven best")
    expect_on_map(page, best.result)


def test_how_many_ambulances(bauru, page):
    sizing = size_fleet(case("bauru"), ALL_MOVE, target=9.5)
    open_recommend(page, bauru, "How many ambulances")
    expect_said(page, minutes(sizing.one_more))
    expect_said(page, minutes(sizing.one_fewer))
    target = page.get_by_role("spinbutton", name="Target")
    target.fill("9.5")
    target.press("Enter")
    expect_said(page, f"{len(sizing.fewest.placement)} in all")
    expect_said(page, minutes(sizing.fewest.result))
    settle(page)
    expect_on_map(page, sizing.fewest.result)
    expect(page.locator("[data-unit]")).to_have_count(len(sizing.fewest.placement))


def test_a_new_station_beside_the_best_existing_one(server, page):
    study = case("duque_de_caxias")
    found = new_stations(study, ALL_MOVE, extra="BLS")
    open_recommend(page, server, "A new station")
    choose(page, "Where should a new station go?", "Add one BLS there")
    expect_said(page, minutes(found.existing.result))
    page.get_by_text(f"1. {study.atom_labels[found.sites[0].atom]}").click()
    expect_said(page, f"Trial post in {study.atom_labels[found.sites[0].atom]}")
    click(page, "Save as a plan")
    expect_on_map(page, found.sites[0].result)
    assert found.sites[0].placement in [
        plan.placement for plan in Workspace(server.workspace).plans("duque_de_caxias")[0]
    ]


def test_closing_a_station(bauru, page):
    study = case("bauru")
    best = evaluate(study, station_closures(study, ALL_MOVE, reopen=False).closures[0].placement)
    open_recommend(page, bauru, "Closing a station")
    expect_said(page, minutes(best))
    expect_said(page, "costs nothing today")
    expect_on_map(page, best)


def test_covering_models_and_the_double_standards_that_can_be_met(bauru, page):
    study = case("bauru")
    open_recommend(page, bauru, "Covering models")
    choose(page, "Models", "DSM")
    page.keyboard.press("Escape")
    found = {model: two_stages(study, LocationSettings(model)) for model in ("mclp", "mexclp", "p-median", "dsm")}
    expect_said(page, f"(most covered twice) is {found['dsm'].location.objective:.2%}")
    best = min((stages.candidates[0].result for stages in found.values()), key=lambda one: one.mean_response_minutes)
    expect_said(page, minutes(best))

    # With more ambulances than stations, all that some station reaches can be covered.
    table = page.get_by_test_id("stDataFrame").filter(has_text="Largest α")
    table.scroll_into_view_if_needed()
    rows = table.locator("tbody tr")
    expect(rows).to_have_count(9)
    for row in rows.all():
        inner, *_others, share = row.locator("td").all_text_contents()
        reached = study.calls_per_hour[study.travel_minutes.min(axis=0) <= float(inner)]
        assert float(share.rstrip("%")) == pytest.approx(100 * reached.sum() / study.calls_per_hour.sum(), abs=0.05)
    expect_on_map(page, best)


def test_by_period(page, tmp_path):
    city = case("bauru")
    study = city.with_periods(
        [Period("day", 112, city.calls_per_hour * 1.3), Period("night", 56, city.calls_per_hour[::-1] * 0.4)]
    )
    save_study(study, tmp_path)
    plans = plan_week(study, ALL_MOVE)
    with rig.serve_dashboard(str(tmp_path)) as server:
        open_recommend(page, server, "By period")
        expect_said(page, re.compile(f"{minutes(plans.one.result)}.*{minutes(plans.each)}"))
        click(page, "Save as a plan")
        expect_on_map(page, plans.by_period["night"].result)
        workspace = Workspace(server.workspace)
        (saved,) = workspace.plans(workspace.tab(workspace.tab_ids()[0]).study)[0]
        assert (saved.period, saved.placement) == ("night", plans.by_period["night"].placement)
