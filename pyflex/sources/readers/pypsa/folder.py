"""Refuse a CSV folder that pypsa would misread without an error, as after an edit by hand."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import Problems, listing, refusal
from pyflex.sources.readers.pypsa.attributes import probably_meant

_AS_WRITTEN = "save it as PyPSA does: in UTF-8, with commas between cells and the header first"
_NUMBER = "a number such as 1234.5"
_FLAGS = ("true", "false")
_WEIGHTINGS = ("objective", "stores", "generators")


def check_folder(folder: Path, network: Any, problems: Problems) -> None:
    """`network` is an empty one, which knows the components and their attributes."""
    files = {path.name: path for path in sorted(folder.iterdir()) if path.is_file()}
    for name, path in files.items():
        if name.endswith(".csv"):
            enforce("bytes in one file", path.stat().st_size, name)
    known = {"network.csv", "snapshots.csv", "investment_periods.csv", "scenarios.csv"}
    row_labels = _snapshot_labels(files["snapshots.csv"]) if "snapshots.csv" in files else []
    for component in network.components.values():
        attributes = component.defaults
        table = f"{component.list_name}.csv"
        known.add(table)
        names: set[str] = set()
        with problems.collecting():
            if table in files:
                names = _check_components(files[table], attributes)
            for attribute in attributes.index[attributes.varying]:
                series = f"{component.list_name}-{attribute}.csv"
                if series in files and attributes.status[attribute] != "Output":
                    _check_series(files[series], names, table, row_labels)
        for attribute in attributes.index[attributes.varying]:
            known.add(f"{component.list_name}-{attribute}.csv")
    for name in files:
        if name in known or name.endswith("-pw.csv"):
            continue
        meant = probably_meant(name, known - set(files))
        if meant is not None:
            problems.unread(name, name, "PyPSA reads no file of that name", f"rename it {meant}")
    problems.raise_if_any()


def _cells(path: Path, columns: list[int] | None = None, rows: int | None = None) -> pd.DataFrame:
    """The cells as text, with the header as the first row, and rows counted from 1."""
    try:
        cells = pd.read_csv(
            path, header=None, dtype=str, keep_default_na=False, usecols=columns, nrows=rows
        )
    except ValueError as error:
        cause = f"it cannot be read as a table ({str(error).strip().rstrip('.')})"
        raise refusal(path.name, cause, _AS_WRITTEN) from None
    cells.index += 1
    return cells


def _table(path: Path) -> pd.DataFrame:
    header = _header(path)
    return _cells(path).iloc[1:].set_axis(list(header), axis=1)


def _header(path: Path) -> pd.Series:
    header = _cells(path, rows=1).iloc[0]
    if re.search("[;\t|]", header.iloc[0]):
        raise refusal(path.name, "the header is not separated by commas", _AS_WRITTEN, 1)
    _check_once(path, header[header != ""])
    return header


def _check_once(path: Path, names: pd.Series) -> None:
    if names.duplicated().any():
        cause = f"{listing(names[names.duplicated()].unique())} is there more than once"
        raise refusal(path.name, cause, "keep one of each")


def _snapshot_labels(path: Path) -> list[list[str]]:
    """The lists that a series may have as its first column."""
    table = _table(path)
    for column in table.columns[1:]:
        meant = probably_meant(column, {"snapshot", *_WEIGHTINGS} - set(table.columns))
        if meant is not None:
            raise refusal(path.name, f"PyPSA reads no column {column}", f"rename it {meant}", 1)
    labels = [table.iloc[:, 0]]
    if "snapshot" in table.columns[1:]:
        labels.append(table["snapshot"])
    # pypsa would guess the order of day and month.
    for row, label in labels[-1].items():
        if re.match(r"\s*\d\d?[./-]\w+[./-]\d+", label):
            fix = "write it as 2030-01-31 23:00"
            raise refusal(path.name, f"the time {label} does not begin with its year", fix, row)
    return [list(column) for column in labels]


def _check_components(path: Path, attributes: pd.DataFrame) -> set[str]:
    """Returns the components' names."""
    table = _table(path)
    names = table.iloc[:, 0]
    if table.columns[0] in attributes.index.drop("name", errors="ignore"):
        cause = f"the first column is {table.columns[0]}, and PyPSA takes it for the names"
        raise refusal(path.name, cause, "put the column of names first", 1)
    if (names == "").any():
        fix = "delete the row, and any title above the header"
        raise refusal(path.name, "the row has no name", fix, int((names == "").idxmax()))
    _check_once(path, names)
    as_read = pd.read_csv(path, usecols=[0]).iloc[:, 0].astype(str)
    for (row, name), read in zip(names.items(), as_read, strict=True):
        if name != read:
            cause = f"pypsa would read the name '{name}' as {read}"
            raise refusal(path.name, cause, "give it a name that begins with a letter", row)
    for column in table.columns[1:].intersection(attributes.index):
        cells = table[column]
        if attributes.typ[column] is bool:
            # pypsa takes any other text for True, and an empty cell for False.
            plain = cells.str.lower().isin(_FLAGS) | cells.isin(["0", "1"]).all()
            if not attributes.default[column]:
                plain |= cells == ""
            _expect(path, cells, plain, "True or False")
        elif attributes.typ[column] in (int, float):
            _expect(path, cells, _are_numbers(cells), _NUMBER)
    return set(names)


def _are_numbers(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").notna() | cells.str.lower().isin(["", "nan"])


def _expect(path: Path, cells: pd.Series, good: pd.Series, wanted: str) -> None:
    if not good.all():
        row = good.idxmin()
        cause = f"{cells.name} is '{cells[row]}'"
        raise refusal(path.name, cause, f"write {wanted}", int(row))


def _check_series(path: Path, names: set[str], table: str, row_labels: list[list[str]]) -> None:
    header = _header(path).iloc[1:]
    strangers = [f"'{name}'" for name in header if name not in names]
    if strangers:
        cause = f"the column {listing(strangers)} is no name in {table}"
        raise refusal(path.name, cause, "correct the name, or delete the column", 1)
    if list(_cells(path, columns=[0]).iloc[1:, 0]) not in row_labels:
        cause = "the first column is not that of snapshots.csv, and pypsa matches rows by position"
        raise refusal(path.name, cause, "give both files the same rows, in the same order")
    for _, values in pd.read_csv(path, index_col=0).select_dtypes(exclude="number").items():
        cells = values.fillna("").astype(str).set_axis(range(2, len(values) + 2))
        _expect(path, cells, _are_numbers(cells), _NUMBER)
