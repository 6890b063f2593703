"""A case folder, or one workbook with a sheet for each table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.build import SERIES_KEYS, make_case
from pyflex.case.conform import conform, conform_column, keyword
from pyflex.case.limits import LIMITS, enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.schema import CASE, CASE_KEYS, FORECASTS, FORMAT_VERSION, FUEL_USE, TABLES, Column
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats import SUFFIXES, read_sheet
from pyflex.sources.files.headers import nearest
from pyflex.sources.files.rows import says_only_total
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.files.source import plain_name, read_bytes, visible
from pyflex.sources.files.table import typed_cells
from pyflex.sources.files.timed import TimedTables
from pyflex.sources.files.workbook import Workbook

Opener = Callable[[Sequence[str]], Sheet]
Source = tuple[str, str, Opener | None]
"""The name to match with a table, the name to show, and how to open it, if that is possible."""
_FORMS = [table.name for table in FORECASTS]
_CURVES = {"offers": "cost_usd_per_mwh", "startups": "startup_usd"}
"""Each table of curves, and the column of `units` that it stands for."""
_BRANCHES = ("lines", "links")
_GRID = (*_BRANCHES, "interfaces", "buses", "shares")
"""Without lines or links, the others mean nothing, and neither does a `bus` column."""
_LATER = ("fuel_prices", "outages", *_GRID)
"""Release 0.1.0 passed over a file such as `outages_2018.csv`, and its folders must still open."""


def read_folder(path: Path, dialect: Dialect, problems: Problems) -> Case:
    sources = _worksheets(path) if path.is_file() else _files(path, dialect, problems)
    openers = _assign(sources, path, problems)
    tables: dict[str, pd.DataFrame] = {}
    curves = [column for name, column in _CURVES.items() if name in openers]
    timed = TimedTables(dialect, problems)
    for name in sorted(openers, key=lambda name: (bool(TABLES[name].series), name != "units")):
        with problems.collecting():
            table, series = TABLES[name], _series(name, tables)
            if not any(branches in openers for branches in _BRANCHES):
                table = replace(table, columns=tuple(c for c in table.columns if c.name != "bus"))
            sheet = openers[name]([column.name for column in (*table.columns, *series)])
            if name in _GRID and name in LIMITS:
                enforce(name, len(sheet.cells), sheet.name)
            optional = _optional(name, tables, series, "fuel_prices" in openers)
            tables[name] = timed.read(sheet, table, series, optional, curves)
            if name == "units" and "unit" in tables[name]:
                problems.units = set(tables[name].unit.str.casefold())
    timed.settle(tables)
    forms = [name for name in _FORMS if name in tables]
    complete = {"units", "resources"} <= set(tables) and len(forms) == 1
    if not complete or not _has_keys(tables, problems):
        for name, rows in tables.items():
            if TABLES[name].series is None:
                conform(rows, TABLES[name], problems)
        problems.raise_if_any()
    for name in ("units", "storage"):
        _refuse_totals(tables.get(name), name, problems)
    _drop_curves_of_commented(tables, problems)
    facts = _facts(tables.pop("case", None), dialect, problems)
    facts.setdefault("name", path.stem if path.is_file() else path.resolve().name)
    # A table with only its header is a template that was not filled in.
    for name in ("actuals", "requirements", "fuel_prices"):
        if name in tables and tables[name].index.empty:
            problems.note(f"{problems.files[name]} has no rows and is left out.")
            del tables[name]
    tables["forecast"] = tables.pop(forms[0])
    return make_case(**tables, **facts, problems=problems)


def _table(stem: str) -> str:
    """The table that a file or sheet is named for, or else its name's key."""
    return next((name for name in TABLES if key(name) == key(stem)), key(stem))


