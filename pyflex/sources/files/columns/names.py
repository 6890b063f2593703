"""Which of a sheet's columns is which."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import Column
from pyflex.sources.files.columns.measures import is_own_measure
from pyflex.sources.files.sheet import FLAGS, Sheet, as_text, as_typed, is_empty, key, words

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
    "bus": "node busid busname busnumber busno",
    "line": "name id uid branch link",
    "from_bus": "from fbus bus0 source",
    "to_bus": "to tbus bus1 target",
    "reactance_pu": "x xpu xohm reactanceohm susceptance",
    "max_mw": "limit capacity rating pnom",
    "buses": "bus nodes",
    "links": "dclinks dclines dcbranch hvdc",
}
# What else a header can say, in whatever words, to mean a column that has a default. The first
# pattern that is found in the header's `key` decides.
_COST = "(cost|usd|eur|price|fee)"
_MEANINGS = {
    "strike_down_usd_per_mwh": "strike.*(down|dn)|(down|dn).*strike",
    "strike_up_usd_per_mwh": "strike",
    "startup_usd": f"start.*{_COST}|{_COST}.*start|^su{_COST}|^(hot|warm|cold)start(up)?$",
    "no_load_usd_per_h": f"noload|(min|minimum)(load|gen)cost|{_COST}perh(r|our)?$",
    "ramp_mw_per_h": "ramp|mwpermin",
    "start_time_h": "(start|startup|notification|notice|lead)(time|h)|timetostart",
    "min_up_h": "^min(imum)?(up|run|on)|^mut(h|$)|^uptime",
    "min_down_h": "^min(imum)?(down|dn|off)|^mdt(h|$)|^downtime",
    "pmin_mw": "^(pmin|lsl|msg|msl|eco(nomic)?min)|^min(imum)?(stable|gen|out|cap|level|mw)",
    "cost_usd_per_mwh": f"(marginal|variable|fuel|offer|bid|incremental).*{_COST}|^(srmc|vom)",
    "must_run": "must.*run|alwayson",
    "initial_mwh": "^soc|stateofcharge|^(init|start).*(soc|energy|charge|level|mwh)",
    "initial_mw": "^init.*(mw|output|power|gen)",
    "initial_hours": "^init.*(hours|status|state)",
    "round_trip_efficiency": "efficienc|roundtrip",
    "scarcity_usd_per_mw": "scarcity|penalty|shortage",
    "response_min": "response|timeframe",
}
_BRANCH_MEANINGS = {
    "emergency_limit_mw": "emerg|^(ste|lte)(rat|lim|mw|$)|shortterm|^rat(e|ing)[bc](mw|mva)?$"
    "|(contingency|^n1)(lim|rat)",
    "limit_mw": "limit|rating|^rate|capacity|thermal|^snom|^[fps]?max(imum)?(flow|power|mw|mva|$)"
    "|^(cap|normal|ttc|ntc)?(mw|mva)$|^(ttc|ntc)$",
    "tap_ratio": "^tap|^(tr|turns|transformer)?ratio$",
    "phase_shift_deg": "shift|^(phase)?angle(deg|rad)?$",
    "in_service": "status|service$|^(active|enabled|online|closed|open)$",
    "contingency": "contingenc",
    "min_mw": "^p?min|reverse",
}


def find_columns(sheet: Sheet, columns: Sequence[Column]) -> dict[int, Column]:
    """The column at each place whose header is its name, or else its name and its unit."""
    by_name = {column.name: column for column in columns}
    by_case: dict[str, list[Column]] = defaultdict(list)
    by_key: dict[str, list[Column]] = defaultdict(list)
    for name, column in by_name.items():
        by_case[name.casefold()].append(column)
        by_key[key(name)].append(column)
    places, measured = {}, {}
    for place, header in enumerate(sheet.headers):
        if header not in by_name and as_typed(header) in by_name:
            header = as_typed(header)
        alike = [by_name[header]] if header in by_name else by_case.get(header.casefold(), [])
        if not alike and key(header) and not header.startswith("#"):
            alike, parts = by_key.get(key(header), []), words(header)
            for cut in range(1, 0 if alike else len(parts)):
                named = by_key.get("".join(parts[:cut]), [])
                measure = " ".join(parts[cut:]).removeprefix("in ").removeprefix("per ")
                if len(named) == 1 and is_own_measure(measure, named[0]):
                    measured[place] = named[0]
        if len(alike) == 1:
            places[place] = alike[0]
    found = {column.name for column in places.values()}
    return places | {place: c for place, c in measured.items() if c.name not in found}


def match_headers(
    sheet: Sheet,
    columns: Sequence[Column],
    problems: Problems,
    open_ended: bool = False,
    elsewhere: Collection[str] = (),
) -> dict[str, int]:
    """The place of each of `columns` that the sheet has.

    A header that nearly matches an absent column is a problem, if its cells could be that
    column's. An `open_ended` format has many columns that are not for us, so there only
    misspellings count. Another table gives the columns named in `elsewhere`.
    """
    found = find_columns(sheet, columns)
    places: dict[str, int] = {}
    extra = []
    for place, header in enumerate(sheet.headers):
        if place in found and (first := places.setdefault(found[place].name, place)) != place:
            cause = f"columns {first + 1} and {place + 1} are both {found[place].name}"
            problems.add(sheet.name, cause, "keep one of them", column=header)
        elif place in found or header.startswith("#"):
            continue
        elif header:
            extra.append(place)
        elif not is_empty(sheet.cells[place]).all():
            _unnamed(sheet, place, problems)

    absent = {column.name: column for column in columns if column.name not in places}
    wanted = set(absent) - set(elsewhere)
    if "ramp_up_mw_per_h" in places:
        wanted.discard("ramp_mw_per_h")
    meanings = _BRANCH_MEANINGS if "from_bus" in (*places, *absent) else _MEANINGS
    for place in extra:
        header, near = sheet.headers[place], None
        meant = next((name for name, said in meanings.items() if re.search(said, key(header))), "")
        if not open_ended and meant in wanted and _has_values(sheet.cells[place], absent[meant]):
            near = meant
        # Past this many, comparing each with each would be slow, and the cause is plain anyway.
        elif len(absent) * len(extra) < 20_000:
            near = nearest(header, list(absent), open_ended)
        if near is None or not _could_hold(sheet.cells[place], absent[near]):
            continue
        fix = f"rename it {near}"
        if absent[near].kind == "number":
            fix += f", with values in {absent[near].measure or 'that unit'}"
        name = f"{sheet.table}.{header}" if sheet.table else header
        problems.unread(name, sheet.name, f"the header nearly matches {near}", fix, column=header)
    return places


def without_ignored(sheet: Sheet, columns: Sequence[Column], problems: Problems) -> Sheet:
    """The sheet with `#` before each header that `system.ignore` names, with its table or not."""
    if not problems.ignore:
        return sheet
    found = find_columns(sheet, columns)
    headers = list(sheet.headers)
    for place, header in enumerate(sheet.headers):
        spellings = [header, found[place].name] if place in found else [header]
        qualified = [f"{own}.{name}" for own in (sheet.table, sheet.name) for name in spellings]
        if header and problems.ignored(*spellings, *qualified):
            headers[place] = f"#{header}"
    return replace(sheet, headers=headers)


def unread_columns(sheet: Sheet, named: Mapping[str, int]) -> Sheet:
    """The columns that have a header, no `#` before it, and no place in `named`."""
    taken = set(named.values())
    places = [
        place
        for place, header in enumerate(sheet.headers)
        if header and not header.startswith("#") and place not in taken
    ]
    cells = sheet.cells[places].set_axis(range(len(places)), axis=1)
    return replace(sheet, headers=[sheet.headers[place] for place in places], cells=cells)


def note_unread(file: str, headers: Sequence[str], problems: Problems) -> None:
    if headers:
        problems.note(f"{file}: these columns are not read: {listing(headers, 30)}.")


def branch_columns_passed_over(sheet: Sheet, columns: Sequence[Column]) -> list[str]:
    """The other headers of an open-ended table of lines that seem to bear on flows or limits."""
    found, said = find_columns(sheet, columns), "|".join(_BRANCH_MEANINGS.values())
    others = (header for place, header in enumerate(sheet.headers) if place not in found)
    return [header for header in others if re.search(said, key(header)) and header[0] != "#"]


def _could_hold(cells: pd.Series, column: Column) -> bool:
    """False where the cells are of another kind: a `state` is no start-up cost."""
    texts = [text for cell in cells.unique()[:200] if (text := as_text(cell))]
    if column.required or not texts:
        return True
    if column.kind == "number":
        return any(re.fullmatch(r"\D{0,4}\d[\d\s.,':e+]*\D*", text) for text in texts)
    if column.kind == "flag":
        return not all(re.search(r"\d{4}", text) for text in texts)
    if column.name == "services":
        return not all(keyword(text) in FLAGS or re.search(r"\d{4}", text) for text in texts)
    return True


def _has_values(cells: pd.Series, column: Column) -> bool:
    """Whether the cells could be the column's, and would change it."""
    number = r"[\W\s]*(?=.*[1-9])[\d\s.,']+\D*" if column.kind == "number" else ".+"
    return any(re.fullmatch(number, as_text(cell)) for cell in cells.unique())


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
