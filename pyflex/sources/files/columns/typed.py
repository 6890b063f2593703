"""A sheet's cells as typed columns."""

from collections.abc import Collection, Sequence

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import Problems
from pyflex.case.schema import Column
from pyflex.sources.files.columns.data_rows import check_short_rows, data_rows
from pyflex.sources.files.columns.names import (
    find_columns,
    match_headers,
    note_unread,
    unread_columns,
    without_ignored,
)
from pyflex.sources.files.columns.numbers import read_numbers
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import FLAGS, Sheet, as_text


def read_table(
    sheet: Sheet,
    columns: Sequence[Column],
    dialect: Dialect,
    problems: Problems,
    open_ended: bool = False,
    elsewhere: Collection[str] = (),
) -> pd.DataFrame:
    """Those of `columns` that the sheet has, by their names and by the row in the file.

    A cell that cannot be read is reported and left empty. `match_headers` explains the last two
    arguments.
    """
    sheet = without_ignored(sheet, columns, problems)
    sheet = data_rows(sheet, find_columns(sheet, columns), dialect, problems)
    named = match_headers(sheet, columns, problems, open_ended, elsewhere)
    check_short_rows(sheet, find_columns(sheet, columns), problems)
    if not open_ended:
        note_unread(sheet.name, unread_columns(sheet, named).headers, problems)
    return typed_cells(sheet, named, columns, dialect, problems)


def typed_cells(
    sheet: Sheet,
    places: dict[str, int],
    columns: Sequence[Column],
    dialect: Dialect,
    problems: Problems,
) -> pd.DataFrame:
    """The cells at `places`, each as the column of that name wants them."""
    known = {column.name: column for column in columns}
    numeric = {place: known[name] for name, place in places.items() if known[name].kind == "number"}
    numbers = read_numbers(sheet, numeric, dialect, problems)
    result = {}
    for name, place in places.items():
        cells = sheet.cells[place]
        kind = known[name].kind
        if kind == "number":
            result[name] = numbers[place]
        else:
            codes, distinct = pd.factorize(cells.astype("str") if cells.dtype == bool else cells)
            texts = [as_text(cell) or None for cell in distinct.tolist()]
            values = [FLAGS.get(keyword(t or ""), t) for t in texts] if kind == "flag" else texts
            lookup = pd.Series([*values, None], dtype=object if kind == "flag" else "str")
            result[name] = lookup.take(codes).set_axis(cells.index)
    return pd.DataFrame(result, index=sheet.cells.index)
