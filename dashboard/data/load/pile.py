"""The files that were dropped, and what each is taken for. They stay in the tab's memory until they are put away."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from dashboard.state.jobs import JOBS
from dashboard.widgets import ui
from dashboard.widgets.questions import Answers
from engine.files.street_file import StreetFile
from engine.messages import _
from engine.study.streets import USUAL_REACH_KM

if TYPE_CHECKING:
    from dashboard.widgets.call_log.draft import Draft

STREETS_SLOT = "streets"


@dataclass
class Pile:
    """A file's kind is a field of `calls.Dropped`. The log has its `draft`, the streets their `street_answers`, and all
    else `answers`. Streets may be at `street_path` instead. `replaces_times_of` is the fingerprint of a study whose
    own travel times the user has given up.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)
    draft: "Draft | None" = None
    drops: int = 0
    street_answers: Answers = field(default_factory=Answers)
    street_path: Path | None = None
    reach_km: float = USUAL_REACH_KM
    replaces_times_of: str = ""
    _street_file: StreetFile | None = None
    _guessed: dict[str, str] = field(default_factory=dict)
    _chosen: dict[str, str] = field(default_factory=dict)

    @property
    def kinds(self) -> dict[str, str]:
        """Without a log, all but the streets are a study's tables."""
        kinds = {name: self._chosen.get(name, self._guessed[name]) for name in self.files}
        if "logs" in kinds.values():
            return kinds
        return {name: kind if kind == "streets" else "tables" for name, kind in kinds.items()}

    @property
    def street_file(self) -> StreetFile | None:
        """The same one until the files or the reach change, since it keeps what it has read."""
        source, file = self.street_path or self.of_kind("streets"), self._street_file
        self.street_answers.are_about(source)
        if not (file and (file.source, file.reach_km) == (source, self.reach_km)):
            self._street_file = StreetFile(source, self.reach_km) if source else None
        return self._street_file

    @property
    def has_log(self) -> bool:
        return "logs" in self.kinds.values()

    def of_kind(self, kind: str) -> dict[str, bytes]:
        return {name: self.files[name] for name, own in self.kinds.items() if own == kind}

    def add(self, files: dict[str, bytes]) -> None:
        """A file takes the place of an earlier one of its name."""
        from engine import calls

        dropped = calls.sort_files(self.files | files)
        self._guessed = {name: kind for kind, names in vars(dropped).items() for name in names}
        self.files, self.drops = self.files | files, self.drops + 1
        if dropped.streets:
            self.street_path = None

    def name_streets(self, path: Path | None) -> None:
        """In place of any that were dropped."""
        for name in self.of_kind("streets"):
            self.remove(name)
        self.street_path = path

    def choose(self, name: str, kind: str) -> None:
        self._chosen[name] = kind
        if kind == "streets":
            self.street_path = None

    def remove(self, name: str) -> None:
        del self.files[name]
        self._chosen.pop(name, None)
        if not self.has_log:
            self.drop_draft()

    def drop_draft(self) -> None:
        if self.draft:
            self.draft.forget()
        self.draft = None


def current() -> Pile:
    return st.session_state.setdefault("pile", Pile())  # type: ignore[no-any-return]


def put_away() -> None:
    st.session_state.pop("pile").drop_draft()
    JOBS.release(ui.current(), STREETS_SLOT)


def show_uploader(pile: Pile, label: str) -> None:
    """It is emptied at once, since an uploader forgets its files when the user looks at another tab."""
    if uploads := st.file_uploader(label, accept_multiple_files=True, key=f"{pile.answers.key}{pile.drops}"):
        if len({file.name for file in uploads}) < len(uploads):
            ui.current().tell(_("Two files have the same name, and the later one is used."), "warning")
        with st.spinner(_("Reading…")):
            pile.add({file.name: file.getvalue() for file in uploads})
        st.rerun()


def show_files(pile: Pile) -> None:
    labels = {"logs": _("Call log"), "tables": _("Table or map")}
    if pile.has_log:
        labels = {"logs": _("Call log"), "stations": _("Stations"), "zones": _("Zones"), "tables": _("Not a log")}
    labels["streets"] = _("Streets")
    if pile.street_path:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(ui.md(_("Streets: {path}", path=pile.street_path)), width="stretch")
            ui.button(_("Remove"), pile.name_streets, None, key=f"{pile.answers.key}path_remove", type="tertiary")
    for name, kind in pile.kinds.items():
        key = f"{pile.answers.key}file_{name}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(ui.md(name), width="stretch")
            ui.bound(
                st.selectbox,
                _("What {file} holds", file=ui.md(name)),
                key,
                kind,
                partial(pile.choose, name),
                options=labels,
                label_visibility="collapsed",
                width=185,
            )
            ui.button(_("Remove"), pile.remove, name, key=f"{key}_remove", type="tertiary")
    if len(pile.files) > 1:
        ui.button(_("Remove all"), put_away, type="tertiary")
