"""The steps of `read_folder` between finding the tables and making the case."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.problems import Problems
from pyflex.case.schema import TABLES
from pyflex.sources.files.case_tables import TimedTables
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.unread.review import review
from pyflex.sources.readers import folder
from pyflex.sources.readers.folder_files import BRANCHES, FORMS, Found, Source, check_idle


def read_tables(found: Found, dialect: Dialect, problems: Problems) -> dict[str, Any]:
    """The arguments of `case.build.make_case`."""
    tables = _typed(found.tables, dialect, problems)
    check_idle(found.idle, problems)
    problems.note_idle_ignores()
    if len(tables) < len(found.tables) or not folder._has_keys(tables, problems):
        for name, rows in tables.items():
            if TABLES[name].series is None:
                conform(rows, TABLES[name], problems)
        problems.raise_if_any()
    for name in ("units", "storage"):
        folder._refuse_totals(tables.get(name), name, problems)
    folder._drop_curves_of_commented(tables, problems)
    facts = folder._facts(tables.pop("case", None), dialect, problems)
    for name in ("actuals", "requirements", "fuel_prices"):
        if name in tables and tables[name].index.empty:
            problems.note(f"{name} has no rows and is left out.")
            del tables[name]
    return {"forecast" if name in FORMS else name: rows for name, rows in tables.items()} | facts


def _typed(
    sources: Mapping[str, Source], dialect: Dialect, problems: Problems
) -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    curves = [column for name, column in folder._CURVES.items() if name in sources]
    timed = TimedTables(dialect, problems)
    for name in sorted(sources, key=lambda name: (bool(TABLES[name].series), name != "units")):
        with problems.collecting():
            table = TABLES[name]
            if "bus" in table.names and not any(branches in sources for branches in BRANCHES):
                table = replace(table, columns=tuple(c for c in table.columns if c.name != "bus"))
            series = folder._series(name, tables)
            optional = folder._optional(name, tables, series, "fuel_prices" in sources)
            tables[name] = timed.read(sources[name].sheet(()), table, series, optional, curves)
            if name == "units" and "unit" in tables[name]:
                problems.units = set(tables[name].unit.str.casefold())
    timed.settle(tables)
    review(tables, timed.unread, {}, problems)
    return tables
