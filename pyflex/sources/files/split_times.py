"""A time that is spread over several columns: a date and an hour, or year, month, day and hour."""

import datetime as dt
import re
from collections.abc import Collection

import pandas as pd

from pyflex.case.problems import Problems, refusal
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import Sheet, as_text, key
from pyflex.sources.files.stamps import NOT_A_TIME, read_stamp
from pyflex.sources.files.times import read_times

_STARTS = r"(hour|interval)(beginning|begin|starting|start)|start(hour|time)|hb"
_PARTS = {
    "date": r"(delivery|operating|oper|opr|trade|trading|market)?(date|day)|datum",
    "hour": rf"hours?|hr|time|(hour|time)ofday|clock|hour0(to)?23|{_STARTS}",
    "ending": r"hourend(ing)?|(interval|period)end(ing)?|end(hour|time)|he",
    "year": "year",
    "month": "month",
    "minute": "minutes?|min",
}
_FIX = "write the hour at which the interval starts, from 0 to 23 or from 00:00"
_MIDNIGHT = pd.Timedelta(0)


def find_parts(sheet: Sheet, resources: Collection[str]) -> dict[str, int]:
    """The place of each part. There are none if one column holds the whole time."""
    taken = {key(name) for name in resources}
    found: dict[str, list[int]] = {}
    for place, header in enumerate(sheet.headers):
        if key(header) in taken or header.startswith("#"):
            continue
        if key(header) == "time" and not any(map(_is_clock, sheet.cells[place].iloc[:5])):
            return {}
        for part, pattern in _PARTS.items():
            if re.fullmatch(pattern, key(header)):
                found.setdefault(part, []).append(place)
    if "date" in found and "ending" in found and "hour" not in found:
        cause = f"{sheet.headers[found['ending'][0]]} marks the ends of intervals, not their starts"
        raise refusal(sheet.name, cause, f"head the column Hour, and {_FIX}")
    if len(found.get("hour", ())) != 1 or "date" not in found:
        return {}
    # Beside a `Date`, a `Day` is the day of the week or of the month.
    date = min(found["date"], key=lambda place: key(sheet.headers[place]) == "day")
    parts = {part: places[0] for part, places in found.items() if part != "ending"} | {"date": date}
    if key(sheet.headers[date]) != "day" or not {"year", "month"} <= set(parts):
        parts = {part: place for part, place in parts.items() if part not in ("year", "month")}
    return parts


def read_split_times(
    sheet: Sheet, parts: dict[str, int], dialect: Dialect, problems: Problems
) -> tuple[pd.Series, pd.Series]:
    """As `read_times`. Hours that may count from 1, and so mark ends, are refused."""
    dates, header = sheet.cells[parts["date"]], sheet.headers[parts["hour"]]
    if any("utc" in key(sheet.headers[place]) for place in parts.values()):
        raise refusal(sheet.name, "the hours are headed as UTC", "write them like 23:00Z instead")
    if "year" in parts:
        year, month = (_texts(sheet.cells[parts[part]]) for part in ("year", "month"))
        dates = year + "-" + month + "-" + _texts(dates)
    days, offsets = read_times(dates, sheet.name, dialect, problems, sheet.headers[parts["date"]])
    text = _texts(sheet.cells[parts["hour"]])
    if "minute" in parts:
        minute = _texts(sheet.cells[parts["minute"]]).str.zfill(2)
        text = text.mask(text.str.fullmatch(r"\d\d?"), text + ":" + minute)
    stamps = {cell: read_stamp(f"2000-01-01 {cell or '?'}") for cell in text.unique()}
    causes = text.map({cell: stamp for cell, stamp in stamps.items() if isinstance(stamp, str)})
    causes = causes.astype("str").str.replace(NOT_A_TIME, "is not an hour")
    said = "'" + text.str[:60] + "' " + causes
    problems.rows(sheet.name, said, causes.notna(), header, str, _FIX)
    good = {cell: stamp for cell, stamp in stamps.items() if not isinstance(stamp, str)}
    at = pd.to_datetime(text.map({cell: stamp.dmy for cell, stamp in good.items()}))
    clock, own = at - at.dt.normalize(), days - days.dt.normalize()
    differs = (own > _MIDNIGHT) & clock.notna() & (own.dt.floor("h") != clock.dt.floor("h"))
    other = "the date has another time of day, {:%H:%M}".format
    problems.rows(sheet.name, days, differs, header, other, "make the two agree")
    times = days.where(own > _MIDNIGHT, days + clock).dt.as_unit("us")
    stated = re.fullmatch(_STARTS, key(header))
    if not stated and len(times) and times.notna().all() and _may_be_ends(times):
        cause = "the hours do not begin at 0, so they may mark the ends of intervals"
        fix = f"head the column Hour beginning if they are starts; else {_FIX}"
        problems.add(sheet.name, cause, fix, column=header)
    zones = text.map({cell: stamp.offset for cell, stamp in good.items()}).astype(float)
    return times, zones.fillna(offsets)


def _may_be_ends(times: pd.Series) -> bool:
    """No row is at midnight, or the rows begin just after one and end on one."""
    clock = times - times.dt.normalize()
    ends = ((clock.iloc[0], clock.iloc[-1]), (clock[times.idxmin()], clock[times.idxmax()]))
    step = clock[clock > _MIDNIGHT].min()
    return clock.min() > _MIDNIGHT or (step <= pd.Timedelta(hours=1) and (step, _MIDNIGHT) in ends)


def _texts(cells: pd.Series) -> pd.Series:
    return cells.map({cell: _text(cell) for cell in cells.unique()}).fillna("").astype("str")


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta) and cell is not pd.NaT:
        return "{}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return re.sub(r"^(\d\d?|\d{4})\.0$", r"\1", as_text(cell))


def _is_clock(cell: object) -> bool:
    alone, dated = (read_stamp(f"{date}{_text(cell) or '?'}") for date in ("", "2000-01-01 "))
    return isinstance(alone, str) and not isinstance(dated, str)
