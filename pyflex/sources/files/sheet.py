"""The cells of one table under their headers, whatever file held them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import pandas as pd

from pyflex.case.problems import listing, refusal
from pyflex.sources.export import FORMULA
from pyflex.sources.files.headings import read_heading

HEAD_ROWS = 100
BLANKS = " \t\r\n\xa0\u2009\u202f\u200b\ufeff\u3000"
FLAGS = dict.fromkeys(["yes", "y", "true", "t", "1", "1.0", "1,0", "on", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["no", "n", "false", "f", "0", "0.0", "0,0", "off", "falsch", "faux"], False)
_DATED = re.compile(r"\d{1,4}[-/.](\d\d?|[A-Za-z]{3})[-/.]\d|\d{8}")


@dataclass(frozen=True)
class Sheet:
    """`cells` has a column for each header, by position, and the file's row numbers as index.

    A column is all text, all of one Parquet type, or a worksheet's mix of values.

    Attributes:
        title: the text above the header.
        short: the number of cells in each row that has fewer than the header.
        table: the table of a case folder that it is read as.
        others: the other sheets of its workbook, by their names.
    """

    name: str
    headers: list[str]
    cells: pd.DataFrame
    delimiter: str | None = None
    title: str = ""
    short: dict[int, int] = field(default_factory=dict)
    table: str = ""
    others: dict[str, "Sheet"] = field(default_factory=dict)


@lru_cache(maxsize=1 << 16)
def key(header: str) -> str:
    """What two spellings of a header share: `Cost ($/MWh)` is `cost_usd_per_mwh`."""
    return "".join(words(header))


def words(header: str) -> list[str]:
    text = unicodedata.normalize("NFKC", header).casefold()
    for sign, word in (("$", " usd "), ("/", " per "), ("%", " pct ")):
        text = text.replace(sign, word)
    return re.findall(r"[^\W_]+", text)


def as_typed(header: str) -> str:
    """A header of digits that a spreadsheet took for a number: `1.0`, `1,000` or `1.00E+03`."""
    text = unicodedata.normalize("NFKC", header)
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text):
        return text.replace(",", "")
    if re.fullmatch(r"[0-9]+[.,]00?|[0-9](\.[0-9]+)?[eE]\+?0?[0-9]", text):
        return repr(float(text.replace(",", "."))).removesuffix(".0")
    return text if text.isdigit() else header


def as_text(cell: Any) -> str:
    """A cell as it was typed."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    text = unicodedata.normalize("NFC", str(cell).strip(BLANKS))
    return text[1:] if text.startswith("'") and re.match(FORMULA, text) else text


def best_header(rows: Sequence[Sequence[Any]], expected: Iterable[str]) -> tuple[int, int]:
    """The most expected headers that any row holds, and the first row that holds them.

    Where nothing is expected, every cell that is filled counts.
    """
    keys = {key(name) for name in expected}
    if not keys:
        widths = [sum(bool(as_text(cell)) for cell in row) for row in rows[:HEAD_ROWS]] or [0]
        wide = [place for place, width in enumerate(widths) if width >= 0.75 * max(widths)]
        return widths[wide[0]], wide[0]
    best = (0, 0)
    for place, row in enumerate(rows[:HEAD_ROWS]):
        cells = {as_text(cell) for cell in row}
        spelt = {key(cell) for cell in cells if cell}
        spelt |= {re.sub(r"(in)?[kmg]wh?$", "", name) for name in spelt}
        score = len(keys & spelt)
        # Times have many names. And in a long table, it is the rows that name the resources.
        if "time" in keys and any(map(_DATED.match, cells)) and "time" not in spelt:
            score = 0
        elif "time" in keys and len(cells - {""}) > 1 and any(map(read_heading, cells)):
            score += 1 + ("time" not in spelt and len(cells - {""}) > 2)
        if score > best[0]:
            best = (score, place)
        if keys <= spelt:
            break
    return best


def header_row(rows: Sequence[Sequence[Any]], expected: Sequence[str], name: str) -> int:
    """The place of the header. Only a title may stand above it."""
    score, place = best_header(rows, expected)
    if not score:
        first = next((row for row in rows if any(map(as_text, row))), None)
        seen = listing(as_text(cell)[:30] for cell in first or ())
        cause = f"no header was found; the first row is {seen}" if first else "it is empty"
        raise refusal(name, cause, f"begin it with a row of headers, such as {listing(expected)}")
    width = sum(bool(as_text(cell)) for cell in rows[place])
    for number, row in enumerate(rows[:place] if expected else (), start=1):
        filled = [text for cell in row if (text := as_text(cell))]
        numbers = any(re.fullmatch(r"-?[\d.,]+", text) for text in filled)
        # A comma makes two cells of a title such as `Fleet, 2018`.
        dated = len(filled) == 2 and re.fullmatch(r"(19|20)\d\d", filled[1])
        if numbers and not dated and len(filled) >= max(2, width - width // 3):
            cause = f"this looks like data, but the header is below it, in row {place + 1}"
            raise refusal(name, cause, "move the header to the top", number)
    return place


def title_of(rows: Sequence[Sequence[Any]]) -> str:
    """The text of the rows above a header."""
    return " ".join(text for row in rows for cell in row if (text := as_text(cell)))


def without_empty_rows(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that hold nothing, or only a `# comment` or a code fence."""
    if not cells.shape[1]:
        return cells.iloc[:0]
    rest = cells
    for place in range(1, cells.shape[1]):
        if rest.empty:
            return cells
        rest = rest[is_empty(rest[place])]
    first = rest[0].map(as_text).astype("str")
    idle = (first == "") | first.str.match(r"#(\s|#|$)|```")
    return cells.drop(index=rest.index[idle.to_numpy(bool)]) if idle.any() else cells


def is_empty(cells: pd.Series) -> pd.Series:
    if cells.dtype == "str":
        return cells.isna() | (cells.str.strip(BLANKS) == "")
    return cells.map(as_text) == "" if cells.dtype == object else cells.isna()
