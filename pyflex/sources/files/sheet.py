"""The cells of one table under their headers, whatever file held them."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import pandas as pd

from pyflex.sources.export import FORMULA

BLANKS = " \t\r\n\xa0\u2009\u202f\u200b\ufeff\u3000"
FLAGS = dict.fromkeys(["yes", "y", "true", "t", "1", "1.0", "1,0", "on", "x", "wahr", "vrai"], True)
FLAGS |= dict.fromkeys(["no", "n", "false", "f", "0", "0.0", "0,0", "off", "falsch", "faux"], False)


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
