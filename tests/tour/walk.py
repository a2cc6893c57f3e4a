"""The steps of the manual's walk-through, in either language."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

from engine.messages import _
from tests.browser import steps

NAME = "Rio Torto"
TARGET_MINUTES = 12


@dataclass
class Walk:
    """`look` is called with a name at each sight. Labels are in the language that is being spoken."""

    page: Page
    look: Callable[[str], None] = lambda _name: None
    clicks: int = 0

    def to_a_report(self, url: str, files: list[Path], grave: str) -> str:
        page = self.page
        steps.open_map(page, url)
        self._open(_("Data"))
        page.locator("input[type=file]").first.set_input_files(files)
        self.clicks += 1
        self._type(_('Target for "{priority}" (min)', priority=grave), str(TARGET_MINUTES))
        self._type(_("Name of the study"), NAME)
        self._see("load", self._button(_("Create a study")))
        self._click(self._button(_("Create a study")))
        self._see("check", page.get_by_text(_("Data: {study}", study=NAME)))
        self._open(_("Map"))
        self._click(self._button(_("Try it")))
        self._see("map", self._button(_("Try it")))
        self._open(_("Compare"))
        self._see("compare", self._button(_("Download the report")))
        self.clicks += 1
        return steps.downloaded(page, _("Download the report")).read_text(encoding="utf-8")

    def to_a_roster(self) -> str:
        self._open(_("Recommend"))
        self._click(self.page.get_by_role("tab", name=_("Shifts")))
        self._see("shifts", self._button(_("Sheet for the wall")))
        self.clicks += 1
        return steps.downloaded(self.page, _("Sheet for the wall")).read_text(encoding="utf-8")

    def _button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name).filter(visible=True).last

    def _click(self, piece: Locator) -> None:
        piece.click()
        self.clicks += 1
        steps.settle(self.page)

    def _open(self, title: str) -> None:
        self._click(self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first)

    def _type(self, label: str, text: str) -> None:
        self._click(box := self.page.get_by_label(label, exact=True))
        box.fill(text)
        box.press("Enter")
        steps.settle(self.page)

    def _see(self, name: str, piece: Locator) -> None:
        expect(piece).to_be_enabled()
        steps.settle(self.page)
        self.look(name)
