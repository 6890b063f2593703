"""Cells from CSV text, with whichever delimiter its header uses."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing, refusal
from pyflex.sources.files.formats.header_row import HEAD_ROWS, best_header, header_row, title_of
from pyflex.sources.files.sheet import Sheet, as_text, without_empty_rows

DELIMITERS = (",", ";", "\t", "|")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def read_delimited(text: str, name: str, expected: Sequence[str], problems: Problems) -> Sheet:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    head = [line[0] for line in islice(_LINE.finditer(text), HEAD_ROWS)]
    tried = {mark: _records(head, mark) for mark in DELIMITERS if any(mark in x for x in head)}
    tried = tried or {",": _records(head, ",")}
    delimiter = max(tried, key=lambda mark: best_header(tried[mark][0], expected)[0])
    rows, ends = tried[delimiter]
    place = header_row(rows, expected, name)
    headers = [as_text(cell) for cell in rows[place]]
    body = text[sum(map(len, head[: ends[place]])) :]
    enforce("columns in one table", len(headers), name)
    enforce("cells in one table", body.count("\n") * len(headers), name)

    first = place + 2
    short: dict[int, int] = {}
    table = _regular(body, delimiter, len(headers))
    if table is None:
        table, short = _irregular(body, delimiter, headers, name, first, problems)
    cells = table.to_pandas().astype("str").set_axis(range(len(headers)), axis=1)
    cells.index = pd.RangeIndex(first, first + len(cells))
    title = title_of(rows[:place])
    return Sheet(name, headers, without_empty_rows(cells), delimiter, title, short)


def _records(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first records, and the line at which each ends."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    ends = []
    try:
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        pass  # An overlong cell: the wrong delimiter, or reported when the body is read.
    return rows, ends


def _regular(body: str, delimiter: str, width: int) -> pa.Table | None:
    """The fast way, for text with no quotes and the same number of cells in each row."""
    if '"' in body:
        return None
    names = [str(place) for place in range(width)]
    try:
        return arrow_csv.read_csv(
            io.BytesIO(body.encode(errors="replace")),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None


def _irregular(
    body: str, delimiter: str, headers: list[str], name: str, first: int, problems: Problems
) -> tuple[pa.Table, dict[int, int]]:
    """The cells, and how many there are in each row that has too few."""
    width = len(headers)
    named = max(place for place, header in enumerate(headers, start=1) if header)
    long: dict[int, int] = {}
    short: dict[int, int] = {}

    def rows() -> Iterator[list[str]]:
        text = re.sub(
            rf'(?<=[^"{re.escape(delimiter)}])" +(?={re.escape(delimiter)}|\n)', '"', body
        )
        lines = (line[0] for line in _LINE.finditer(text))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        number = first - 1
        try:
            for number, row in enumerate(reader, start=first):
                if row and re.match(r"#(?!\d)|```", row[0]):
                    row = row[:width] + [""] * (width - len(row))
                if len(row) > width and any(map(as_text, row[width:])):
                    long[number] = len(row)
                    row = []
                elif len(row) < named and any(map(as_text, row)):
                    short[number] = len(row)
                yield row[:width] + [""] * (width - len(row))
        except csv.Error:
            cause = "a quotation mark is not closed where its cell ends"
            raise refusal(name, cause, "close it, or remove it", number + 1) from None

    schema = pa.schema([(str(place), pa.string()) for place in range(width)])
    source = rows()
    parts = [schema.empty_table()]
    while chunk := list(islice(source, 1 + 200_000 // width)):
        columns = [pa.array(column, pa.string()) for column in zip(*chunk, strict=True)]
        parts.append(pa.table(columns, schema=schema))
    counts = pd.Series(long, dtype=int)
    problems.rows(
        name,
        counts,
        counts > 0,
        None,
        lambda count: f"the row has {count} cells, but the header has {width}",
        f"put quotation marks around a cell that holds {delimiter!r}",
    )
    if short:
        problems.note(
            f"{name}: row(s) {listing(short)} have fewer cells than the header. Their last "
            "columns were read as empty."
        )
    return pa.concat_tables(parts), short
