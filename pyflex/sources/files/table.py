"""A sheet's cells as typed columns."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import Problems
from pyflex.case.schema import Column
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.headers import find_columns, match_headers
from pyflex.sources.files.numbers import read_numbers
from pyflex.sources.files.rows import data_rows
from pyflex.sources.files.sheet import Sheet, as_text
from pyflex.sources.files.split_times import find_parts, read_split_times
from pyflex.sources.files.times import OFFSET, read_times

FLAGS = dict.fromkeys(["yes", "y", "true", "t", "1", "1.0", "1,0", "on", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["no", "n", "false", "f", "0", "0.0", "0,0", "off", "falsch", "faux"], False)


def read_table(
    sheet: Sheet,
    columns: Sequence[Column],
    dialect: Dialect,
    problems: Problems,
    open_ended: bool = False,
    elsewhere: Collection[str] = (),
) -> pd.DataFrame:
    """Those of `columns` that the sheet has, by their names and by the row in the file.

    A cell that cannot be read is reported and left empty. Times come with an `OFFSET` column.
    `match_headers` explains the last two arguments.
    """
    timed = [column for column in columns if column.kind == "time"]
    others = [column for column in columns if column.kind != "time"]
    parts = find_parts(sheet, [column.name for column in others]) if timed else {}
    places = find_columns(sheet, others if parts else columns)
    sheet = data_rows(sheet, places | {p: timed[0] for p in parts.values()}, dialect, problems)
    times = {}
    if parts:
        times[timed[0].name], times[OFFSET] = read_split_times(sheet, parts, dialect, problems)
        headers = ["#" if p in parts.values() else h for p, h in enumerate(sheet.headers)]
        sheet, columns = replace(sheet, headers=headers), others
    named = match_headers(sheet, columns, problems, open_ended, elsewhere)
    return typed_cells(sheet, named, columns, dialect, problems).assign(**times)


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
        cells, kind = sheet.cells[place], known[name].kind
        if kind == "number":
            result[name] = numbers[place]
        elif kind == "time":
            result[name], result[OFFSET] = read_times(cells, sheet.name, dialect, problems)
        else:
            codes, distinct = pd.factorize(cells.astype("str") if cells.dtype == bool else cells)
            texts = [as_text(cell) or None for cell in distinct]
            values = [FLAGS.get(keyword(t or ""), t) for t in texts] if kind == "flag" else texts
            lookup = pd.Series([*values, None], dtype=object if kind == "flag" else "str")
            result[name] = lookup.take(codes).set_axis(cells.index)
    return pd.DataFrame(result, index=sheet.cells.index)
