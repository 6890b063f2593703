"""The times that the columns of a layout give together."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import Problems, refusal
from pyflex.case.series import HOUR, MINUTE
from pyflex.sources.files.dialect import Dialect
from pyflex.sources.files.sheet import FLAGS, Sheet, key
from pyflex.sources.files.times.find_columns import (
    EUROPEAN,
    HOURS,
    Label,
    Layout,
    Parts,
    cell_texts,
    heading_of,
    is_ending,
    main_place,
    offsets_of,
    sample,
    zone_of,
)
from pyflex.sources.files.times.parse import (
    MARKS,
    OFFSETS,
    read_stamps,
    read_times,
    span_zones,
)

_PERIODS_A_DAY = (24, 48, 96, 144, 288)
_MOST_OFFSETS = 8
_ZERO = pd.Timedelta(0)
_DAY = pd.Timestamp("2000-01-01")


@dataclass(frozen=True)
class Times:
    """One column of times, as its file has it.

    Attributes:
        rows: by row, the `clock`, the `offset` from UTC in minutes, the stamp's `MARKS` and, if
            the file marks the repeated hour, its `flag`.
        split: the hours have a column of their own.
        beside: the offsets come from another column, and these stamps say nothing of a zone.
    """

    header: str
    rows: pd.DataFrame
    label: Label | None = None
    zone: str | None = None
    split: bool = False
    beside: bool = False


def read_layouts(
    sheet: Sheet, layouts: Mapping[str, Layout], steady: bool, dialect: Dialect, problems: Problems
) -> dict[str, Times]:
    """The times of each layout. All their dates have one order of day and month."""
    every = [parts for layout in layouts.values() for parts in (layout.own, layout.utc) if parts]
    dates = dict(_dates(sheet, parts) for parts in every)
    read = read_times(dates, sheet.name, steady, dialect, problems)

    def times_of(parts: Parts) -> Times:
        heading = heading_of(sheet, parts)
        rows = read[_dates(sheet, parts, False)[0]]
        times = Times(sheet.headers[main_place(parts)], rows, heading.label, heading.zone)
        if "stamp" not in parts:
            return _with_hours(times, sheet, parts, problems, bool(len(every) > len(layouts)))
        if not rows.is_span.any():
            return times
        # ENTSO-E writes CET for the clock that is CEST in summer.
        zone = times.zone or zone_of(span_zones(sample(sheet.cells[parts["stamp"]])))
        return replace(times, label="start", zone=EUROPEAN.get(zone or "", zone))

    result = {}
    for name, layout in layouts.items():
        times = _with_extras(times_of(layout.own), sheet, layout.extras, problems)
        result[name] = (
            _beside(times, times_of(layout.utc), sheet, problems) if layout.utc else times
        )
    return result


def _dates(sheet: Sheet, parts: Parts, cells: bool = True) -> tuple[str, pd.Series]:
    place = next(parts[part] for part in ("stamp", "date", "day") if part in parts)
    if "year" not in parts or not cells:
        return sheet.headers[place], sheet.cells[place]
    year, month, day = (cell_texts(sheet.cells[parts[part]]) for part in ("year", "month", "day"))
    return sheet.headers[place], year + "-" + month + "-" + day


def _with_hours(
    times: Times, sheet: Sheet, parts: Parts, problems: Problems, lenient: bool
) -> Times:
    """Add the time of day to the dates. Where UTC stands beside them, a 25th hour is harmless."""
    rows = times.rows
    label = times.label
    if "hour" in parts:
        text = cell_texts(sheet.cells[parts["hour"]])
        if "minute" in parts:
            minute = cell_texts(sheet.cells[parts["minute"]]).str.zfill(2)
            text = text.mask(text.str.fullmatch(r"\d\d?"), text + ":" + minute)
        hours = _hours(text.mask(text == "25", "") if lenient else text, times, sheet, problems)
        label = "start" if hours.is_span.any() else label
    else:
        hours = rows.assign(clock=_ZERO, **dict.fromkeys(MARKS, False))
    clock = hours.clock
    days = rows.clock.dt.normalize()
    # A column that stays the same within each hour is something else, such as a season.
    counts = "interval" in parts and not lenient and not (clock % HOUR > _ZERO).any()
    if counts and sheet.cells[parts["interval"]].groupby(days + clock).nunique().max() > 1:
        ends = label == "end" or bool(hours.at_24.any())
        within, length = _intervals(sheet, parts, problems)
        if length is not None and ("hour" not in parts or label or ends or (clock == _ZERO).any()):
            clock = clock + within
            label = "start"
            if ends and "hour" in parts:
                clock += length - HOUR
                label = "end"
    rows = rows.assign(
        clock=(days + clock).dt.as_unit("us"),
        offset=hours.offset.fillna(rows.offset),
        **{mark: hours[mark] for mark in MARKS},
    )
    return replace(times, rows=rows, label=label, split=True)


def _hours(text: pd.Series, times: Times, sheet: Sheet, problems: Problems) -> pd.DataFrame:
    """As `read_times`, but the `clock` is the time since midnight."""
    codes, distinct = pd.factorize(text)
    spans = [re.fullmatch(HOURS, cell) for cell in distinct]
    # `23:00-06:00` has an offset, but `22:00-23:00` beside `23:00-24:00` has not.
    spanned = len({span[2] for span in spans if span}) > 2
    cells = [re.sub(HOURS, r"\1 - \2", cell) if spanned else cell for cell in distinct]
    stamps = read_stamps(f"{_DAY:%Y-%m-%d} {cell or '?'}" for cell in cells)
    rows = stamps.take(codes).set_axis(text.index)
    for bad, cause, fix in (
        (
            text == "25",
            "may be the day's last hour or its repeated one",
            "number the repeated hour 2 and flag it in a column DSTFlag, or add the time in UTC",
        ),
        (~rows.is_time & (text != ""), "is not an hour", "write 0 to 24"),
    ):
        problems.rows(sheet.name, text, bad, times.header, f"{{!r:.60}} {cause}".format, fix)
    return rows[["offset", *MARKS]].assign(clock=rows.dmy - _DAY)


def _intervals(
    sheet: Sheet, parts: Parts, problems: Problems
) -> tuple[pd.Series, pd.Timedelta | None]:
    """The start of each numbered part of the hour or the day, and their length."""
    number = pd.to_numeric(cell_texts(sheet.cells[parts["interval"]]), errors="coerce")
    first = int(number.min() > 0)
    count = number.max() - first + 1
    header = sheet.headers[parts["interval"]]
    if "hour" in parts and count not in (2, 4, 6, 12):
        return number, None
    if "hour" not in parts and count not in _PERIODS_A_DAY:
        cause = f"{header} counts {count:g} periods, which are no usual division of a day"
        raise refusal(sheet.name, cause, "give the time of day in its place")
    length = (HOUR if "hour" in parts else 24 * HOUR) / count
    problems.note(f"{sheet.name}: {header} counts periods of {length / MINUTE:g} minutes.")
    return (number - first) * length, length


def _with_extras(times: Times, sheet: Sheet, extras: Parts, problems: Problems) -> Times:
    rows = times.rows
    if "flag" in extras:
        flags = cell_texts(sheet.cells[extras["flag"]])
        rows = rows.assign(flag=flags.isin([f for f in flags.unique() if FLAGS.get(keyword(f))]))
    elif rows.is_repeat.any():
        rows = rows.assign(flag=rows.is_repeat)
    if "offset" in extras and rows.offset.isna().all() and times.zone not in OFFSETS:
        names = cell_texts(sheet.cells[extras["offset"]])
        distinct = pd.Index(names.unique())
        offsets = names.map(offsets_of(distinct).set_axis(distinct))
        rows = rows.assign(offset=offsets)
        times = replace(times, beside=True)
    if "hour" in extras and not times.label:
        hours = _hours(cell_texts(sheet.cells[extras["hour"]]), times, sheet, Problems()).clock
        hour = hours.dt.floor("h") % (24 * HOUR)
        ends = is_ending(sheet, extras["hour"])
        own = rows.clock - rows.clock.dt.normalize()
        if ends and (own.dt.ceil("h") % (24 * HOUR) == hour).mean() > 0.9:
            times = replace(times, label="end")
        elif ends and ((own.dt.floor("h") + HOUR) % (24 * HOUR) == hour).mean() > 0.9:
            times = replace(times, label="start")
        elif key(times.header).endswith(("date", "day", "datum")):
            differs = hour.notna() & (own > _ZERO) & (own.dt.floor("h") != hour)
            other = "the date has another time of day, {:%H:%M}".format
            header = sheet.headers[extras["hour"]]
            problems.rows(sheet.name, rows.clock, differs, header, other, "make the two agree")
    return replace(times, rows=rows)


def _beside(local: Times, utc: Times, sheet: Sheet, problems: Problems) -> Times:
    """UTC gives the moment, and the local time beside it the offset."""
    ends = local.label == "end" or bool(local.rows.at_24.any())
    if (ends and not utc.label) or (utc.label == "end" and not ends):
        return local
    ahead = local.rows.clock - utc.rows.clock
    if ends and (local.split or utc.label == "start"):
        # The hour ending 8 holds the starts from 07:00 and the ends up to 08:00.
        if utc.label == "start":
            ahead -= MINUTE
        ahead = ahead.dt.floor("h")
    minutes = ahead / MINUTE
    odd = minutes.notna() & ((minutes % 15 != 0) | (minutes.abs() > 14 * 60))
    if key(local.header) == "time" and (odd.mean() > 0.1 or minutes.nunique() > _MOST_OFFSETS):
        problems.note(f"{sheet.name}: {utc.header} is not read, as it does not follow the time.")
        return local
    cause = f"{{:%Y-%m-%d %H:%M}} is not the same moment as {utc.header} on any clock".format
    fix = "make the two agree, or put # before one header"
    problems.rows(sheet.name, local.rows.clock, odd, local.header, cause, fix)
    minutes = minutes.mask(odd)
    minutes = minutes.fillna(minutes.min()).fillna(0)
    clock = utc.rows.clock + pd.to_timedelta(minutes, unit="min")
    rows = utc.rows.assign(clock=clock.dt.as_unit("us"), offset=minutes)
    problems.note(f"{sheet.name}: the times are those of {utc.header}, beside {local.header}.")
    label = utc.label or local.label
    header = utc.header if utc.label else local.header
    plain = not (local.label or local.zone)
    return Times(header, rows, label, local.zone, beside=plain)
