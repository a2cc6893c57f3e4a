"""Steps that a user takes in the dashboard."""

import re

from playwright.sync_api import Locator, Page, expect


def headline(page: Page, key: str) -> Locator:
    """`key` is mean_response, on_time or rank."""
    return page.locator(f".st-key-{key} [data-testid=stMetricValue]")


def settle(page: Page) -> None:
    """Wait until no script or background job is running."""
    page.wait_for_timeout(150)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning", timeout=120_000)
    expect(page.get_by_test_id("stProgress")).to_have_count(0, timeout=120_000)


def open_page(page: Page, title: str) -> None:
    page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
    settle(page)


def open_map(page: Page, url: str) -> None:
    page.goto(url)
    page.locator("[data-station]").first.wait_for()
    headline(page, "mean_response").wait_for()
    settle(page)


def click(page: Page, name: str) -> None:
    page.get_by_role("button", name=name).filter(visible=True).last.click()
    settle(page)


def choose(page: Page, label: str, option: str) -> None:
    box = page.get_by_role("combobox", name=label).filter(visible=True).first
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(200)  # a list closes when it hears of a scroll, even of one just before the click
    box.click()
    page.get_by_role("option", name=option).first.click()
    settle(page)


def unfold(page: Page, title: str) -> None:
    page.locator("summary", has_text=re.compile(re.escape(title))).click()  # a pattern minds the case
    page.wait_for_timeout(700)  # a list that is opened while the part slides out closes again


def upload(page: Page, paths: list) -> None:
    page.locator("input[type=file]").first.set_input_files(paths)
    expect(page.get_by_text("How the files were read")).to_be_visible()
    settle(page)


def kind_of(page: Page, file: str) -> Locator:
    """What a dropped file is taken for."""
    escaped = re.sub(r"[\W_]", ".{1,2}", file)
    return page.get_by_role("combobox", name=re.compile(f"What {escaped} holds"))


def downloaded(page: Page, button: str):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def open_part(page: Page, name: str) -> None:
    """A tab of the page, or one of a row of choices."""
    part = page.get_by_role("tab", name=name).or_(page.get_by_role("radio", name=name, exact=True)).first
    part.click()
    settle(page)
    # Streamlit disables the tabs for a moment in each redraw, and a click just then is lost.
    if part.get_attribute("aria-selected") == "false":
        part.click()
        settle(page)


def type_in_cell(page: Page, x: float, row: int, text: str, table: Locator | None = None) -> None:
    """By default in the page's first table. `x` is in pixels from its left edge, and rows count from 0."""
    box = (table or page.get_by_test_id("stDataFrame").first).bounding_box()
    editor = page.locator(".gdg-input")
    for _click in range(4):  # the first selects the cell, unless it is selected already
        if not editor.count():
            page.mouse.click(box["x"] + x, box["y"] + 33 * (row + 1.5), delay=60)
            page.wait_for_timeout(500)
    editor.fill(text)
    page.wait_for_timeout(200)
    page.keyboard.press("Enter")
    page.wait_for_timeout(400)
    settle(page)


def tick_cell(page: Page, x: float, row: int) -> None:
    """Found as by `type_in_cell`. `x` must be beside the box, since a click on it ticks it too."""
    box = page.get_by_test_id("stDataFrame").first.bounding_box()
    page.mouse.click(box["x"] + x, box["y"] + 33 * (row + 1.5), delay=60)
    page.wait_for_timeout(500)
    page.keyboard.press("Space")
    page.wait_for_timeout(400)
    settle(page)
