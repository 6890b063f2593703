"""Open a file that holds one table, by what its bytes are."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing, refusal
from pyflex.errors import InputError
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.delimited import read_delimited
from pyflex.sources.files.formats.disk import decode, read_bytes
from pyflex.sources.files.formats.header_row import best_header
from pyflex.sources.files.formats.workbook import Workbook
from pyflex.sources.files.sheet import Sheet, as_text, key, without_empty_rows

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")


def read_sheet(
    path: Path, expected: Sequence[str], dialect: Dialect, problems: Problems, name: str = ""
) -> Sheet:
    """The table whose header holds some of the `expected` names. Messages call it `name`."""
    data = read_bytes(path)
    name = name or path.name
    if data.startswith(b"PAR1"):
        return _parquet(data, name)
    if data.startswith(b"PK\x03\x04"):
        return _worksheet(Workbook(data, name), path.stem, name, expected, problems)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old xls workbook, or one with a password"
        raise refusal(name, cause, "save it as xlsx, with no password")
    return read_delimited(decode(data, name, dialect.encoding), name, expected, problems)


def _worksheet(
    book: Workbook, table: str, name: str, expected: Sequence[str], problems: Problems
) -> Sheet:
    titles = [title for title in book.titles if key(title) == key(table)] or book.titles
    if len(titles) > 1:
        scores = {title: best_header(book.rows(title), expected)[0] for title in titles}
        titles = [title for title in titles if scores[title] == max(scores.values())]
    if len(titles) != 1:
        cause = f"it is unclear which sheet is the table: {listing(titles) or 'there is none'}"
        raise refusal(name, cause, f"name that sheet {table}")
    others = _any_sheets(book, name, [title for title in book.titles if title != titles[0]])
    if others:
        problems.note(f"{name}: sheet {titles[0]} was read, and not {listing(others)}.")
    return replace(book.sheet(titles[0], name, expected), others=others)


def any_tables(path: Path, dialect: Dialect) -> list[Sheet]:
    """The tables in a file of which nothing is known. There are none if it cannot be read."""
    with suppress(InputError, OSError):
        data = read_bytes(path)
        if data.startswith(b"PAR1"):
            return [_parquet(data, path.name)]
        if data.startswith(b"PK\x03\x04"):
            book = Workbook(data, path.name)
            return list(_any_sheets(book, path.name, book.titles).values())
        text = data.decode(dialect.encoding or "utf-8-sig", errors="replace")
        return [read_delimited(text, path.name, (), Problems())]
    return []


def _any_sheets(book: Workbook, name: str, titles: Sequence[str]) -> dict[str, Sheet]:
    sheets = {}
    for title in titles:
        with suppress(InputError):
            sheets[title] = book.sheet(title, f"{name}, sheet {title}", ())
    return sheets


def _parquet(data: bytes, name: str) -> Sheet:
    try:
        facts = pq.read_metadata(pa.BufferReader(data))
        enforce("columns in one table", facts.num_columns, name)
        groups = [facts.row_group(place) for place in range(facts.num_row_groups)]
        chunks = [group.column(place) for group in groups for place in range(group.num_columns)]
        enforce("cells in one table", sum(chunk.num_values for chunk in chunks), name)
        enforce("bytes unpacked from one file", sum(g.total_byte_size for g in groups), name)
        # Text is left as a dictionary until its full size is known.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=range(facts.num_columns))
        table = file.read(use_threads=False)
        table.validate(full=True)
        enforce("bytes unpacked from one file", sum(map(_text_bytes, table.columns)), name)
        kept = [i for i, h in enumerate(table.column_names) if not h.startswith("__index_level_")]
        headers = [as_text(table.column_names[place]) for place in kept]
        cells = pd.DataFrame({i: _column(table.column(place)) for i, place in enumerate(kept)})
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        cause = f"the Parquet file cannot be read ({str(error)[:200].strip()})"
        raise refusal(name, cause, "write it again") from None
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return Sheet(name, headers, without_empty_rows(cells))


def _text_bytes(column: pa.ChunkedArray) -> int:
    import pyarrow.compute as pc

    if not pa.types.is_dictionary(column.type) or column.type.value_type != pa.string():
        return 0
    sizes = (pc.binary_length(part.dictionary).take(part.indices) for part in column.chunks)
    return sum(pc.sum(size).as_py() or 0 for size in sizes)


def _column(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type) or pa.types.is_float32(column.type):
        # Through its digits, so that 0.1 stays 0.1.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_nested(column.type) or pa.types.is_duration(column.type):
        return pd.Series([f"[{column.type}]"] * len(column), dtype="str")
    return column.to_pandas().reset_index(drop=True)
