"""A column of times: the order of day and month, offsets, and daylight saving."""

import datetime as dt

import numpy as np
import pandas as pd

from pyflex.case.problems import Problems
from pyflex.case.series import CLOCK, HOUR
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import as_text
from pyflex.sources.files.stamps import NOT_A_TIME, Stamp, read_stamp

OFFSET = "\0offset"
"""The column that holds a table's offsets until `to_standard_time`. No resource has this name."""
_FIX = "write the start of the interval, like 2018-01-31 23:00"


def read_times(
    cells: pd.Series, file: str, dialect: Dialect, problems: Problems, column: str = "time"
) -> tuple[pd.Series, pd.Series]:
    """The times on the clock, and their offsets in minutes where they have any."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = [as_text(_standard(cell)) for cell in distinct]
    read = [read_stamp(text) if text else Stamp(None, None) for text in texts]
    causes = [
        f"{text[:60]!r} {stamp}" if isinstance(stamp, str) else ""
        for text, stamp in zip(texts, read, strict=True)
    ]
    stamps = [Stamp(None, None) if isinstance(stamp, str) else stamp for stamp in read]
    order, doubt = _order(stamps, dialect, file, problems)
    if doubt is not None:
        cause = f"day and month cannot be told apart in {texts[doubt]!r}"
        fix = "set system.date_order=dmy or system.date_order=mdy, or write the year first"
        problems.add(file, cause, fix, int(cells.index[np.argmax(codes == doubt)]), column)
    times = [getattr(stamp, order) for stamp in stamps]
    for place, stamp in enumerate(stamps):
        if times[place] is None and (stamp.dmy or stamp.mdy):
            causes[place] = f"{texts[place]!r} {NOT_A_TIME} in the order of the others, {order}"
    if any(causes):
        said = pd.Series(np.array(causes, dtype=object)[codes], index=cells.index)
        problems.rows(file, said, said != "", column, str, _FIX)
    clock = pd.DatetimeIndex(times, dtype="datetime64[us]").to_numpy()[codes]
    offsets = np.array([stamp.offset for stamp in stamps], dtype=float)[codes]
    return pd.Series(clock, index=cells.index), pd.Series(offsets, index=cells.index)


def _standard(cell: object) -> object:
    """A Parquet time that knows its zone, on that zone's standard time."""
    if isinstance(cell, dt.datetime) and cell is not pd.NaT and (saving := cell.dst()):
        return cell.astimezone(dt.timezone((cell.utcoffset() or saving) - saving))
    return cell


def _order(
    stamps: list[Stamp], dialect: Dialect, file: str, problems: Problems
) -> tuple[str, int | None]:
    """`dmy` or `mdy`, and the place of a date that leaves it in doubt."""
    day_first, month_first = sum(not s.mdy for s in stamps), sum(not s.dmy for s in stamps)
    if any(bool(s.dmy) != bool(s.mdy) for s in stamps):
        return "dmy" if day_first > month_first else "mdy", None
    doubt = next((place for place, s in enumerate(stamps) if s.dmy != s.mdy), None)
    if dialect.date_order or doubt is None:
        return dialect.date_order or "dmy", None
    unbroken = []
    for order in ("dmy", "mdy"):
        times = pd.DatetimeIndex([getattr(s, order) for s in stamps]).dropna().sort_values()
        if not (times[1:] - times[:-1] > 24 * HOUR).any():
            unbroken.append((order, times[0]))
    if stamps[doubt].dotted and len(unbroken) != 1:
        return "dmy", None
    if len(unbroken) != 1:
        return "mdy", doubt
    order, first = unbroken[0]
    problems.note(f"{file}: dates are read as {order}, from {first:%Y-%m-%d}, to leave no gaps.")
    return order, None


def to_standard_time(tables: dict[str, pd.DataFrame], dialect: Dialect, problems: Problems) -> None:
    """Put every table's `time` on one clock that has no daylight saving, and drop `OFFSET`."""
    offsets = {name: table.pop(OFFSET) for name, table in tables.items() if OFFSET in table}
    zone = dialect.zone()
    given = {value for column in offsets.values() for value in column.dropna().unique()}
    if zone is None and not given:
        return
    bare = [name for name in offsets if (offsets[name].isna() & tables[name].time.notna()).any()]
    if zone is None:
        # UTC says nothing of the place, unless it is the winter half of a pair of offsets.
        local = {v for column in offsets.values() if column.any() for v in column.dropna().unique()}
        standard = pd.Timedelta(minutes=min(local, default=0))
        if bare and not local:
            cause = "these times have no offset, while others are in UTC"
            fix = "name their zone with system.timezone (UTC, UTC-6, America/Chicago)"
            problems.add(bare[0], cause, fix, column="time")
    else:
        latest = pd.concat([tables[name].time for name in offsets]).max() if offsets else pd.NaT
        year = 2020 if pd.isna(latest) else latest.year
        seasons = (dt.datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
        standard = pd.Timedelta(min(offset or dt.timedelta() for offset in seasons))
    for name, offset in offsets.items():
        table = tables[name]
        time = table.time - pd.to_timedelta(offset, unit="min") + standard
        if name in bare:
            own = table.time if zone is None else _utc(table, zone, name, problems) + standard
            time = time.where(offset.notna(), own)
        table["time"] = time.dt.as_unit("us")
    label = dt.timezone(standard).tzname(None)
    hint = "" if zone else " Set system.timezone if that is not local standard time."
    problems.note(f"Times and days are on {label}, with no daylight saving.{hint}")


def _utc(table: pd.DataFrame, zone: dt.tzinfo, name: str, problems: Problems) -> pd.Series:
    """Clock times in UTC. Of an hour that comes twice, the first rows are the earlier."""
    clock = table.time
    summer, winter = (
        clock.dt.tz_localize(zone, np.full(len(clock), saving), "NaT").dt.tz_convert(None)
        for saving in (True, False)
    )
    problems.rows(
        name,
        clock,
        clock.notna() & summer.isna(),
        "time",
        lambda time: f"the clocks of {zone} skipped {time:{CLOCK}}",
        "if the times have no daylight saving, leave out system.timezone or write it like UTC-6",
    )
    twice = summer.notna() & (summer != winter)
    if not twice.any():
        return summer
    keys = [key for key in ("scenario", "percentile") if key in table]
    repeat = table.groupby(["time", *keys], dropna=False)
    utc = np.minimum(summer, winter).where(repeat.cumcount() == 0, np.maximum(summer, winter))
    runs = [table[key] for key in keys] or [np.zeros(len(table))]
    backward = (utc.groupby(runs, dropna=False).diff() < pd.Timedelta(0)).any()
    problems.rows(
        name,
        clock,
        twice & (backward | (repeat.time.transform("size") != 2)),
        "time",
        lambda time: f"{time:{CLOCK}} came twice in {zone}, and the rows do not show which this is",
        "give that hour twice with the rows in order of time, or add offsets such as -05:00",
    )
    return utc
