"""An editable table over a part of the study, or over a roster."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Generic, TypeVar

import pandas as pd
import streamlit as st

from dashboard.state.session import Session
from dashboard.widgets import ui
from engine import AmbuplanError, Study
from engine.messages import _

Edited = TypeVar("Edited")

_serials = count()


@dataclass
class _Editing(Generic[Edited]):
    """Streamlit keeps a table's edits apart from its data, so `base` must stay as it was when they began."""

    key: str
    base: Edited
    saved: Edited
    changed: bool = False
    refusal: str = ""


def edit(
    session: Session,
    name: str,
    frame_of: Callable[[Study], pd.DataFrame],
    study_of: Callable[[Study, pd.DataFrame], Study],
    config: Mapping[str, Any],
    **options: Any,
) -> None:
    """`study_of` builds the edited study from the one that `frame_of` was given."""

    def save(base: Study, edited: pd.DataFrame) -> Study:
        session.change_study(study_of(base, edited))
        return session.stored

    edit_value(session, name, session.stored, frame_of, save, config, **options)


def edit_value(
    session: Session,
    name: str,
    value: Edited,
    frame_of: Callable[[Edited], pd.DataFrame],
    save: Callable[[Edited, pd.DataFrame], Edited],
    config: Mapping[str, Any],
    **options: Any,
) -> None:
    """`save` gets what `frame_of` was given and the table, and returns the new `value`. A column "origin" is hidden."""
    editing = session.memory.get(f"editing_{name}")
    if editing is None or editing.saved is not value or editing.key not in st.session_state:
        editing = session.memory[f"editing_{name}"] = _Editing(f"grid_{next(_serials)}", value, value)
    edited = st.data_editor(
        frame_of(editing.base),
        column_config={"origin": None, **config},
        hide_index=True,
        key=editing.key,
        on_change=lambda: setattr(editing, "changed", True),
        placeholder="",
        **options,
    )
    if editing.changed:
        try:
            editing.saved, editing.refusal = save(editing.base, edited), ""
        except AmbuplanError as error:
            editing.refusal = str(error)
        editing.changed = False
    if editing.refusal:
        ui.alert(_("Not saved yet: {reason}", reason=editing.refusal))
    elif options.get("num_rows") == "dynamic":
        ui.note(
            _("Double-click a cell to change it. Add a row at the bottom; to remove one, tick it and press Delete.")
        )


def frame(rows: list[tuple[Any, ...]], **columns: type) -> pd.DataFrame:
    """A table with a type for each column, even when it is empty, and each row's position as its "origin"."""
    table = pd.DataFrame(rows, columns=list(columns)).astype(
        {name: float if kind is float else object for name, kind in columns.items()}
    )
    return table.assign(origin=pd.Series(range(len(rows)), dtype=float))


def origins(edited: pd.DataFrame) -> list[int | None]:
    return [None if pd.isna(origin) else int(origin) for origin in edited["origin"]]


def records(edited: pd.DataFrame, kind: type, old: Sequence[Any], shown: Callable[[Any], dict[str, Any]]) -> list[Any]:
    """A record for each row, with the fields that `shown` reads from it. One of the `old` keeps its other fields."""
    return [
        kind(**shown(row)) if origin is None else replace(old[origin], **shown(row))
        for row, origin in zip(edited.itertuples(), origins(edited), strict=True)
    ]


def text(cell: Any) -> str:
    return "" if pd.isna(cell) else str(cell).strip()


def texts(cell: Any) -> tuple[str, ...]:
    return tuple(map(text, cell)) if pd.api.types.is_list_like(cell) else ()


def optional(cell: Any) -> float | None:
    return None if pd.isna(cell) else float(cell)
