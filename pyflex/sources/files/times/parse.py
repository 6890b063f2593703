"""Dates and times as people spell them, and the order of day and month that a file has."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyflex.case.outages import FAR_OFF_YEAR
from pyflex.case.problems import Problems
from pyflex.case.series import HOUR
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import as_text

_MONTHS = "january february march april may june july august september october november december"
OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7}
OFFSETS |= {"mdt": -6, "pst": -8, "pdt": -7, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2}
OFFSETS |= {"eest": 3, "aest": 10, "aedt": 11, "jst": 9}
ZONES = {
    letter + said: f"America/{city}"
    for letter, city in zip("ecmp", ("New_York", "Chicago", "Denver", "Los_Angeles"), strict=True)
    for said in ("pt", "t")
}
"""Prevailing times, such as PJM's `ept`."""
_SPELLINGS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,9})[-/.](?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<first>\d\d?)(?P<mark>[/.])(?P<second>\d\d?)[/.](?P<year>\d{4}|\d\d)",
    r"(?P<first>\d\d?)(?P<mark>-)(?P<second>\d\d?)-(?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})\.?,?[-/ ]?(?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,9})\.?[-/ ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?P<year>\d{4}|\d\d)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?:(?:t|,? |_|:| at |(?<=^\d{8}))(?P<hour>\d\d?)"
    r"(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<seconds>\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?(?P<zone>{'|'.join(OFFSETS)})?"
    r"(?: ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?P<repeat> dst| ?[*x])?)?"
)
_PATTERNS = [re.compile(_WEEKDAY + date + _CLOCK, re.ASCII) for date in _SPELLINGS]
_SPAN = re.compile(
    r"(.{8,}? \d[^-\u2013]*?|.{8,}t\d\S*) ?[-\u2013] ?\d[\w:./ +-]*(?:\([a-z/ ]+\))?"
)
_SPREADSHEET_ZERO = dt.datetime(1899, 12, 30)
NOT_A_TIME = "is not a date and time"


class Form:
    """What else a stamp shows, as bits."""

    END = 1  # 24:00
    SPAN = 2  # the first of two, as in 01:00 - 02:00
    REPEAT = 4  # marked as the second pass of an hour, as in ERCOT's 02:00 DST
    DATE = 8  # no time of day


class Stamp(NamedTuple):
    """The time on the clock if the day comes first, and if the month does; None if it cannot.

    Attributes:
        offset: minutes ahead of UTC, where it is given.
        dotted: written like 31.01.2018, which no country reads with the month first.
    """

    dmy: dt.datetime | None
    mdy: dt.datetime | None
    offset: int | None = None
    dotted: bool = False
    form: int = 0


def read_stamp(text: str) -> Stamp | str:
    """The stamp, or why there is none."""
    text = " ".join(text[:80].lower().split())
    if (" - " in text or "\u2013" in text) and (span := _SPAN.fullmatch(text)):
        start = read_stamp(span[1])
        return start if isinstance(start, str) else start._replace(form=Form.SPAN)
    if text.endswith(")"):
        text = re.sub(r"\(([^()]*)\)$", r"\1", text)
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]+)?", text):
        # A spreadsheet's count of days, which a CSV file keeps to a second or so.
        minutes = round(float(text.replace(",", ".")) * 1440)
        time = _SPREADSHEET_ZERO + dt.timedelta(minutes=minutes)
        return Stamp(time, time, form=Form.DATE * text.isdigit())
    match = next((found for pattern in _PATTERNS if (found := pattern.fullmatch(text))), None)
    if match is None:
        return NOT_A_TIME
    part = match.groupdict()
    hour, minute = int(part["hour"] or 0), int(part["minute"] or 0)
    seconds = float((part["seconds"] or "0").replace(",", "."))
    if (
        (hour, minute, seconds) > (24, 0, 0)
        or minute > 59
        or seconds >= 60
        or (part["half"] and hour > 12)
    ):
        return NOT_A_TIME
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"] == "p")
    clock = dt.timedelta(hours=hour, minutes=minute, seconds=round(seconds))
    offset = None if part["zone"] is None else 60 * OFFSETS[part["zone"]]
    if part["sign"]:
        offset = int(part["sign"] + "1") * (60 * int(part["hours"]) + int(part["minutes"] or 0))
        if abs(offset) > 14 * 60:
            return NOT_A_TIME
    year = int(part["year"])
    if len(part["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if "first" in part:
        first, second = int(part["first"]), int(part["second"])
        dmy, mdy = _at(year, second, first, clock), _at(year, first, second, clock)
    else:
        dmy = mdy = _at(year, _month(part["month"]), int(part["day"]), clock)
    form = Form.END * (hour == 24) + Form.REPEAT * bool(part["repeat"])
    form += Form.DATE * (not part["hour"])
    return Stamp(dmy, mdy, offset, part.get("mark") == ".", form) if dmy or mdy else NOT_A_TIME


def within_reach(text: str) -> str:
    """The text with a far-off year, such as 9999, brought back to one that clocks can handle."""
    if re.fullmatch(r"\d{6,7}([.,]\d+)?", text):  # a spreadsheet's count of days
        return f"{FAR_OFF_YEAR}-12-31"
    for pattern in _PATTERNS:
        match = pattern.fullmatch(text[:80].lower())
        if match and int(match["year"]) > FAR_OFF_YEAR:
            return f"{text[: match.start('year')]}{FAR_OFF_YEAR}{text[match.end('year') :]}"
    return text


def span_zones(texts: Iterable[str]) -> list[str]:
    """The zones that stand after the ends of spans, as in `23:00 - 00:00 (CET/CEST)`."""
    after = (re.search(r"\(([a-z/ ]+)\)$", text.lower()) for text in texts)
    words = {word for zones in after if zones for word in re.split("[/ ]", zones[1])}
    return sorted(words & {*OFFSETS, *ZONES})


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(text)), 0)


def _at(year: int, month: int, day: int, clock: dt.timedelta) -> dt.datetime | None:
    try:
        return dt.datetime(year, month, day) + clock if 1900 <= year <= 2200 else None
    except ValueError:
        return None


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
