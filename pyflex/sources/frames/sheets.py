"""A DataFrame as the sheet that a file of the same table would give."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.problems import listing, refusal
from pyflex.case.schema import Table
from pyflex.sources.files.sheet import Sheet, as_text, key, without_empty_rows
from pyflex.sources.files.times.find_columns import read_heading


def as_sheet(frame: pd.DataFrame, table: Table, title: str = "") -> Sheet:
    """The sheet shares no memory with the frame. Its rows are numbered by `row_numbers`."""
    if frame.columns.nlevels > 1:
        cause = "the columns have several levels"
        raise refusal(table.name, cause, "give each column one name, as with stack or droplevel")
    enforce("columns in one table", frame.shape[1], table.name)
    enforce("cells in one table", frame.size, table.name)
    headers = [_header(name) for name in frame.columns]
    keys = _index_columns(frame.index, headers, table)
    columns = [*keys.values(), *(cells for _, cells in frame.items())]
    if not columns:
        raise refusal(table.name, "there are no columns", f"give some of {listing(table.names)}")
    cells = pd.DataFrame({place: _cells(own).array for place, own in enumerate(columns)}, copy=True)
    cells = cells.set_axis(row_numbers(frame.index))
    return Sheet(table.name, [*keys, *headers], without_empty_rows(cells), title=title)


def row_numbers(index: pd.Index) -> pd.Index:
    """The index itself if it counts upward, as that of a filtered frame does, or else positions."""
    if _counts_upward(index):
        return pd.Index(index.to_numpy(np.int64, copy=True))
    return pd.RangeIndex(len(index))


def row_name(index: pd.Index, number: int) -> str:
    """How a message points to the row that has this one of the `row_numbers`."""
    if _counts_upward(index) or not 0 <= number < len(index):
        return str(number)
    label = index[number]
    if index.dtype.kind in "iu":
        return str(label) if index.is_unique else f"{label} (position {number})"
    parts = label if isinstance(label, tuple) else (label,)
    return f"{number} ({', '.join(map(str, parts))})"


def _counts_upward(index: pd.Index) -> bool:
    whole = index.dtype.kind in "iu" and not index.hasnans
    return whole and index.is_unique and index.is_monotonic_increasing and (index >= 0).all()


def _header(name: object) -> str:
    """`pd.read_csv` makes up a name for a column that has none."""
    text = as_text(name)
    return "" if re.fullmatch(r"Unnamed: \d+", text) else text


def _index_columns(index: pd.Index, headers: list[str], table: Table) -> dict[str, pd.Series]:
    """The levels of an index that hold names or times, by the header that each would have."""
    taken = {key(header) for header in headers}
    absent = [name for name in table.names if key(name) not in taken]
    required = [c.name for c in table.columns if c.required and c.name in absent]
    required = [name for name in required if key(name) not in map(key, map(_header, index.names))]
    has_times = any(read_heading(header) for header in headers)
    found: dict[str, pd.Series] = {}
    for level in range(index.nlevels):
        values = index.get_level_values(level)
        header = _header(values.name)
        timed = isinstance(values, pd.DatetimeIndex | pd.PeriodIndex)
        only_counts = index.nlevels == 1 and values.dtype.kind in "iuf"
        if timed and "time" in absent and not has_times and not read_heading(header):
            header = "time"
        elif not header and not only_counts and required:
            header = "" if required[0] == "time" and has_times else required[0]
        if header and key(header) not in taken:
            found[header] = pd.Series(values.array)
            taken.add(key(header))
            required = [name for name in required if name != header]
    return found


def _cells(cells: pd.Series) -> pd.Series:
    """A column of one of the types that files give: numbers, flags, times, text, or a mix."""
    kind = cells.dtype
    if isinstance(kind, pd.PeriodDtype):
        return cells.dt.to_timestamp()
    if kind in ("float32", "Float32", "float16"):
        # Through its digits, so that 0.1 stays 0.1.
        return cells.astype("str").astype(float)
    if isinstance(kind, np.dtype | pd.DatetimeTZDtype) and kind.kind == "M":
        # To whole seconds, as files have them. `pd.Timestamp.max` often stands for "never".
        return cells.dt.as_unit("s")
    if isinstance(kind, np.dtype) and kind.kind in "iufb":
        return cells
    if isinstance(kind, pd.StringDtype):
        return cells.astype("str")
    values = pd.Series([_cell(cell) for cell in cells.astype(object)], dtype=object)
    if pd.api.types.infer_dtype(values) in ("string", "empty"):
        return values.astype("str")
    return values.infer_objects()


def _cell(cell: object) -> object:
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    if isinstance(cell, float):
        return float(cell)
    return cell if isinstance(cell, dt.date | dt.time) else str(cell)
