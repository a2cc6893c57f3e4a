import pandas as pd

from dashboard.widgets import grid
from engine import Atom


def test_an_edited_row_keeps_the_fields_that_its_table_does_not_show():
    old = [Atom("1", "North", population=900), Atom("2", "South", population=40)]
    edited = pd.DataFrame({"id": ["2b", "3"], "origin": [1, None]})
    assert grid.records(edited, Atom, old, lambda row: {"id": row.id}) == [
        Atom("2b", "South", population=40),
        Atom("3"),
    ]
