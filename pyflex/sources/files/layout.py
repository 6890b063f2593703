"""Which of a sheet's columns give its times: one, several, or UTC beside local time."""

import datetime as dt
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import refusal
from pyflex.sources.files.headings import Heading, read_heading
from pyflex.sources.files.sheet import FLAGS, Sheet, key
from pyflex.sources.files.stamps import Form, Stamp, read_stamp
from pyflex.sources.files.times import stamp_text

_FLAG = r"(is)?(dst|repeat(ed)?(hour|hr))(flag)?"
_OFFSET = r"timezone|tz|(utc|gmt|tz)offset"
HOURS = r"(\d\d?(?::\d\d)?) ?[-\u2013] ?(\d\d?(?::\d\d)?)"
_EIA = {"respondent", "subba"}
"""Beside these, `period` is that of the EIA's API: the end of the hour, in UTC."""
_PREFERRED = [(None, False), ("start", True), ("start", False), (None, True)]
_PREFERRED += [("end", True), ("end", False)]
"""Of several ways to the time, by label and by whether one column holds it all."""
Parts = dict[str, int]
"""The place of a `stamp`, or of a `date` (or `year`, `month`, `day`) and `hour` and the like."""


@dataclass(frozen=True)
class Layout:
    """The columns of one time, those of the same time in UTC, and other columns that help."""

    own: Parts
    utc: Parts
    extras: Parts

    @property
    def places(self) -> list[int]:
        return [*self.own.values(), *self.utc.values(), *self.extras.values()]


def find_layout(sheet: Sheet, name: str, taken: Collection[int]) -> Layout | None:
    """The columns that give `name`, by their headers and by what they hold."""
    roles: dict[str, list[int]] = {}
    for place, header in enumerate(sheet.headers):
        if place in taken or header.startswith("#"):
            continue
        heading = read_heading(header)
        if role := _extra(header, sheet.cells[place]):
            roles.setdefault(role, []).append(place)
        elif heading and name in ("time", heading.label):
            role = _role(heading, sheet.cells[place], key(header) == name)
            roles.setdefault(role, []).append(place)
    found = [{"stamp": place} for place in roles.get("stamp", ())] + _split(sheet, roles)
    named = [place for place in roles.get("hour", ()) if key(sheet.headers[place]) == name]
    found = found or [{"stamp": place} for place in named or roles.get("date", [])]
    if not found:
        return None

    def rank(parts: Parts) -> tuple[bool, int]:
        form = (heading_of(sheet, parts).label, "stamp" in parts)
        return key(sheet.headers[main_place(parts)]) != name, _PREFERRED.index(form)

    utc = sorted((parts for parts in found if _in_utc(sheet, parts)), key=rank)
    local = sorted((parts for parts in found if parts not in utc), key=rank)
    for best in (local, utc):
        if len(best) > 1 and rank(best[0]) == rank(best[1]):
            both = " and ".join(sheet.headers[main_place(parts)] for parts in best[:2])
            raise refusal(sheet.name, f"both {both} could be the {name}", "put # before one")
    own = (local or utc)[0]
    label = heading_of(sheet, own).label
    alike = [parts for parts in utc if heading_of(sheet, parts).label == label] or utc
    extras: Parts = {role: roles[role][0] for role in ("flag", "offset") if role in roles}
    for place in roles.get("hour", ()) if "stamp" in own else ():
        if is_ending(sheet, place) or key(sheet.headers[own["stamp"]]) != "time":
            extras["hour"] = place
    return Layout(own, alike[0] if local and utc else {}, extras)


def is_ending(sheet: Sheet, place: int) -> bool:
    return heading_of(sheet, {"hour": place}).label == "end"


def main_place(parts: Parts) -> int:
    return next(parts[part] for part in ("stamp", "hour", "interval") if part in parts)


