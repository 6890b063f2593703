"""What a header, or a title above it, says of a column of times."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from pyflex.sources.files.stamps import OFFSETS, ZONES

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