def _worksheets(path: Path) -> list[Source]:
    data = read_bytes(path)
    if not data.startswith(b"PK"):
        fix = "give the folder that holds the tables, or an xlsx workbook with a sheet for each"
        raise refusal(path, "this is neither a folder nor an xlsx workbook", fix)
    book = Workbook(data, path.name)
    shown = {title: f"{path.name}, sheet {title}" for title in book.titles}
    return [(title, name, partial(book.sheet, title, name)) for title, name in shown.items()]


def _files(folder: Path, dialect: Dialect, problems: Problems) -> list[Source]:
    sources: list[Source] = []
    for path in visible(folder):
        stem, _, suffix = plain_name(path.name).rpartition(".")
        if f".{suffix}" in SUFFIXES:
            opener = partial(read_sheet, path, dialect=dialect, problems=problems)
            # Windows hides the suffix, so people type it a second time.
            sources.append((stem.removesuffix(f".{suffix}"), path.name, opener))
        elif _table(stem or suffix) in TABLES and path.is_file():
            sources.append((stem or suffix, path.name, None))
    books = [folder / name for _, name, _ in sources if name.lower().endswith(".xlsx")]
    if len(books) == 1 and not any(_table(stem) in TABLES for stem, _, _ in sources):
        return _worksheets(books[0])
    return sources


def _assign(sources: list[Source], path: Path, problems: Problems) -> dict[str, Opener]:
    """The opener of each table. A missing, doubled or misnamed table is a problem."""
    openers: dict[str, Opener] = {}
    gridded = any(_table(stem) in _BRANCHES for stem, _, _ in sources)
    known = [name for name in TABLES if gridded or name not in _GRID]
    for stem, shown, opener in sources:
        if (name := _table(stem)) in openers and opener:
            cause = f"{problems.files[name]} holds the {name} table too"
            problems.add(shown, cause, "keep one of them")
        elif name in known and opener:
            openers[name], problems.files[name] = opener, shown
    forms = [name for name in _FORMS if name in openers]
    absent = [name for name in known if name not in openers and not (forms and name in _FORMS)]
    unread: list[str] = []
    idle: list[str] = []
    for stem, shown, opener in sources:
        begun = (n for n in absent if key(stem).startswith(n) and n not in _LATER)
        near = nearest(stem, absent) or next(begun, None)
        if opener is None and _table(stem) in absent:
            problems.add(shown, "this kind of file is not read", "save it as CSV, xlsx or Parquet")
        elif _table(stem) not in TABLES and near and near != "case" and not stem.startswith("#"):
            fix = f"rename it {near}, or put # before its name to leave it out"
            problems.add(shown, f"the name nearly matches the table {near}", fix)
        elif shown not in problems.files.values():
            (idle if not gridded and nearest(stem, _GRID) else unread).append(shown)
    if idle:
        problems.note(f"Not read, as a network needs a table named lines: {listing(idle)}.")
    if unread:
        problems.note(f"Not read, as no table has that name: {listing(unread, 20)}.")
    for name in ("units", "resources"):
        if name not in openers:
            fix = f"add {name}.csv, {name}.xlsx, {name}.parquet or a sheet of that name"
            problems.add(str(path), f"there is no {name} table", fix)
    if len(forms) != 1:
        cause = f"there are both {' and '.join(forms)}" if forms else "there is no forecast"
        problems.add(str(path), cause, f"give exactly one of the tables {', '.join(_FORMS)}")
    return openers


def _series(table: str, tables: dict[str, pd.DataFrame]) -> list[Column]:
    """A column for each resource or service, if the table is one over time."""
    if (kind := TABLES[table].series) is None:
        return []
    if kind == "fuel":
        fuels = tables.get("units", pd.DataFrame()).get("fuel", pd.Series()).dropna()
        spelt = {key(name): name for name in fuels[::-1] if key(name) != "time"}
        return [Column(name, "number", kind, measure="$/MMBtu") for name in spelt.values()]
    rows = tables.get(f"{kind}s", pd.DataFrame()).reindex(columns=[kind, "kind"])
    rows = rows.dropna(subset=kind).drop_duplicates(kind)
    enforce("resources", len(rows), f"{kind}s")
    return [
        Column(name, "number", keyword(own) if isinstance(own, str) else kind, measure="MW")
        for name, own in rows.itertuples(index=False)
        if name not in SERIES_KEYS
    ]


