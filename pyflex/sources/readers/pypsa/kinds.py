"""What a generator stands for: wind or solar, which have forecast errors, or lost load."""

import re

import numpy as np
import pandas as pd

from pyflex.sources.readers.pypsa.reading import Component

_WORDS = {
    "wind": re.compile(r"wind"),
    "solar": re.compile(r"solar|photovolt|(?<![a-z])[ud]?pv(?![a-z])"),
}
_SHEDDING = re.compile(r"shed|unserved|voll|lost.?load|slack|^load$", re.IGNORECASE)
_LEAST_SHEDDING_PRICE = 500.0
_NO_CARRIER = ("", "AC", "DC")
_LEAST_LEVELS = 4
"""A series with fewer different values is a list of outages, and not weather."""


def weather_kind(generator: Component) -> str | None:
    """`wind` or `solar`, by its carrier, or with no carrier by its name, or else by its series."""
    carrier = generator["carrier"]
    if carrier not in _NO_CARRIER:
        return _named(carrier)
    available = generator.hourly("p_max_pu")
    if np.ptp(available) == 0:
        return None
    kind = _named(generator.name)
    if kind is not None or len(np.unique(available)) < _LEAST_LEVELS:
        return kind
    kind = "solar" if _is_dark_daily(available, generator.reading.hours) else "wind"
    generator.reading.remark(f"With no carrier, taken for {kind} by their series", generator.name)
    return kind


def sheds_load(generator: Component, price: np.ndarray) -> bool:
    """PyPSA has no lost load, so modellers add a dear generator that is named for it."""
    is_named = _SHEDDING.search(generator["carrier"]) or _SHEDDING.search(generator.name)
    return bool(is_named and price.min() >= _LEAST_SHEDDING_PRICE)


def _named(text: str) -> str | None:
    for kind, words in _WORDS.items():
        if words.search(text.casefold()):
            return kind
    return None


def _is_dark_daily(available: np.ndarray, hours: pd.DatetimeIndex) -> bool:
    """Whether a quarter of the hours of the clock never have any output, in any time zone."""
    peak_by_hour = pd.Series(available).groupby(hours.hour.to_numpy()).max()
    return bool((peak_by_hour == 0).mean() >= 0.25)
