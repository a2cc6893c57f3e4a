"""A roster from Recommend to the map, the simulation and the report; and the time at hospital."""

import pytest
from playwright.sync_api import expect

from engine import ShiftRules, plan_shifts, save_study
from engine.shifts import evaluate_hours, fleets_of
from engine.shifts.hours import alike
from tests.browser import rig
from tests.browser.steps import (
    choose,
    click,
    downloaded,
    headline,
    open_map,
    open_page,
    open_part,
    settle,
    type_in_cell,
    unfold,
)
from tests.cities import plain_city, through_the_week

CITY = through_the_week(plain_city(2, 20, 6, load=0.35))


@pytest.fixture
def server(tmp_path):
    save_study(CITY, tmp_path / "city")
    with rig.serve_dashboard(str(tmp_path / "city")) as running:
        yield running


def test_a_roster_is_planned_edited_checked_and_reported(page, server):
    plan = plan_shifts(CITY, ShiftRules())
    page.goto(f"{server.url}/recommend")
    open_part(page, "Shifts")
    minutes = plan.figures.result.mean_response_minutes
    expect(page.get_by_text(f"this roster gives a mean response of {minutes:.2f} min")).to_be_visible()
    expect(page.get_by_text("Simulated beside today")).to_contain_text("a real gain")
    expect(page.locator(".roster tbody tr")).to_have_count(len(plan.roster.rows()))
    assert 'class="roster"' in downloaded(page, "Sheet for the wall").read_text(encoding="utf-8")

    click(page, "Put on map")
    fleets = plan.figures.fleets
    peak = next(hours for hours in alike(fleets) if 14 in hours)
    unit = fleets[14].units[0]
    expect(page.locator("[data-unit]")).to_have_count(len(fleets[14]))
    rig.drag(page, unit.id, station := "2" if unit.station == "1" else "1")
    fleets = fleets_of(CITY, plan.roster.moved((unit.type, unit.station), peak, station))
    peak = next(hours for hours in alike(fleets) if 14 in hours)
    minutes = evaluate_hours(CITY, fleets, only=peak).result.mean_response_minutes
    expect(headline(page, "mean_response")).to_have_text(f"{minutes:.2f} min")
    click(page, "Undo")
    choose(page, "Hours on the map", f"{min(plan.figures.on_duty)} on duty")
    expect(page.locator("[data-unit]")).to_have_count(min(plan.figures.on_duty))

    bars = page.locator(".roster td i").count()
    table = page.get_by_test_id("stDataFrame").last
    table.scroll_into_view_if_needed()
    type_in_cell(page, table.bounding_box()["width"] * 0.75, 0, "3", table)
    expect(page.locator(".roster td i")).to_have_count(bars + 2)
    page.reload()
    expect(page.locator(".roster td i")).to_have_count(bars + 2)

    open_page(page, "Simulation")
    expect(page.get_by_text("The gain is real")).to_be_visible()
    open_page(page, "Compare")
    expect(page.get_by_text("Simulated beside today")).to_be_visible()
    assert 'class="roster"' in downloaded(page, "Download the report").read_text(encoding="utf-8")
    open_page(page, "Map")
    click(page, "Close the roster")
    expect(page.locator("[data-unit]")).to_have_count(6)


def test_without_hours_the_page_says_what_to_load_and_service_time_has_its_worth(page):
    with rig.serve_dashboard("bauru") as server:
        open_map(page, server.url)
        unfold(page, "Where a call's time goes")
        expect(page.get_by_text("That is worth")).to_contain_text("goes from 10.59 min")
        click(page, "Make it the scenario")
        expect(page.get_by_text("Scenario: today's calls")).to_contain_text("10 min less on each call")
        settle(page)
        open_page(page, "Recommend")
        open_part(page, "Shifts")
        expect(page.get_by_text("Load a call log, or arrival rates")).to_be_visible()
