"""Daylight saving as the markets keep it, to tell what times with no zone could mean."""

import datetime as dt
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

_NAMES = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("America/Anchorage", "America/Halifax", "America/St_Johns", "America/Santiago"),
    *("Europe/London", "Europe/Brussels", "Europe/Athens"),
    *("Australia/Adelaide", "Australia/Sydney", "Pacific/Auckland"),
)


@cache
def saving_zones() -> tuple[dt.tzinfo, ...]:
    """One zone for each offset and set of rules that is in wide use."""
    return tuple(map(ZoneInfo, _NAMES))


def standard_minutes(zone: dt.tzinfo, year: int) -> float:
    """How far the zone's standard time is ahead of UTC."""
    seasons = (dt.datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return min(offset or dt.timedelta() for offset in seasons).total_seconds() / 60


def offsets_in(zone: dt.tzinfo, clock: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
    """Minutes ahead of UTC when each time first came, and when it last did. NaN if it never did."""
    one, other = (
        (clock - clock.tz_localize(zone, np.full(len(clock), saving), "NaT").tz_convert(None))
        .total_seconds()
        .to_numpy()
        / 60
        for saving in (True, False)
    )
    return np.maximum(one, other), np.minimum(one, other)


def clocks_went_forward(time: pd.Timestamp) -> bool:
    """Whether some market skipped the hour that begins at `time`, or one next to it."""
    near = pd.date_range(time - pd.Timedelta(hours=1), periods=3, freq="h")
    return any(np.isnan(offsets_in(zone, near)[0]).any() for zone in saving_zones())
