"""Which name of ours a header or a file's name was probably meant to be."""

import difflib
import re
from collections.abc import Sequence

import pandas as pd

from pyflex.case.conform import keyword
from pyflex.case.schema import Column
from pyflex.sources.files.sheet import FLAGS, as_text, key, words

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
    "bidder": "name tie participant",
    "side": "direction",
    "trader": "name participant",
    "buses": "bus nodes",
    "links": "dclinks dclines dcbranch hvdc",
}
# What else a header can say, in whatever words, to mean a column that has a default. The first
# pattern that is found in the header's `key` decides.
_COST = "(cost|usd|eur|price|fee)"
MEANINGS = {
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
    "co2_t_per_mwh": "^(?!.*(usd|cost|price)).*(co2|carbon).*(permwh|perkwh|rate|intensity|factor)",
    "scarcity_usd_per_mw": "scarcity|penalty|shortage",
    "response_min": "response|timeframe",
}
BRANCH_MEANINGS = {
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


def nearest(text: str, names: Sequence[str], spelling_only: bool = False) -> str | None:
    """The name that `text` probably stands for: misspelt, or with another unit or none."""
    text = text[:200]
    # Other pollutants, and tonnes a year, are spelt almost like it. `MEANINGS` finds this one.
    names = [name for name in names if name != "co2_t_per_mwh" or key(text).startswith("co2tper")]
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


def could_hold(cells: pd.Series, column: Column) -> bool:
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


def has_values(cells: pd.Series, column: Column) -> bool:
    """Whether the cells could be the column's, and would change it."""
    number = r"[\W\s]*(?=.*[1-9])[\d\s.,']+\D*" if column.kind == "number" else ".+"
    return any(re.fullmatch(number, as_text(cell)) for cell in cells.unique())
