"""Dates and times as people spell them, and the order of day and month that a file has.

Patterns only cut a stamp into its parts, since operators write what no parser of dates takes:
`24:00`, `02X`, `01:00 - 02:00`. The calendar and the arithmetic are those of pandas.
"""

import datetime as dt
import re
from collections.abc import Iterable, Mapping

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
_DAY_COUNT = re.compile(r"[2-7][0-9]{4}([.,][0-9]+)?")
_SPREADSHEET_ZERO = dt.datetime(1899, 12, 30)
NOT_A_TIME = "is not a date and time"
MARKS = ["at_24", "is_span", "is_repeat", "date_only"]
"""The columns of `read_stamps` that say how a time of day was written."""
_NUMBERS = ["year", "month", "day", "first", "second", "hour", "minute", "seconds"]
_NUMBERS += ["hours", "minutes"]
_WORDS = ["mark", "half", "zone", "sign", "repeat", "span"]
_LAST_OFFSET_MIN = 14 * 60


def read_stamps(texts: Iterable[str]) -> pd.DataFrame:
    """A row for each text, with these columns.

    dmy, mdy: the time on the clock if the day comes first, and if the month does, or NaT.
    is_time: at least one of the two is a time.
    offset: minutes ahead of UTC, where it is given.
    dotted: written like 31.01.2018, which no country reads with the month first.
    at_24: written as 24:00.
    is_span: the first of two, as in 01:00 - 02:00.
    is_repeat: marked as the second pass of an hour, as in ERCOT's 02:00 DST.
    date_only: it has no time of day.
    """
    parts = pd.DataFrame([_parts(text) for text in texts], None, [*_NUMBERS, *_WORDS], object)
    number = parts[_NUMBERS].astype(float)
    sign = parts.sign.map({"+": 1, "-": -1}).astype(float)
    written_offset = sign * (60 * number.hours + number.minutes.fillna(0))
    offset = written_offset.fillna(60 * parts.zone.map(OFFSETS).astype(float))
    clock = _time_of_day(number, parts.half).mask(offset.abs() > _LAST_OFFSET_MIN)

    first = number["first"]
    second = number["second"]
    dmy = _dates(number.year, number.month.fillna(second), number.day.fillna(first))
    mdy = dmy
    if first.notna().any():
        mdy = _dates(number.year, number.month.fillna(first), number.day.fillna(second))
    is_time = (dmy.notna() | mdy.notna()) & clock.notna()
    is_span = is_time & parts.span.notna()
    is_moment = is_time & ~is_span
    return pd.DataFrame(
        {
            "dmy": (dmy + clock).dt.as_unit("us"),
            "mdy": (mdy + clock).dt.as_unit("us"),
            "is_time": is_time,
            "offset": offset.where(is_time).astype(np.float32),
            "dotted": parts.mark == ".",
            "at_24": is_moment & (number.hour == 24),
            "is_span": is_span,
            "is_repeat": is_moment & parts["repeat"].notna(),
            "date_only": is_moment & number.hour.isna(),
        }
    )


def looks_like_stamp(text: str) -> bool:
    """Whether the text has the shape of one, which is quicker to tell than its value."""
    return bool(_parts(text))


def _parts(text: str) -> dict[str, str | None]:
    """The named groups of the first pattern that fits. There are none if no pattern does."""
    text = " ".join(text[:80].lower().split())
    span = _SPAN.fullmatch(text) if " - " in text or "\u2013" in text else None
    if span:
        start = _parts(span[1])
        return start | {"span": text} if start else {}
    if text.endswith(")"):
        text = re.sub(r"\(([^()]*)\)$", r"\1", text)
    if _DAY_COUNT.fullmatch(text):
        # A CSV file keeps a spreadsheet's count of days to a second or so.
        minutes = round(float(text.replace(",", ".")) * 1440)
        time = _SPREADSHEET_ZERO + dt.timedelta(minutes=minutes)
        text = str(time.date() if text.isdigit() else time)
    for pattern in _PATTERNS:
        if match := pattern.fullmatch(text):
            return _in_digits(match.groupdict())
    return {}


def _in_digits(parts: dict[str, str | None]) -> dict[str, str | None]:
    """The parts with a month's number, a year's century, and a point in the seconds."""
    month = parts.get("month")
    if month and not month.isdigit():
        named = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
        parts["month"] = str(named[0] if named else 0)
    year = str(parts["year"])
    if len(year) == 2:
        parts["year"] = f"20{year}" if int(year) < 70 else f"19{year}"
    if parts["seconds"]:
        parts["seconds"] = parts["seconds"].replace(",", ".")
    return parts


