"""A case folder, or one workbook with a sheet for each table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.build import SERIES_KEYS, make_case
from pyflex.case.conform import conform, conform_column, keyword
from pyflex.case.limits import LIMITS, enforce
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import (
    CASE,
    CASE_KEYS,
    FORECASTS,
    FORMAT_VERSION,
    FUEL_USE,
    HEAT_RATE,
    TABLES,
    Column,
)
from pyflex.sources.files.case_tables import TimedTables
from pyflex.sources.files.columns.data_rows import says_only_total
from pyflex.sources.files.columns.typed import typed_cells
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.files.unread.review import review
from pyflex.sources.readers.folder_files import (
    BRANCHES,
    GRID,
    Found,
    check_idle,
    find_tables,
)

_CURVES = {"offers": "cost_usd_per_mwh", "startups": "startup_usd"}
"""Each table of curves, and the column of `units` that it stands for."""
_ROWS_OF = (
    ("shares", "resources", "resource"),
    ("errors", "resources", "resource"),
    ("service_curves", "services", "service"),
)
"""Tables whose rows belong to those of another, and the column that both have."""


def read_folder(
    path: Path, dialect: Dialect, problems: Problems, errors: Path | None = None, seed: int = 0
) -> Case:
    """`errors` is a file to read as that table, and `seed` draws the forecast from it."""
    arguments = read_tables(find_tables(path, dialect, problems, errors), dialect, problems)
    arguments.setdefault("errors_seed", seed)
    arguments.setdefault("name", path.stem if path.is_file() else path.resolve().name)
    return make_case(**arguments, problems=problems)


def read_tables(found: Found, dialect: Dialect, problems: Problems) -> dict[str, Any]:
    """The arguments of `make_case`."""
    tables = _typed(found, dialect, problems)
    check_idle(found.idle, problems)
    problems.note_idle_ignores()
    if not found.is_complete or len(tables) < len(found.tables) or not _has_keys(tables, problems):
        for name, rows in tables.items():
            if TABLES[name].series is None:
                conform(rows, TABLES[name], problems)
        problems.raise_if_any()
    for name in ("units", "storage"):
        _refuse_totals(tables.get(name), name, problems)
    _drop_curves_of_commented(tables, problems)
    problems.from_earlier_release = _is_earlier_export(tables)
    facts = _facts(tables.pop("case", None), dialect, problems)
    # A table with only its header is a template that was not filled in.
    for name in ("actuals", "requirements", "fuel_prices"):
        if name in tables and tables[name].index.empty:
            problems.note(f"{problems.files[name]} has no rows and is left out.")
            del tables[name]
    forms = [table.name for table in FORECASTS]
    return {"forecast" if name in forms else name: rows for name, rows in tables.items()} | facts


def _typed(found: Found, dialect: Dialect, problems: Problems) -> dict[str, pd.DataFrame]:
    """Each table that can be read, with its cells typed and its times on one clock."""
    sources = found.tables
    strays = {source.name: source.look() for source in found.strays}
    tables: dict[str, pd.DataFrame] = {}
    curves = [column for name, column in _CURVES.items() if name in sources]
    has_grid = any(branches in sources for branches in BRANCHES)
    timed = TimedTables(dialect, problems)
    # Units come first and series last, as each needs the names of those before it.
    for name in sorted(sources, key=lambda name: (bool(TABLES[name].series), name != "units")):
        with problems.collecting():
            table = TABLES[name]
            series = _series(name, tables)
            if "bus" in table.names and not has_grid:
                table = replace(table, columns=tuple(c for c in table.columns if c.name != "bus"))
            sheet = sources[name].sheet([column.name for column in (*table.columns, *series)])
            for title, other in sheet.others.items():
                if not title.startswith("#") and not problems.ignored(title):
                    strays[title] = [*strays.get(title, ()), other]
            if name in GRID and name in LIMITS:
                enforce(name, len(sheet.cells), sheet.name)
            optional = _optional(name, tables, series, "fuel_prices" in sources)
            tables[name] = timed.read(sheet, table, series, optional, curves)
            if name == "units" and "unit" in tables[name]:
                problems.units = set(tables[name].unit.str.casefold())
    timed.settle(tables)
    review(tables, timed.unread, strays, problems)
    return tables


def _is_earlier_export(tables: dict[str, pd.DataFrame]) -> bool:
    """An export has every column of `units`, and leaves its costs to `offers` and `startups`."""
    keys = set(tables["case"].get("key", ())) if "case" in tables else set()
    units = tables["units"]
    left_empty = ["cost_usd_per_mwh", "startup_usd", HEAT_RATE]
    if "format_version" not in keys or "exported_by" in keys:
        return False
    has_every_column = {*left_empty, *FUEL_USE, "flex_bid_down_usd_per_mw"} <= set(units)
    return has_every_column and bool(units[left_empty].isna().all(axis=None))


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
    """What `#` leaves out takes its rows in the other tables with it."""
    for name, owners, column in _ROWS_OF:
        if column in tables.get(name, ()) and column in tables.get(owners, ()):
            gone = problems.commented - set(tables[owners][column].str.casefold())
            tables[name] = tables[name][~tables[name][column].str.casefold().isin(gone)]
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
    facts.pop("exported_by", None)
    if (version := facts.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        cause = f"the format is version {version:g}, and this pyflex reads {FORMAT_VERSION}"
        problems.add("case", cause, "update pyflex")
    facts = {name: value for name, value in facts.items() if not pd.isna(value)}
    if "errors_seed" in facts:
        if facts["errors_seed"] % 1:
            problems.add("case", "errors_seed is not a whole number", "write one", column="value")
        facts["errors_seed"] = int(facts["errors_seed"])
    if "network" in facts:
        facts["security"] = facts.pop("network")
    return facts | {"notes": tuple(notes)}
