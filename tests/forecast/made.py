"""Small cases that differ only in their forecasts."""

import numpy as np
import pandas as pd

from pyflex.case.build import make_case

DAY = pd.date_range("2018-01-01", periods=24, freq="h", name="time")


def case_of(kinds, forecast, actuals=None, **resources):
    """`actuals` are hourly, and hold for all four quarters of the hour."""
    if actuals is not None:
        actuals = actuals.loc[actuals.index.repeat(4)]
        actuals.index += np.tile(np.arange(0, 60, 15, dtype="m8[m]"), len(actuals) // 4)
    return make_case(
        units=pd.DataFrame({"unit": ["gas"], "pmax_mw": 1e5, "cost_usd_per_mwh": 20.0}),
        resources=pd.DataFrame(
            {"resource": list(kinds), "kind": list(kinds.values()), **resources}
        ),
        forecast=forecast,
        actuals=actuals,
    )


def every_hour(hours=DAY, **columns):
    """A table with these same rows in each of the hours."""
    return pd.DataFrame({"time": hours}).merge(pd.DataFrame(columns), how="cross")


def by_day(start="2018-01-01", **columns):
    """An hourly table from one value a day."""
    days = pd.DataFrame(columns, dtype=float)
    hours = pd.date_range(start, periods=24 * len(days), freq="h", name="time")
    return days.loc[days.index.repeat(24)].set_axis(hours)
