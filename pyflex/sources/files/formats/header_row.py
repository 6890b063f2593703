"""Which row of a file is its header."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from pyflex.case.problems import listing, refusal
from pyflex.sources.files.sheet import as_text, key
from pyflex.sources.files.times.find_columns import read_heading

HEAD_ROWS = 100
_DATED = re.compile(r"\d{1,4}[-/.](\d\d?|[A-Za-z]{3})[-/.]\d|\d{8}")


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