def _dates(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    digits = (10_000 * year + 100 * month + day).where(year.between(1900, 2200), 0)
    return pd.to_datetime(digits.astype(int).astype("str"), format="%Y%m%d", errors="coerce")


def _time_of_day(number: pd.DataFrame, half: pd.Series) -> pd.Series:
    """NaT where there is no such time. `half` is `a` or `p` on a 12-hour clock."""
    hour = number.hour.fillna(0)
    minute = number.minute.fillna(0)
    seconds = number.seconds.fillna(0)
    valid = (minute < 60) & (seconds < 60) & (half.isna() | (hour <= 12))
    hour = hour.where(half.isna(), hour % 12 + np.where(half == "p", 12, 0))
    total = 3600 * hour + 60 * minute + seconds
    valid &= total <= 24 * 3600
    return pd.to_timedelta(total.round().astype(int), unit="s").where(valid)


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


def stamp_text(cell: object) -> str:
    """A Parquet time that knows its zone is put on that zone's standard time."""
    if isinstance(cell, dt.datetime) and cell is not pd.NaT and (saving := cell.dst()):
        cell = cell.astimezone(dt.timezone((cell.utcoffset() or saving) - saving))
    return as_text(cell)


def read_times(
    columns: Mapping[str, pd.Series], file: str, steady: bool, dialect: Dialect, problems: Problems
) -> dict[str, pd.DataFrame]:
    """Each column's `clock`, and the `offset` and `MARKS` of its stamps, by row.

    In a `steady` table, dates that leave it open are read in the order that leaves no gaps.
    """
    if not columns:
        return {}
    texts = {name: _texts(cells) for name, cells in columns.items()}
    distinct = pd.Index(pd.concat(texts.values()).unique())
    stamps = read_stamps(distinct).set_axis(distinct)
    order, doubt = _order(stamps[stamps.is_time], steady, dialect, file, problems)
    result = {}
    for name, own in texts.items():
        rows = stamps.take(distinct.get_indexer(pd.Index(own))).set_axis(own.index)
        if doubt is not None and (own == doubt).any():
            cause = f"day and month cannot be told apart in {doubt!r}"
            fix = "set system.date_order=dmy or system.date_order=mdy, or write the year first"
            problems.add(file, cause, fix, int((own == doubt).idxmax()), name)
            doubt = None
        unread = rows[order].isna() & (own != "")
        for bad, why in (
            (unread & ~rows.is_time, NOT_A_TIME),
            (unread & rows.is_time, f"{NOT_A_TIME} in the order of the others, {order}"),
        ):
            fix = "write it like 2018-01-31 23:00"
            problems.rows(file, own, bad, name, f"{{!r:.62}} {why}".format, fix)
        result[name] = rows[[order, "offset", *MARKS]].rename(columns={order: "clock"})
    return result


def _texts(cells: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = pd.Series([stamp_text(cell) for cell in distinct.tolist()], dtype="str")
    return texts.take(codes).set_axis(cells.index)


def _order(
    stamps: pd.DataFrame, steady: bool, dialect: Dialect, file: str, problems: Problems
) -> tuple[str, str | None]:
    """`dmy` or `mdy`, and a date that leaves it in doubt. `stamps` are indexed by their text."""
    only_day_first = stamps.mdy.isna().sum()
    only_month_first = stamps.dmy.isna().sum()
    if only_day_first or only_month_first:
        return "dmy" if only_day_first > only_month_first else "mdy", None
    doubtful = stamps[stamps.dmy != stamps.mdy]
    if dialect.date_order or doubtful.empty:
        return dialect.date_order or "dmy", None
    # The first of each month would pass for days that follow each other.
    longest_step = 24 * HOUR if steady else 2 * HOUR
    unbroken = [
        order
        for order in ("dmy", "mdy")
        if not (stamps[order].sort_values().diff() > longest_step).any()
    ]
    if len(unbroken) == 1:
        order = unbroken[0]
        first = stamps[order].min()
        problems.note(
            f"{file}: dates are read as {order}, from {first:%Y-%m-%d}, to leave no gaps."
        )
        return order, None
    return ("dmy", None) if doubtful.dotted.iloc[0] else ("mdy", doubtful.index[0])
