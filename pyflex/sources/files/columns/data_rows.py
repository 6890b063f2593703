"""The rows of a table that are not data: comments, units of measure and totals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.problems import Problems, listing
from pyflex.case.schema import Column
from pyflex.sources.files.columns.measures import MEASURES, is_own_measure
from pyflex.sources.files.columns.numbers import read_numbers
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import Sheet, as_text, is_empty, words

Places = dict[int, Column]

_SPREADSHEET_ERROR = r"#(?:[A-Z][A-Z/0 _]*[!?]|N/A)"
_NUMBERED = r"#\d+(?:\s.*)?"
_TOTAL = r"(?:sub|grand)?(?:totals?|totale?s?|totaal|sum|summe|suma|somme|gesamt\w*|合[计計]|итого)"
_OF_WHAT = r"(?:grand|sub|of|all|the|installed|capacity|mw|fleet|system|units|thermal|generation)"
_MEAN = r"average|mean|avg"
# A total may be worked out from more digits than its rows show.
ROUNDING = 0.005


def mentions_total(text: str) -> bool:
    said = " ".join(words(text))
    return bool(re.search(rf"\b{_TOTAL}\b|^(all( units)?|overall|{_MEAN})$", said))


def says_only_total(text: str) -> bool:
    """`Total capacity` can be no plant's name, while `Total Energies CCGT` can."""
    said = " ".join(words(text))
    return bool(re.fullmatch(rf"({_OF_WHAT} )*{_TOTAL}( {_OF_WHAT})*|{_MEAN}", said))


def without_comments(sheet: Sheet, places: Places, problems: Problems) -> Sheet:
    """Leave out each row that has `#` before its first cell or before its name."""
    first = next((place for place, header in enumerate(sheet.headers) if header), 0)
    named = [place for place, column in places.items() if column.kind in ("name", "time")]
    for place in dict.fromkeys([first, *sorted(named)[:1]]):
        cells = sheet.cells[place]
        if cells.dtype != "str" and cells.dtype != object:
            continue
        text = cells.astype("str").str.lstrip()
        marked = text.str.startswith("#", na=False)
        # In a column of the user's own, such as an asset number, every cell may begin so.
        if not marked.any() or (place not in places and marked.all()):
            continue
        marked &= ~text.str.fullmatch(_SPREADSHEET_ERROR, na=False)
        if not text.str.match(r"\d", na=False).any():
            numbered = text.str.fullmatch(_NUMBERED, na=False)
            marked &= ~numbered
            if numbered.any() and place in named:
                problems.note(
                    f"{sheet.name}: these are read as names: {listing(text[numbered].unique())}. "
                    "To leave one out, put another # before it."
                )
        if marked.any():
            problems.commented |= set(text[marked].str.lstrip("# ").str.rstrip().str.casefold())
            rows = listing(f"{cell[:40]} (row {row})" for row, cell in text[marked].items())
            problems.note(f"{sheet.name}: left out, as # marks a comment: {rows}.")
            sheet = replace(sheet, cells=sheet.cells[~marked])
    return sheet


def with_measures_in_header(sheet: Sheet, places: Places, problems: Problems) -> Sheet:
    """Move a row of units from below the header into it, where a wrong unit is refused."""
    if len(sheet.cells) < 2:
        return sheet
    row = [as_text(cell) for cell in sheet.cells.iloc[0]]
    known = MEASURES | {"yyyy", "mm", "dd", "hh", "ss", "yes", "no", "text"}
    numeric = [row[place] for place, column in places.items() if column.kind == "number"]
    if not any(numeric or row) or any(set(words(row[place])) - known for place in places):
        return sheet
    if any(re.search(r"\d", cell) for cell in row):
        return sheet
    headers = list(sheet.headers)
    for place, cell in enumerate(row):
        column = places.get(place)
        own = column is not None and is_own_measure(cell, column)
        if (MEASURES - {"per"}) & set(words(cell)) and headers[place] and not own:
            headers[place] += f" ({cell})"
    problems.note(f"{sheet.name}: row {sheet.cells.index[0]} is read as the columns' units.")
    return replace(sheet, headers=headers, cells=sheet.cells.iloc[1:])


