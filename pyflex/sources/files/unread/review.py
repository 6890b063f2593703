"""Go over all that a case folder left unread, and refuse what would have changed the result."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from pyflex.case.problems import Problems
from pyflex.case.schema import TABLES
from pyflex.sources.files.columns.names import note_unread
from pyflex.sources.files.sheet import Sheet, key
from pyflex.sources.files.unread.columns import forced_by_words, judge_column
from pyflex.sources.files.unread.contents import Contents
from pyflex.sources.files.unread.known import Known
from pyflex.sources.files.unread.tables import judge_table

_SERIES_ROWS = 2000
"""So many rows of a series show what it is."""


def review(
    tables: Mapping[str, pd.DataFrame],
    rests: Mapping[str, Sheet],
    strays: Mapping[str, Sequence[Sheet]],
    problems: Problems,
) -> None:
    """Record a problem for each unread column or table that matters.

    Args:
        tables: the tables that were read. Outages gain `forced` from a column that says so.
        rests: by table, the columns of its sheet that were not read.
        strays: the sheets that are no table, by the name that `system.ignore` knows them by.
    """
    columns = {table: _columns(table, rests[table], tables, problems) for table in tables}
    if "outages" in columns:
        _read_forced(tables["outages"], columns["outages"], problems)
    known = Known(
        tables,
        unread_actuals={key(column.header) for column in columns.get("actuals", ())},
        labelled_buses={
            key(text)
            for table in ("units", "storage", "resources")
            for column in columns.get(table, ())
            if column.says("bus|node|zone")
            for text in column.texts.unique()
        },
    )
    for table, unread in columns.items():
        # An operator's download has every zone, and the case names those that it wants.
        is_download = TABLES[table].series and key(_time_header(table, problems)) != "time"
        note_unread(rests[table].name, [column.header for column in unread], problems)
        for column in unread:
            if is_download or column.header.casefold() in problems.commented:
                continue
            if objection := judge_column(table, column, known):
                cause = f"the column is not read, but {objection.cause}"
                name = f"{table}.{column.header}"
                problems.unread(name, rests[table].name, cause, objection.fix, None, column.header)
    for name, sheets in strays.items():
        for sheet in sheets:
            objection = judge_table(sheet, known)
            if objection is None:
                continue
            if not problems.ignored(name, Path(name).stem):
                problems.unread(name, sheet.name, objection.cause, objection.fix)
            if objection.table:
                problems.set_aside.add(objection.table)


def _time_header(table: str, problems: Problems) -> str:
    return problems.headers.get((problems.files[table], "time"), "")


def _columns(
    table: str, sheet: Sheet, tables: Mapping[str, pd.DataFrame], problems: Problems
) -> list[Contents]:
    """The unread columns that have no problem yet."""
    reported = {problem.column for problem in problems.found if problem.file == sheet.name}
    if TABLES[table].series:
        cells = sheet.cells.iloc[:: 1 + len(sheet.cells) // _SERIES_ROWS]
    else:
        cells = sheet.cells.reindex(tables[table].index)
    return [
        Contents(header, cells[place])
        for place, header in enumerate(sheet.headers)
        if header not in reported
    ]


def _read_forced(outages: pd.DataFrame, unread: list[Contents], problems: Problems) -> None:
    for column in list(unread):
        forced = forced_by_words(column)
        if "forced" not in outages and forced is not None:
            outages["forced"] = forced
            unread.remove(column)
            file = problems.files["outages"]
            problems.note(f"{file}: the column {column.header} says which outages are forced.")
