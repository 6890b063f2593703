"""The `errors` table that `system.errors` names."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pyflex.case.problems import Problems, refusal
from pyflex.case.schema import ERRORS
from pyflex.sources.files.columns.typed import read_table
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.formats.any_format import read_sheet
from pyflex.sources.files.sheet import Sheet


def read_errors(path: Path, dialect: Dialect, problems: Problems) -> pd.DataFrame:
    """The table for `make_case`, whose messages then name this file and its rows."""
    sheet = open_errors(path, ERRORS.names, dialect, problems)
    problems.files[ERRORS.name] = sheet.name
    return read_table(sheet, ERRORS.columns, dialect, problems)


def open_errors(path: Path, expected: Sequence[str], dialect: Dialect, problems: Problems) -> Sheet:
    if not path.is_file():
        fix = "give a CSV, xlsx or Parquet file with the columns resource and sd_share"
        raise refusal("system.errors", f"there is no file {path}", fix)
    return read_sheet(path, expected, dialect=dialect, problems=problems)
