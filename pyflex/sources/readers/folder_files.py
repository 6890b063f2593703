"""Which file of a case folder, or which sheet of a workbook, is which table."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import ERRORS, FORECASTS, TABLES
from pyflex.errors import InputError
from pyflex.sources.files.columns.names import find_columns
from pyflex.sources.files.columns.near_names import nearest
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.any_format import SUFFIXES, any_tables, read_sheet
from pyflex.sources.files.formats.disk import plain_name, read_bytes, visible
from pyflex.sources.files.formats.workbook import Workbook
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.readers.errors_file import open_errors

FORMS = [table.name for table in (*FORECASTS, ERRORS)]
"""A case has exactly one of these."""
BRANCHES = ("lines", "links")
GRID = (*BRANCHES, "interfaces", "buses", "shares")
"""Without lines or links, the others mean nothing, and neither does a `bus` column."""
_DATA_SUFFIXES = ("xls", "xlsb", "ods", "numbers", "json", "xml", "dat", "feather", "zip")


@dataclass(frozen=True)
class Source:
    """One file or worksheet.

    Attributes:
        name: what `system.ignore` calls it.
        stem: the name without a suffix, to match with a table's.
        shown: what messages call it.
        read: opens it as a table with some of the given headers. None for a kind that is not read.
        look: opens it, whatever it holds.
    """

    name: str
    stem: str
    shown: str
    read: Callable[[Sequence[str]], Sheet] | None = None
    look: Callable[[], list[Sheet]] = list

    @property
    def table(self) -> str | None:
        return next((name for name in TABLES if key(name) == key(self.stem)), None)

    def sheet(self, expected: Sequence[str]) -> Sheet:
        assert self.read is not None
        return self.read(expected)


@dataclass(frozen=True)
class Found:
    """What a folder or a workbook holds.

    Attributes:
        tables: the source of each table that is to be read.
        idle: tables of a network, in a case that has no lines or links.
        strays: the sources that are named like no table, be they ignored or not.
    """

    tables: dict[str, Source]
    idle: list[Source]
    strays: list[Source]

    @property
    def is_complete(self) -> bool:
        forms = [name for name in FORMS if name in self.tables]
        return {"units", "resources"} <= set(self.tables) and len(forms) == 1


def find_tables(
    path: Path, dialect: Dialect, problems: Problems, errors: Path | None = None
) -> Found:
    """A missing, doubled or misnamed table is a problem. `errors` replaces the table so named."""
    every = _worksheets(path) if path.is_file() else _files(path, dialect, problems)
    if errors is not None:
        every = [s for s in every if s.table != ERRORS.name and s.name != errors.name]
        read = partial(open_errors, errors, dialect=dialect, problems=problems)
        every.append(Source(errors.name, ERRORS.name, errors.name, read))
    ignored = [source for source in every if _is_ignored(source, problems)]
    problems.set_aside |= {source.table for source in ignored if source.table}
    named = [source for source in every if source.table and source.read]
    has_grid = any(source.table in BRANCHES for source in named if source not in ignored)
    tables: dict[str, Source] = {}
    idle = []
    for source in named:
        name = str(source.table)
        if source in ignored:
            continue
        if name in GRID and not has_grid:
            idle.append(source)
        elif name in tables:
            cause = f"{tables[name].shown} holds the {name} table too"
            problems.unread(source.name, source.shown, cause, "keep one of them")
        else:
            tables[name] = source
            problems.files[name] = source.shown
    _check_required(tables, path, problems)

    others = [source for source in every if source not in named]
    strays = [source for source in others if not _is_misnamed(source, tables, problems)]
    if unread := [source.shown for source in strays if source not in ignored]:
        problems.note(f"Not read, as no table has that name: {listing(unread, 20)}.")
    return Found(tables, idle, [source for source in strays if not source.stem.startswith("#")])


def check_idle(idle: list[Source], problems: Problems) -> None:
    """Buses with nothing to join them show a network that was lost, unless it was set aside."""
    if idle and problems.set_aside & set(BRANCHES):
        shown = listing(source.shown for source in idle)
        problems.note(f"Not read, as a network needs a table named lines or links: {shown}.")
        return
    for source in idle:
        cause = "there is no table lines or links, so the case would be a copper plate"
        problems.unread(source.name, source.shown, cause, "add one of them")


def _is_ignored(source: Source, problems: Problems) -> bool:
    return problems.ignored(source.name, source.stem, source.table or source.name)


def _worksheets(path: Path) -> list[Source]:
    data = read_bytes(path)
    if not data.startswith(b"PK"):
        fix = "give the folder that holds the tables, or an xlsx workbook with a sheet for each"
        raise refusal(path, "this is neither a folder nor an xlsx workbook", fix)
    book = Workbook(data, path.name)
    sources = []
    for title in book.titles:
        shown = f"{path.name}, sheet {title}"
        read = partial(book.sheet, title, shown)
        sources.append(Source(title, title, shown, read, partial(_look, read)))
    return sources


def _look(read: Callable[[Sequence[str]], Sheet]) -> list[Sheet]:
    with suppress(InputError):
        return [read(())]
    return []


def _files(folder: Path, dialect: Dialect, problems: Problems) -> list[Source]:
    found = (_file(path, dialect, problems) for path in visible(folder))
    sources = [source for source in found if source is not None]
    books = [source for source in sources if source.name.lower().endswith(".xlsx")]
    if len(books) == 1 and not any(source.table for source in sources):
        beside = [source for source in sources if source is not books[0]]
        return [*_worksheets(folder / books[0].name), *beside]
    return sources


def _file(path: Path, dialect: Dialect, problems: Problems) -> Source | None:
    """None for a folder, and for a file that could hold no table, such as a picture."""
    stem, _, suffix = plain_name(path.name).rpartition(".")
    look = partial(any_tables, path, dialect)
    if f".{suffix}" in SUFFIXES:
        read = partial(read_sheet, path, dialect=dialect, problems=problems)
        # Windows hides the suffix, so people type it a second time.
        return Source(path.name, stem.removesuffix(f".{suffix}"), path.name, read, look)
    source = Source(path.name, stem or suffix, path.name, None, look)
    return source if path.is_file() and (source.table or suffix in _DATA_SUFFIXES) else None


def _check_required(tables: dict[str, Source], path: Path, problems: Problems) -> None:
    for name in ("units", "resources"):
        if name not in tables:
            fix = f"add {name}.csv, {name}.xlsx, {name}.parquet or a sheet of that name"
            problems.add(str(path), f"there is no {name} table", fix)
    forms = [name for name in FORMS if name in tables]
    if len(forms) != 1:
        cause = f"there are both {' and '.join(forms)}" if forms else "there is no forecast"
        problems.add(str(path), cause, f"give exactly one of the tables {', '.join(FORMS)}")


def _is_misnamed(source: Source, tables: dict[str, Source], problems: Problems) -> bool:
    """Record a problem if the source is named like a table that the case lacks."""
    has_forecast = any(name in tables for name in FORMS)
    absent = [name for name in TABLES if name not in tables and name != "case"]
    absent = [name for name in absent if not (has_forecast and name in FORMS)]
    if source.stem.startswith("#"):
        return False
    begun = [name for name in absent if key(source.stem).startswith(key(name))]
    near = source.table if source.table in absent else nearest(source.stem, absent)
    if source.read is None and (near or begun):
        cause = "this kind of file is not read"
        problems.unread(source.name, source.shown, cause, "save it as CSV, xlsx or Parquet")
        problems.set_aside.add(near or begun[0])
        return True
    near = near or next(iter(begun), None)
    if near is None or source.table or not _could_be(source, near):
        return False
    cause = f"the name nearly matches the table {near}"
    problems.unread(source.name, source.shown, cause, f"rename it {near}")
    problems.set_aside.add(near)
    return True


def _could_be(source: Source, table: str) -> bool:
    """A name that is only like the table's needs one of its columns, as `notes` is no `nodes`.

    Outages and fuel prices are often kept by year, so there only the rows can tell.
    """
    if table in ("outages", "fuel_prices") and any(letter.isdigit() for letter in source.stem):
        return False
    letters = "".join(filter(str.isalpha, key(source.stem)))
    if letters.removesuffix("s") == key(table).removesuffix("s"):
        return True
    sheets = source.look()
    return not sheets or any(find_columns(sheet, TABLES[table].columns) for sheet in sheets)