def without_totals(sheet: Sheet, places: Places, dialect: Dialect, problems: Problems) -> Sheet:
    """Leave out each row that is called a total, and holds the sum of other rows."""
    labels = _called_totals(sheet, places, problems.units)
    if not labels:
        return sheet
    numeric = {place: column for place, column in places.items() if column.kind == "number"}
    values = pd.DataFrame(read_numbers(sheet, numeric, dialect, Problems()), sheet.cells.index)
    start = 0
    for row, label in labels.items():
        own = values.loc[row].dropna()
        plain = says_only_total(label)
        above = values.loc[sheet.cells.index[sheet.cells.index < row]]
        groups = (above.loc[start:], above, values.drop(index=list(labels)))
        if (plain and not own.any()) or any(_is_sum(own, group, plain) for group in groups):
            problems.note(f"{sheet.name}: left out, as a row of totals: {label} (row {row}).")
            sheet = replace(sheet, cells=sheet.cells.drop(index=row))
            start = row
        elif len(own):
            problems.note(
                f"{sheet.name}: {label} (row {row}) is not taken for a total, and is read like "
                "the other rows."
            )
    return sheet


def _called_totals(sheet: Sheet, places: Places, units: set[str]) -> dict[int, str]:
    """The label of each row that has one and nothing, such as a time or a kind, that data has."""
    rows = set(sheet.cells.index[-3:])
    if all(column.kind != "time" for column in places.values()):
        for place in [place for place, column in places.items() if column.kind != "number"][:1]:
            cells = sheet.cells[place]
            # Most names in a long table are numbers or codes, and are quickly passed over.
            worded = cells[cells.astype("str").str.contains(r"[A-Za-z]{3}|[^ -~]", na=False)]
            called = [cell for cell in worded.unique() if mentions_total(as_text(cell))]
            rows |= set(cells.index[cells.isin(called)])
    binding = [
        place
        for place, column in places.items()
        if column.kind in ("name", "time") or column.choices or column.name == "includes"
    ]
    labels = {}
    for row in sorted(rows):
        texts = [as_text(cell) for cell in sheet.cells.loc[row]]
        filled = [text for text in texts if words(text) and not re.fullmatch(r"[-+\d.,e]+", text)]
        label = next(filter(mentions_total, filled[:2]), None)
        if not label or label.casefold() in units:
            continue
        flags = [p for p, c in places.items() if c.kind == "flag" and texts[p].isalpha()]
        telling = binding if says_only_total(label) else binding + flags
        said = [texts[p] for p in telling]
        for_time = any(texts[p] == label for p in binding if places[p].kind == "time")
        if for_time or all(mentions_total(text) for text in said if words(text)):
            labels[row] = label
    return labels


def _is_sum(row: pd.Series, others: pd.DataFrame, plain: bool) -> bool:
    """One number is a sum. Under a name that a plant could have, the rest are sums or means."""
    others = others[row.index]
    summed, mean = (np.isclose(row, x, ROUNDING, 0) for x in (others.sum(), others.mean()))
    if plain:
        return bool(((summed | mean) & (row != 0)).any())
    weighted_mean = (others.min() <= row) & (row <= others.max())
    return bool((summed & (row != 0)).any() and (summed | weighted_mean).all())


def check_short_rows(sheet: Sheet, places: Places, problems: Problems) -> None:
    """Refuse a row that stops before a number that most other rows have.

    Any of its cells may be the missing one. A branch is all numbers that could pass for one
    another, so it must reach every column that is read.
    """
    counts = pd.Series(sheet.short, dtype=int)
    counts = counts[counts.index.isin(sheet.cells.index)]
    if counts.empty:
        return
    is_branch = any(column.name in ("from_bus", "From Bus", "weight") for column in places.values())
    needed = 0
    for place, column in places.items():
        filled = (~is_empty(sheet.cells[place])).sum()
        is_usual = column.kind == "number" and 2 * filled >= len(sheet.cells) - 1
        if is_branch or is_usual:
            needed = max(needed, place + 1)
    problems.rows(
        sheet.name,
        counts,
        counts < needed,
        None,
        lambda count: f"the row has {count} cells, but the header has {len(sheet.headers)}",
        f"give it every cell, with nothing between two {sheet.delimiter!r} for an empty one",
    )


def data_rows(sheet: Sheet, places: Places, dialect: Dialect, problems: Problems) -> Sheet:
    sheet = without_comments(sheet, places, problems)
    sheet = with_measures_in_header(sheet, places, problems)
    return without_totals(sheet, places, dialect, problems)
