"""Which of a sheet's columns give its times, and what their headers say of them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import refusal
from pyflex.sources.files.sheet import FLAGS, Sheet, key
from pyflex.sources.files.times.parse import (
    OFFSETS,
    ZONES,
    read_stamps,
    stamp_text,
)

Label = Literal["start", "end"]

_NOUNS = {
    "time": "time|stamp|mtu|clock|zeit|uhrzeit",
    "date": "date|datum|dt",
    "day": "day",
    "hour": "hours?|hr|he|hb|0(?:to)?23|1(?:to)?24",
    "interval": "interval|period|quarter",
    "minute": "minutes?|min",
    "month": "month",
    "year": "year",
}
_LABELS: dict[Label, str] = {
    "start": "begin(?:ning)?|start(?:ing)?|from|hb",
    "end": "end(?:ing|ed)?|to|until|he",
}
_OTHERS = "delivery|operating|oper|opr|trade|trading|market|settlement|forecast|valid|data|sced"
_OTHERS += "|outage|number|local|prevailing|standard|at|of|in|the|iso"
_WORD = "|".join([*_NOUNS.values(), *_LABELS.values(), _OTHERS, *ZONES, *OFFSETS])
_WORDS = re.compile(rf"(?:{_WORD})(?=(?:{_WORD})*$)")
_WRITTEN_ZONE = re.compile(
    r"(?i:utc|gmt) ?(?P<sign>[+-])(?P<hours>1[0-4]|0?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d)"
    r"|(?P<name>(?:America|Europe|Asia|Africa|Australia|Pacific|US)/[A-Z]\w+)"
)
_FORMAT = r"yyyy|(?<![a-z])(?:yy|mm|dd|hh|ss)(?![a-z])"
# ERCOT, CAISO and the EIA number a day's hours from 1, under these headers.
_NUMBERED = ("deliveryhour", "oprhr", "hournumber")
_OF_WHAT = r"(?:hour|interval|period)s?"
_TITLES: dict[Label, str] = {
    label: rf"\b{_OF_WHAT}[ _-]?(?:{word})\b|\b(?:{word})[ -]of[ -](?:the |each )?{_OF_WHAT}\b"
    for label, word in zip(
        _LABELS, ("beginning|starting|starts?", "ending|ended|ends?"), strict=True
    )
}
_TITLE_UTC = r"(?:\b(?:in|are|times?|stamps?|hours?|ending|beginning|zone)\W{1,3}|\()(?:utc|gmt)\b"


class Heading(NamedTuple):
    """`zone` is a zone's name, an offset such as `UTC-6`, or a key of `OFFSETS`."""

    nouns: frozenset[str] = frozenset()
    label: Label | None = None
    zone: str | None = None


@lru_cache(maxsize=1 << 12)
def read_heading(header: str) -> Heading | None:
    """None unless every word of the header is one of time, as in `INTERVALSTARTTIME_GMT`."""
    if len(header) > 80 or header.startswith("#"):
        return None
    header = unicodedata.normalize("NFKC", header)
    written = _WRITTEN_ZONE.search(header)
    text = re.sub(rf"{_FORMAT}|[\W_]", "", _WRITTEN_ZONE.sub(" utc ", header).casefold())
    words = _WORDS.findall(text) if len(text) <= 40 else []
    if "".join(words) != text:
        return None
    nouns = {noun for noun, said in _NOUNS.items() for w in words if re.fullmatch(said, w)}
    labels = [name for name, said in _LABELS.items() if any(re.fullmatch(said, w) for w in words)]
    if text in _NUMBERED:
        labels = ["end"]
    zones = [word for word in words if word in ZONES or word in OFFSETS]
    if not nouns and not labels and zones not in (["utc"], ["gmt"]):
        return None
    zone = _written(written) if written else zone_of(zones)
    return Heading(frozenset(nouns), labels[0] if len(labels) == 1 else None, zone)


def zone_of(words: list[str]) -> str | None:
    """`CET/CEST` is the zone that has both."""
    if not words:
        return None
    if len(set(words)) > 1 or words[0] in ZONES:
        return next((ZONES[word] for word in words if word in ZONES), None) or _of_pair(words)
    return words[0]


def _of_pair(words: list[str]) -> str | None:
    standard = min(words, key=OFFSETS.__getitem__)
    return ZONES.get(f"{standard[0]}pt") if standard[1:] == "st" else EUROPEAN.get(standard)


EUROPEAN = {"wet": "Europe/London", "cet": "Europe/Brussels", "eet": "Europe/Athens"}


def _written(zone: re.Match[str]) -> str:
    return zone["name"] or f"UTC{zone['sign']}{zone['hours']}:{zone['minutes'] or '00'}"


def read_title(title: str) -> Heading:
    """A title that speaks of both ends of an interval, or of two clocks, says nothing of them."""
    text = title[:5000].casefold()
    labels = [label for label, said in _TITLES.items() if re.search(said, text)]
    zone = None
    if re.search(_TITLE_UTC, text) and not re.search("local|convert", text):
        written = _WRITTEN_ZONE.search(title[:5000])
        zone = _written(written) if written else "utc"
    return Heading(label=labels[0] if len(labels) == 1 else None, zone=zone)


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


def _role(heading: Heading, cells: pd.Series, exact: bool) -> str:
    texts = sample(cells)
    nouns = heading.nouns
    stamps = read_stamps(texts)
    if 2 * stamps.is_time.sum() > len(texts):
        times = stamps.dmy.fillna(stamps.mdy).dropna()
        has_clock = (times != times.dt.normalize()).any() or stamps.at_24.any()
        return "stamp" if has_clock else "date"
    if nouns == {"interval"} and all(text.isdigit() for text in texts):
        return "interval"
    if len(nouns) == 1 and nouns <= {"year", "month", "day", "minute"}:
        return "".join(nouns) if any(text[-1:].isdigit() for text in texts) else "named"
    on_some_day = ["2000-01-01 " + re.sub(HOURS, r"\1", text) for text in texts]
    if nouns != {"date"} and 2 * read_stamps(on_some_day).is_time.sum() > len(texts):
        return "hour"
    # A column that can only have been meant for the time has each of its cells reported.
    return "date" if exact or (not texts and nouns) else "other"


def _extra(header: str, cells: pd.Series) -> str | None:
    if re.fullmatch(_FLAG, key(header)):
        return "flag" if all(keyword(text) in FLAGS for text in sample(cells)) else None
    if re.fullmatch(_OFFSET, key(header)) and (texts := sample(cells)):
        return "offset" if offsets_of(texts).notna().all() else None
    return None


def offsets_of(texts: Iterable[str]) -> pd.Series:
    """Minutes ahead of UTC for each text such as `-05:00` or `CDT`."""
    return read_stamps(f"2000-01-01 00:00:00 {text}" for text in texts).offset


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
    if not hours and "interval" in within:
        hours = [within]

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
    if heading_of(sheet, parts).zone in ("utc", "gmt"):
        return True
    if "stamp" not in parts:
        return False
    stamps = read_stamps(sample(sheet.cells[parts["stamp"]]))
    return bool(stamps.is_time.any() and (stamps.offset[stamps.is_time] == 0).all())


def cell_texts(cells: pd.Series) -> pd.Series:
    return cells.map({cell: _text(cell) for cell in cells.unique()}).fillna("").astype("str")


def _text(cell: object) -> str:
    if isinstance(cell, dt.timedelta) and cell is not pd.NaT:
        return "{}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return re.sub(r"^(\d\d?|\d{4})\.0$", r"\1", stamp_text(cell))
