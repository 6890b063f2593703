"""Which of a sheet's columns is which."""

import difflib
from collections import defaultdict
from collections.abc import Sequence

from pyflex.case.problems import Problems, listing
from pyflex.sources.files.sheet import Sheet, is_empty, key, words

_UNIT_WORDS = {
    *("mw", "kw", "gw", "mwh", "kwh", "gwh", "usd", "eur", "gbp", "per", "pct", "h", "hr", "hrs"),
    *("hour", "hours", "minute", "minutes", "rate", "utc", "local", "price", "cost", "time"),
}
_OTHER_NAMES = {
    "time": "timestamp datetime date hour timeutc forecasttime intervalstart",
    "unit": "name generator unitname",
    "technology": "tech",
    "pmin_mw": "min minimum minoutput minload minpower mingen",
    "pmax_mw": "max maximum capacity maxoutput maxpower",
    "cost_usd_per_mwh": "cost price marginal variable offer energy",
    "startup_usd": "start",
    "round_trip_efficiency": "efficiency rte roundtrip",
    "initial_mwh": "soc initialsoc",
    "initial_hours": "initialstatus",
    "percentile": "quantile",
    "kind": "type",
}


def match_headers(
    sheet: Sheet, known: Sequence[str], problems: Problems, open_ended: bool = False
) -> dict[str, int]:
    """The place of each known column that the sheet has.

    A header that nearly matches an absent column is a problem, and other columns are listed in
    a note. An `open_ended` format has many columns that are not for us, so there only
    misspellings count.
    """
    names = set(known)
    by_case: dict[str, list[str]] = defaultdict(list)
    by_key: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(known):
        by_case[name.casefold()].append(name)
        by_key[key(name)].append(name)
    places: dict[str, int] = {}
    extra = []
    for place, header in enumerate(sheet.headers):
        alike = [header] if header in names else by_case.get(header.casefold(), [])
        if not alike and key(header) and not header.startswith("#"):
            alike = by_key.get(key(header), [])
        if len(alike) == 1 and alike[0] not in places:
            places[alike[0]] = place
        elif len(alike) == 1:
            cause = f"columns {places[alike[0]] + 1} and {place + 1} are both {alike[0]}"
            problems.add(sheet.name, cause, "keep one of them", column=header)
        elif header and not header.startswith("#"):
            extra.append(header)
        elif not header and not is_empty(sheet.cells[place]).all():
            _unnamed(sheet, place, problems)

    absent = [name for name in dict.fromkeys(known) if name not in places]
    unread = []
    for header in extra:
        # Past this many, comparing each with each would be slow, and the cause is plain anyway.
        near = nearest(header, absent, open_ended) if len(absent) * len(extra) < 20_000 else None
        if near is None:
            unread.append(header)
            continue
        fix = f"rename it {near}, with values in that unit, or put # before it to leave it out"
        problems.add(sheet.name, f"the header nearly matches {near}", fix, column=header)
    if unread and not open_ended:
        problems.note(f"{sheet.name}: these columns are not read: {listing(unread, 30)}.")
    return places


def _unnamed(sheet: Sheet, place: int, problems: Problems) -> None:
    if any(sheet.headers[:place]):
        cause = f"column {place + 1} has values but no header"
        problems.add(sheet.name, cause, "name it, or head it # to leave it out")
    else:
        problems.note(f"{sheet.name}: column {place + 1} has no header and is not read.")


def nearest(text: str, names: Sequence[str], spelling_only: bool = False) -> str | None:
    """The name that `text` probably stands for: misspelt, or with another unit or none."""
    text = text[:200]
    keys = {key(name): name for name in names}
    if spelling_only:
        digits = [c for c in text if c.isdigit()]
        keys = {k: name for k, name in keys.items() if [c for c in k if c.isdigit()] == digits}
    if close := difflib.get_close_matches(key(text), keys, 1, 0.85 if spelling_only else 0.8):
        return keys[close[0]]
    stems = {_stem(name): name for name in reversed(names)}
    if not spelling_only:
        stems |= {other: name for name in names for other in _OTHER_NAMES.get(name, "").split()}
    close = difflib.get_close_matches(_stem(text), stems, 1, 1.0 if spelling_only else 0.8)
    return stems[close[0]] if close else stems.get(key(text))


def _stem(header: str) -> str:
    """A header without its unit."""
    parts = words(header)
    rest = [word for word in parts[1:] if word not in _UNIT_WORDS | {"min"}]
    return "".join(parts[:1] + rest)
