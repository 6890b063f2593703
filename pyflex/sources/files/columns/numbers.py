"""Numbers as people write them. One file has one decimal mark."""

import re
from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from pyflex.case.problems import Problems
from pyflex.case.schema import FRACTION, Column
from pyflex.sources.files.columns.measures import is_own_measure
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import BLANKS, Sheet, as_text

_PLAIN = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_EITHER = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
_NOTHING = ("", "na", "n/a", "nan", "null", "none")
_NO_READING = ("missing", "empty", "n/e", "#n/a")
"""What operators and spreadsheets write in a series for a value that they lack."""
_SPACES = " '’\xa0\u2009\u202f"  # noqa: RUF001
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width characters
_LOOKALIKES |= dict.fromkeys([0x2212, 0x2013, 0x2014], ord("-"))
# Excel's accounting format pads its zero like this, with or without a currency sign.
_PADDED_ZERO = r"^ ?- {2,3}$"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{point}]?[0-9])"
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}})"
        rf"(?:[{point}][0-9]*)?(?:e[+-]?[0-9]+)?|[+-]?inf(?:inity)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}


def read_numbers(
    sheet: Sheet, columns: dict[int, Column], dialect: Dialect, problems: Problems
) -> dict[int, pd.Series]:
    """The columns at these places as floats. A bad cell is reported and left empty."""
    if sheet.delimiter == "," and dialect.decimal != "comma":
        with suppress(pa.ArrowInvalid):
            return {place: _floats(sheet.cells[place]) for place in columns}
    split = {place: _split(sheet.cells[place]) for place in columns}
    readings: dict[int, dict[str, dict[str, float]]] = {}
    votes: Counter[str] = Counter()
    doubt = None
    for place, (_, text, plain) in split.items():
        readings[place] = {cell: _readings(cell, columns[place]) for cell in text[~plain].unique()}
        for cell, by_mark in readings[place].items():
            if len(by_mark) == 1:
                votes.update(list(by_mark))
            elif len(by_mark) == 2 and abs(by_mark["point"] - by_mark["comma"]) > 0:
                doubt = doubt or (place, cell)
    if sheet.delimiter != "," or votes["comma"] or doubt or dialect.decimal == "comma":
        for place, (_, text, plain) in split.items():
            dotted = text[plain & text.str.contains(".", regex=False)]
            either = dotted.str.fullmatch(_EITHER)
            votes["point"] += int((~either).sum())
            if either.any():
                doubt = doubt or (place, dotted[either].iloc[0])
    mark = _mark(sheet, votes, doubt, dialect, problems)

    result = {}
    for place, (stored, text, plain) in split.items():
        if mark == "comma":
            plain = plain & ~text.str.contains(".", regex=False)
        rest = text[~plain]
        ways = readings[place]
        ways |= {
            cell: _readings(cell, columns[place]) for cell in rest.unique() if cell not in ways
        }
        values = np.full(len(text), np.nan)
        values[plain] = _floats(text[plain])
        values[~plain] = [ways[cell].get(mark, np.nan) for cell in rest.tolist()]
        result[place] = pd.Series(np.where(np.isnan(stored), values, stored), index=text.index)
        if wrong := [cell for cell in ways if mark not in ways[cell]]:
            problems.rows(
                sheet.name,
                rest,
                rest.isin(wrong),
                columns[place].name,
                partial(_why_not, ways, mark),
                f"write a number such as {'1234.5' if mark == 'point' else '1234,5'}",
            )
    return result


def _floats(text: pd.Series) -> pd.Series:
    """Plain digits as the nearest floats. Arrow refuses any other text."""
    values = pa.array(text.array).cast(pa.float64())
    return pd.Series(values.to_numpy(zero_copy_only=False), index=text.index)


def _split(cells: pd.Series) -> tuple[np.ndarray, pd.Series, pd.Series]:
    """The numbers that the file stored as numbers, the other cells' text, and which is plain."""
    stored = np.full(len(cells), np.nan)
    if cells.dtype.kind in "iuf":
        stored = cells.to_numpy(float)
        text = pd.Series("", index=cells.index, dtype="str")
    elif cells.dtype == "str":
        text = cells.fillna("").str.replace(_PADDED_ZERO, "0", regex=True).str.strip(BLANKS)
    else:
        typed = np.array([type(cell) in (float, int) for cell in cells], dtype=bool)
        stored[typed] = cells[typed].to_numpy(float)
        words = ["" if number else as_text(c) for c, number in zip(cells, typed, strict=True)]
        text = pd.Series(words, index=cells.index, dtype="str")
    return stored, text, text.str.fullmatch(_PLAIN)


def _readings(cell: str, column: Column) -> dict[str, float]:
    """The cell's value under each decimal mark that allows it."""
    text = cell.translate(_LOOKALIKES).casefold()
    if text in _NOTHING or (column.measure == "MW" and text in _NO_READING):
        return dict.fromkeys(_FORMS, np.nan)
    if len(text) > 60:
        return {}
    beside = re.fullmatch(r"(.*[\d)])\s*([^\d%]+)", text)
    if beside and is_own_measure(beside[2], column):
        text = beside[1]
    priced = 0
    if re.search(r"usd|\$", column.name + column.measure):
        text, priced = re.subn(r"\s*((us)?\$|usd)\s*", "", text, count=1)
    # An accountant's zero. A dash alone may also mean "none", which is 0 only by default.
    if re.fullmatch(r"\(?-+\)?", text) and (priced or column.default == 0):
        text = "0"
    text = re.sub(r"^\(\s*(.*?)\s*\)$|^(\d.*)-$", r"-\1\2", text)
    per = 1
    if text.endswith("%") and (column.most in (1, 100) or column.measure == FRACTION):
        text = text[:-1].strip(BLANKS)
        per = 1 if column.most == 100 else 100
    ways = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(text):
            digits = re.sub(f"[{_SPACES}{',' if mark == 'point' else '.'}]", "", text)
            ways[mark] = float(digits.replace(",", ".")) / per
    return ways


def _mark(
    sheet: Sheet,
    votes: Counter[str],
    doubt: tuple[int, str] | None,
    dialect: Dialect,
    problems: Problems,
) -> str:
    if votes.total():
        mark = "comma" if votes["comma"] > votes["point"] else "point"
        if mark == "comma" and doubt and sheet.delimiter in (",", None):
            problems.note(f"{sheet.name} has decimal commas, and {doubt[1]} is read accordingly.")
        return mark
    if dialect.decimal or doubt is None:
        return dialect.decimal or "point"
    place, cell = doubt
    if sheet.delimiter == "," or (sheet.delimiter is None and "," not in cell):
        if "," in cell:
            problems.note(
                f"{sheet.name}: the comma in {cell} is read as a thousands separator. If it is a "
                "decimal comma, set system.decimal=comma."
            )
        return "point"
    cells = sheet.cells[place].map(as_text)
    problems.add(
        sheet.name,
        f"nothing in the file shows whether {cell} has decimals or a thousands separator",
        "set system.decimal=point or system.decimal=comma",
        int((cells == cell).idxmax()),
        sheet.headers[place],
    )
    return "point"


def _why_not(readings: dict[str, dict[str, float]], mark: str, cell: str) -> str:
    if readings[cell]:
        return f"{cell!r} does not go with the decimal {mark} of the file's other numbers"
    return f"{cell[:60]!r} is not a number"
