"""Columns of stamps, and the order of day and month that they share."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.case.problems import Problems
from pyflex.case.series import HOUR
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import as_text
from pyflex.sources.files.stamps import NOT_A_TIME, Stamp, read_stamp

_FIX = "write it like 2018-01-31 23:00"
_EMPTY = Stamp(None, None)


def stamp_text(cell: object) -> str:
    """A Parquet time that knows its zone is put on that zone's standard time."""
    if isinstance(cell, dt.datetime) and cell is not pd.NaT and (saving := cell.dst()):
        cell = cell.astimezone(dt.timezone((cell.utcoffset() or saving) - saving))
    return as_text(cell)


def read_times(
    columns: Mapping[str, pd.Series], file: str, steady: bool, dialect: Dialect, problems: Problems
) -> dict[str, pd.DataFrame]:
    """Each column's `clock`, and the `offset` and `form` of its stamps, by row.

    In a `steady` table, dates that leave it open are read in the order that leaves no gaps.
    """
    coded = {name: pd.factorize(cells, use_na_sentinel=False) for name, cells in columns.items()}
    texts = {name: [stamp_text(cell) for cell in cells] for name, (_, cells) in coded.items()}
    known = {text: read_stamp(text) if text else _EMPTY for own in texts.values() for text in own}
    stamps = {text: stamp for text, stamp in known.items() if not isinstance(stamp, str)}
    order, doubt = _order(stamps, steady, dialect, file, problems)
    result = {}
    for name, (codes, _) in coded.items():
        index, own = columns[name].index, [stamps.get(text, _EMPTY) for text in texts[name]]
        if doubt in texts[name]:
            cause = f"day and month cannot be told apart in {doubt!r}"
            fix = "set system.date_order=dmy or system.date_order=mdy, or write the year first"
            row = index[np.argmax(codes == texts[name].index(doubt))]
            problems.add(file, cause, fix, int(row), name)
            doubt = None
        times = [getattr(stamp, order) for stamp in own]
        other = f"{NOT_A_TIME} in the order of the others, {order}"
        causes = [
            "" if time or not text else f"{text[:60]!r} {other if text in stamps else known[text]}"
            for text, time in zip(texts[name], times, strict=True)
        ]
        if any(causes):
            said = pd.Series(np.array(causes, dtype=object)[codes], index=index)
            problems.rows(file, said, said != "", name, str, _FIX)
        distinct = {
            "clock": pd.DatetimeIndex(times, dtype="datetime64[us]").to_numpy(),
            "offset": np.array([stamp.offset for stamp in own], dtype=np.float32),
            "form": np.array([stamp.form for stamp in own], dtype=np.int8),
        }
        result[name] = pd.DataFrame({k: v[codes] for k, v in distinct.items()}, index)
    return result


def _order(
    stamps: dict[str, Stamp], steady: bool, dialect: Dialect, file: str, problems: Problems
) -> tuple[str, str | None]:
    """`dmy` or `mdy`, and a date that leaves it in doubt."""
    every = stamps.values()
    day_first, month_first = sum(not s.mdy for s in every), sum(not s.dmy for s in every)
    if any(bool(s.dmy) != bool(s.mdy) for s in every):
        return "dmy" if day_first > month_first else "mdy", None
    doubt = next((text for text, s in stamps.items() if s.dmy != s.mdy), None)
    if dialect.date_order or doubt is None:
        return dialect.date_order or "dmy", None
    unbroken = []
    for order in ("dmy", "mdy"):
        times = pd.DatetimeIndex([getattr(s, order) for s in every]).dropna().sort_values()
        # The first of each month would pass for days that follow each other.
        if not (times[1:] - times[:-1] > 24 * HOUR).any() and (steady or _hourly(times)):
            unbroken.append((order, times[0]))
    if stamps[doubt].dotted and len(unbroken) != 1:
        return "dmy", None
    if len(unbroken) != 1:
        return "mdy", doubt
    order, first = unbroken[0]
    problems.note(f"{file}: dates are read as {order}, from {first:%Y-%m-%d}, to leave no gaps.")
    return order, None


def _hourly(times: pd.DatetimeIndex) -> bool:
    return bool((times[1:] - times[:-1] <= 2 * HOUR).all())
