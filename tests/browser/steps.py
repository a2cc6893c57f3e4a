"""Steps that a user takes in the dashboard."""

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
    page.get_by_role("combobox", name=label).filter(visible=True).first.click()
    page.get_by_role("option", name=option).first.click()
    settle(page)


def upload(page: Page, paths: list) -> None:
    page.locator("input[type=file]").first.set_input_files(paths)
    expect(page.get_by_text("How the files were read")).to_be_visible()
    settle(page)


def downloaded(page: Page, button: str):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()