def sample(cells: pd.Series) -> list[str]:
    distinct = cells.dropna().unique()
    spread = [*distinct[:25], *distinct[25 :: max(1, len(distinct) // 25)]]
    return [text for cell in spread if (text := _text(cell))]


def _stamps(texts: list[str], before: str = "") -> list[Stamp]:
    return [stamp for text in texts if not isinstance(stamp := read_stamp(before + text), str)]


def _role(heading: Heading, cells: pd.Series, exact: bool) -> str:
    texts, nouns = sample(cells), heading.nouns
    if 2 * len(stamps := _stamps(texts)) > len(texts):
        times = [stamp.dmy or stamp.mdy for stamp in stamps]
        timed = any(time and time.time() != dt.time() for time in times)
        return "stamp" if timed or any(stamp.form & Form.END for stamp in stamps) else "date"
    hours = len(_stamps([re.sub(HOURS, r"\1", text) for text in texts], "2000-01-01 "))
    if nouns == {"interval"} and all(text.isdigit() for text in texts):
        return "interval"
    if len(nouns) == 1 and nouns <= {"year", "month", "day", "minute"}:
        return "".join(nouns) if any(text[-1:].isdigit() for text in texts) else "named"
    if 2 * hours > len(texts) and nouns != {"date"}:
        return "hour"
    # A column that can only have been meant for the time has each of its cells reported.
    return "date" if exact or (not texts and nouns) else "other"


def _extra(header: str, cells: pd.Series) -> str | None:
    if re.fullmatch(_FLAG, key(header)):
        return "flag" if all(keyword(text) in FLAGS for text in sample(cells)) else None
    if re.fullmatch(_OFFSET, key(header)) and (texts := sample(cells)):
        return "offset" if all(offset_of(text) is not None for text in texts) else None
    return None


def offset_of(text: str) -> int | None:
    stamp = read_stamp(f"2000-01-01 00:00:00 {text}")
    return None if isinstance(stamp, str) else stamp.offset


def _split(sheet: Sheet, roles: Mapping[str, list[int]]) -> list[Parts]:
    """Each column of hours with the date that is on its clock."""
    months = roles.get("month", []) + [
        place for place in roles.get("named", ()) if key(sheet.headers[place]) == "month"
    ]
    dates: list[Parts] = [{"date": place} for place in roles.get("date", ())]
    if not dates and months and "year" in roles and "day" in roles:
        dates = [{"year": roles["year"][0], "month": months[0], "day": roles["day"][0]}]
    within = {part: roles[part][0] for part in ("minute", "interval") if part in roles}
    within = dict(list(within.items())[:1])
    hours = [{"hour": place, **within} for place in roles.get("hour", ())]
    hours = hours or [within] * ("interval" in within)

    def unlike(date: Parts, hour: Parts) -> tuple[bool, bool]:
        place = next(iter(date.values()))
        zone = (read_heading(sheet.headers[place]) or Heading()).zone
        return zone != heading_of(sheet, hour).zone, "forecast" in key(sheet.headers[place])

    return [min(dates, key=lambda date: unlike(date, hour)) | hour for hour in hours if dates]


def heading_of(sheet: Sheet, parts: Parts) -> Heading:
    """That of the stamp or the hour. A date's zone holds for its hours."""
    own = read_heading(sheet.headers[main_place(parts)]) or Heading()
    if key(sheet.headers[main_place(parts)]) == "period" and _EIA & set(map(key, sheet.headers)):
        return own._replace(label="end", zone="utc")
    date = read_heading(sheet.headers[parts["date"]]) if "date" in parts else None
    return own._replace(zone=own.zone or (date.zone if date else None))


def _in_utc(sheet: Sheet, parts: Parts) -> bool:
    stamps = _stamps(sample(sheet.cells[parts["stamp"]])) if "stamp" in parts else []
    in_cells = bool(stamps) and all(stamp.offset == 0 for stamp in stamps)
    return in_cells or heading_of(sheet, parts).zone in ("utc", "gmt")


def cell_texts(cells: pd.Series) -> pd.Series:
    return cells.map({cell: _text(cell) for cell in cells.unique()}).fillna("").astype("str")


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta) and cell is not pd.NaT:
        return "{}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return re.sub(r"^(\d\d?|\d{4})\.0$", r"\1", stamp_text(cell))
