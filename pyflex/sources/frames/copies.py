"""A case's tables as users get them."""

import re

import pandas as pd

from pyflex.case.schema import TABLES
from pyflex.sources.export import guard_text

_MARKED = "['#]"


def plain_copy(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """A frame of plain types, whose names are written so that none is read as a comment."""
    kinds = {column.name: column.kind for column in TABLES[table].columns}
    columns = {}
    keys = TABLES[table].names if TABLES[table].series else []
    for name in dict.fromkeys([*keys, *rows.columns]):
        cells = rows[name]
        kind = kinds.get(str(name), "number")
        if kind == "number":
            cells = cells.astype(float)
        elif kind == "flag":
            cells = cells.astype("boolean" if cells.hasnans else bool)
        elif kind in ("name", "text") and cells.dtype.kind not in "iu":
            cells = cells.astype("str")
            if cells.str.match(_MARKED, na=False).any():
                cells = cells.map(guarded, na_action="ignore")
        columns[guarded(str(name))] = cells
    return pd.DataFrame(columns, copy=True).reset_index(drop=True)


def guarded(text: str) -> str:
    """A name as a table must spell it: `#` would mark a comment, and reading takes off a `'`."""
    return guard_text(text) if re.match(_MARKED, text) else text
