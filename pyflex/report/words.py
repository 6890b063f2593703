"""Names, units and numbers as a reader sees them."""

import math
from typing import Any, NamedTuple

import numpy as np

from pyflex.statistics.verdict import EQUIVALENT, UNRESOLVED

STAGES = {"da": "Day-ahead", "rt": "Real time"}
MEASURES = {
    "day_ahead": "Day-ahead cost alone",
    "replayed": "Replays of the market",
    "simulated": "The days as they happened",
    "out_of_sample": "The paper's proxy",
    "out_of_sample_alt": "The proxy, other shortfall price",
}
VERDICTS = {EQUIVALENT: "Equivalent", UNRESOLVED: "Not resolved"}
FEATURES = {
    "da_mean_mw": "Forecast net load, MW",
    "da_std_mw": "Standard deviation of the forecast, MW",
    "error_mean": "Mean error, in forecast standard deviations",
    "error_std": "Spread of the error, in forecast standard deviations",
}
ABSENT = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"


class Scale(NamedTuple):
    """The unit in which some amounts of money are shown together."""

    unit: str
    usd: float
    decimals: int


def money_scale(amounts: Any) -> Scale:
    sizes = np.abs(np.asarray(amounts, float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    if largest >= 1e8:
        return Scale("$ million", 1e6, 1 if largest >= 1e10 else 2)
    if largest >= 1e6:
        return Scale("$ thousand", 1e3, 1)
    return Scale("$", 1.0, 0 if largest >= 1e3 else 2)


def number(value: float, decimals: int) -> str:
    if math.isnan(value):
        return ABSENT
    if math.isinf(value):
        return "not proven"
    return f"{value:z,.{decimals}f}".replace("-", MINUS)


def rounded(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, and at most three decimals."""
    whole = math.floor(math.log10(abs(value))) + 1 if math.isfinite(value) and value else digits
    return number(value, min(max(digits - whole, 0), 3))


def dollars(usd: float, digits: int = 3) -> str:
    """An amount in a sentence: $8.61 billion, $25.9 million, $12,400."""
    if not math.isfinite(usd):
        return number(usd, 0)
    sign, size = MINUS if usd <= -0.005 else "", abs(usd)
    for limit, word in ((1e9, "billion"), (1e6, "million")):
        if size >= limit:
            return f"{sign}${rounded(size / limit, digits)} {word}"
    if size >= 100:
        size = float(f"{size:.{digits}g}")
    return f"{sign}${number(size, 2 if 0.005 <= size < 100 else 0)}"


def count(many: int, thing: str) -> str:
    return f"{many:,} {thing}{'' if many == 1 else 's'}"


def joined(parts: list[str]) -> str:
    return " and ".join([", ".join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)
