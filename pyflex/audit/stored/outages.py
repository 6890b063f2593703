"""The capacity that outages leave, as far as each stage knows of them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pyflex.audit.findings import Floats
from pyflex.audit.stored.system import System

HOUR = pd.Timedelta(hours=1)


class Capacity:
    """By [unit or store, time], in intervals of `step` hours.

    Attributes:
        limited: the case has outages at all.
        mw: the least that is left at any moment of the interval.
        out: nothing is left, or less than Pmin.
        hours_back: how long before the interval it was last out; infinite if that cannot matter.
    """

    def __init__(self, system: System, times: pd.Index, step: float, day_ahead: bool) -> None:
        begins = np.arange(len(times)) * step
        self.mw = np.vstack([system.unit("pmax_mw"), system.store("power_mw")]) + 0 * begins
        self.out = np.zeros(self.mw.shape, dtype=bool)
        self.hours_back = np.full(self.mw.shape, np.inf)
        self.limited = "outages" in system.case
        longest_rest = system.unit("min_down_h").max() + 1
        for who, start, end, mw, forced in _outages(
            system, times[0], -longest_rest, len(times) * step
        ):
            if day_ahead and forced and start >= 0:
                continue
            meets = (start < begins + step) & (end > begins)
            self.mw[who, meets] = np.minimum(self.mw[who, meets], mw)
            if mw == 0:
                self.out[who] |= meets
                since = np.where(start < begins, np.maximum(begins - end, 0), np.inf)
                self.hours_back[who] = np.minimum(self.hours_back[who], since)


def hours_out(system: System, time: pd.Timestamp) -> Floats:
    """By unit: if it is out in the quarter hour before `time`, the whole hours since that began."""
    hours = np.zeros((system.sellers.stop, 1))
    for who, start, _, mw, _ in _outages(system, time, -0.25, 0.0):
        if mw == 0:
            hours[who] = np.maximum(hours[who], np.ceil(-start))
    return hours[system.units]


def trips(system: System, hours: pd.DatetimeIndex) -> list[int]:
    """The quarter hours of a day in which a forced outage starts."""
    rows = _outages(system, hours[0], 0.0, len(hours))
    return [int(4 * start) for _, start, _, _, forced in rows if forced and start >= 0]


def _outages(
    system: System, origin: pd.Timestamp, since: float, until: float
) -> Iterator[tuple[int, float, float, float, bool]]:
    """Who, start, end, MW left and whether forced, with all times in hours from `origin`."""
    if (rows := system.case.get("outages")) is None:
        return
    rows = rows.assign(start=(rows.start - origin) / HOUR, end=(rows.end - origin) / HOUR)
    rows = rows[(rows.end > since) & (rows.start < until)]
    pmin = np.append(system.unit("pmin_mw"), 0 * system.store("power_mw"))
    for unit, start, end, mw, forced in zip(
        rows.unit, rows.start, rows.end, rows.available_mw, rows.forced, strict=True
    ):
        who = list(system.names).index(unit)
        yield who, start, end, mw if mw >= pmin[who] else 0.0, forced
