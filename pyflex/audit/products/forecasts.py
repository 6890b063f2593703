"""The forecast from which demand curves and tiers are drawn."""

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_hour
from pyflex.audit.findings import MW, Floats
from pyflex.audit.stored.day import Day

PERCENTILES = pd.Index(range(1, 100), name="percentile")


class NetLoad:
    """The stored forecast of net load. It has each whole percentile, by hour."""

    def __init__(self, day: Day) -> None:
        self.mw = day.sheets.grid("net_load_forecast", "mw", (PERCENTILES, day.hours), True)

    def bounds(self, percentile: float) -> tuple[Floats, Floats]:
        """Net load at the stored percentiles below and above. They meet at a whole one."""
        levels = PERCENTILES.to_numpy()[:, None]
        low = self.mw.max(axis=0, where=levels <= percentile + 1e-9, initial=-np.inf)
        high = self.mw.min(axis=0, where=levels >= percentile - 1e-9, initial=np.inf)
        return low, high

    def width(self, one: float, other: float) -> tuple[Floats, Floats]:
        """The least and the most MW that can lie between two percentiles."""
        lower = self.bounds(min(one, other))
        upper = self.bounds(max(one, other))
        return np.maximum(upper[0] - lower[1], 0), upper[1] - lower[0]


def check_forecasts(day: Day, net_load: NetLoad) -> None:
    """Net load rises with its percentile, and its median is that of the resources."""
    check = day.check
    rise = np.diff(net_load.mw, axis=0)
    what = "the rise to the next percentile"
    check.at_least("net_load_forecast", what, rise, 0, (PERCENTILES, day.hours))
    median = net_load.bounds(50)[0]
    expected = -day.forecast.sum(axis=0)
    tables = "net_load_forecast da_forecast"
    check.equal(tables, "median net load", median, expected, (day.hours,), 10 * MW)
    if day.system.design.knows_actuals and day.rt is not None:
        what = "with perfect foresight, the forecast"
        actual = by_hour(day.actuals) / 4
        check.equal("da_forecast rt_actuals", what, day.forecast, actual, day.da.axes)