def _optional(
    name: str, tables: dict[str, pd.DataFrame], series: list[Column], fuels: bool
) -> list[Column]:
    """The columns that count only under their own names."""
    if name == "actuals":
        sellers = [tables[t].unit for t in ("units", "storage") if "unit" in tables.get(t, ())]
        names = {unit for each in sellers for unit in each.dropna()} - {c.name for c in series}
        return [Column(unit, "number", "", measure="MW") for unit in sorted(names - {"time"})]
    return [c for c in TABLES[name].columns if c.name in ("fuel", *FUEL_USE) and not fuels]


def _has_keys(tables: dict[str, pd.DataFrame], problems: Problems) -> bool:
    """Whether each table over time says which form it is, and all that it refers to was read."""
    before = len(problems.found)
    for name, table in tables.items():
        for column in TABLES[name].names if TABLES[name].series else ():
            if column not in table:
                problems.add(name, "the column is missing", "add it", column=column)
    if "requirements" in tables and "services" not in tables:
        problems.add("requirements", "there is no services table", "add one that lists them")
    return len(problems.found) == before


def _refuse_totals(table: pd.DataFrame | None, name: str, problems: Problems) -> None:
    if table is not None and "unit" in table:
        problems.rows(
            name,
            table.unit,
            table.unit.fillna("").map(says_only_total),
            "unit",
            lambda unit: f"{unit} looks like a row of totals, but is not the sum of the others",
            "delete the row, or rename the unit",
        )


def _drop_curves_of_commented(tables: dict[str, pd.DataFrame], problems: Problems) -> None:
    """What `#` leaves out takes its offers, start-up costs, outages and shares with it."""
    if "resource" in tables.get("shares", ()) and "resource" in tables["resources"]:
        gone = problems.commented - set(tables["resources"].resource.str.casefold())
        tables["shares"] = tables["shares"][~tables["shares"].resource.str.casefold().isin(gone)]
    stores = tables.get("storage", pd.DataFrame()).get("unit", pd.Series(dtype="str"))
    gone = problems.commented - problems.units - set(stores.str.casefold())
    for name in (*_CURVES, "outages"):
        if gone and name in tables and "unit" in tables[name]:
            tables[name] = tables[name][~tables[name].unit.str.casefold().isin(gone)]


def _facts(table: pd.DataFrame | None, dialect: Dialect, problems: Problems) -> dict[str, Any]:
    """The fields of `Case` that the `case` table sets."""
    known = {key(column.name): column for column in CASE_KEYS}
    facts: dict[str, Any] = {}
    notes = []
    for row, name, text in conform(table, CASE, problems).dropna().itertuples():
        column = known.get(key(name))
        if column is None or column.name in facts:
            fix = f"use each of {listing(c.name for c in CASE_KEYS)} at most once"
            problems.add("case", f"{name} is unknown or repeated", fix, row, "key")
        elif column.name == "note":
            notes += [text] if text else []
        elif text:
            cell = pd.DataFrame({0: [text]}, index=[row])
            sheet = Sheet(problems.files["case"], [column.name], cell)
            typed = typed_cells(sheet, {column.name: 0}, [column], dialect, problems)[column.name]
            facts[column.name] = conform_column(typed, column, "case", problems).tolist()[0]
    if (version := facts.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        cause = f"the format is version {version:g}, and this pyflex reads {FORMAT_VERSION}"
        problems.add("case", cause, "update pyflex")
    facts = {name: value for name, value in facts.items() if not pd.isna(value)}
    if "network" in facts:
        facts["security"] = facts.pop("network")
    return facts | {"notes": tuple(notes)}
