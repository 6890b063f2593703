"""Units of measure, as they are written after a header, below it or beside a number."""

from itertools import takewhile

from pyflex.case.schema import Column
from pyflex.sources.files.sheet import words

_SAME = dict.fromkeys(["hr", "hrs", "hour", "hours"], "h") | {"dollars": "usd"}
_SAME |= dict.fromkeys(["mins", "minute", "minutes"], "min") | {"megawatts": "mw"}
MEASURES = {
    *("mw", "kw", "gw", "mwh", "kwh", "gwh", "usd", "eur", "gbp", "per", "pct", "h", "min"),
    *("mva", "mmbtu", "mbtu", "btu", "sec", "start", "utc", "local", "pu", "deg", "ohm", *_SAME),
}


def is_own_measure(text: str, column: Column) -> bool:
    """Whether `text` names the unit that the column is in. `$` goes with `$/MWh`, too."""
    name = [_SAME.get(word, word) for word in words(column.name)]
    own = words(column.measure) or list(takewhile(MEASURES.__contains__, name[:0:-1]))[::-1]
    said = [_SAME.get(word, word) for word in words(text)]
    if said in (["usd"], ["mw"]):
        return said[0] in (own or name)
    if said == ["pct"]:
        return "pct" in name or column.most == 100
    return bool(said) and said in (own, ["usd", "per", "start"] if own == ["usd"] else own)
