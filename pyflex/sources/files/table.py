"""A sheet's cells as typed columns."""

from collections.abc import Sequence

import pandas as pd

from pyflex.case.problems import Problems
from pyflex.case.schema import Column
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.headers import match_headers
from pyflex.sources.files.numbers import read_numbers
from pyflex.sources.files.sheet import Sheet, as_text
from pyflex.sources.files.times import OFFSET, read_times

FLAGS = dict.fromkeys(["yes", "y", "true", "t", "1", "1.0", "1,0", "on", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["no", "n", "false", "f", "0", "0.0", "0,0", "off", "falsch", "faux"], False)


def read_table(
    sheet: Sheet,
    columns: Sequence[Column],
    dialect: Dialect,
    problems: Problems,
    open_ended: bool = False,
) -> pd.DataFrame:
    """Those of `columns` that the sheet has, by their names and by the row in the file.

    A cell that cannot be read is reported and left empty. Times come with an `OFFSET` column.
    """
    known = {column.name: column for column in columns}
    places = match_headers(sheet, list(known), problems, open_ended)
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
            values = [FLAGS.get((t or "").lower(), t) for t in texts] if kind == "flag" else texts
            lookup = pd.Series([*values, None], dtype=object if kind == "flag" else "str")
            result[name] = lookup.take(codes).set_axis(cells.index)
    return pd.DataFrame(result, index=sheet.cells.index)
