"""Scenarios for a point forecast, from the errors that it made on other days."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import UNCERTAIN_KINDS, Case, PointForecast
from pyflex.forecast.distribution import Array

SEASON_DAYS = 45
FEWEST_DAYS = 30
HOUR = np.timedelta64(1, "h")


def hourly_actuals(case: Case, hours: NDArray[np.datetime64]) -> Array:
    """Mean MW by [hour, resource]; NaN where a quarter of the hour is missing."""
    if case.actuals is None:
        return np.full((len(hours), len(case.resources)), np.nan)
    quarters = hours[:, None] + np.arange(4) * np.timedelta64(15, "m")
    mw = _rows(case, case.actuals, quarters.ravel())
    return mw.reshape(len(hours), 4, len(case.resources)).mean(axis=1)


def error_scenarios(
    case: Case, forecast: PointForecast, hours: pd.DatetimeIndex, most: int, seed: int
) -> Array:
    """MW by [scenario, resource, hour]: the forecast plus each other day's errors, as they were.

    There is one scenario for each day of the season, or `most` of them drawn at random. With no
    such day the forecast itself is the only scenario.
    """
    point = _rows(case, forecast.frame, hours.to_numpy()).T
    days = _season(case, forecast, hours)
    if not len(days):
        return point[None]
    if len(days) > most:
        rng = np.random.default_rng([seed, hours[0].toordinal()])
        days = np.sort(rng.choice(days, most, replace=False))
    # A horizon of several days goes on with the next day of the season.
    later = (hours.normalize() - hours[0].normalize()).days.to_numpy()
    source = days[(np.arange(len(days))[:, None] + later) % len(days)]
    times = (source + hours.hour.to_numpy() * HOUR).ravel()
    happened, expected = hourly_actuals(case, times), _rows(case, forecast.frame, times)
    errors = happened - expected
    errors = errors.reshape(len(days), len(hours), -1).transpose(0, 2, 1)
    uncertain = case.resources.kind.isin(UNCERTAIN_KINDS).to_numpy()[:, None]
    capacity = case.resources.capacity_mw.to_numpy()[:, None]
    # A zone that has been seen to export has no floor.
    exports = np.vstack([happened, expected, point.T]).min(axis=0)[:, None] < 0
    return np.where(
        uncertain, (point + errors).clip(np.where(exports, -np.inf, 0), capacity), point
    )


def _season(case: Case, forecast: PointForecast, hours: pd.DatetimeIndex) -> NDArray[np.datetime64]:
    """The other days that have errors, within the season or else the nearest by time of year."""
    if case.actuals is None:
        return np.array([], dtype="datetime64[D]")
    known = forecast.hours.to_numpy()
    for minutes in (0, 45):
        quarter = pd.DatetimeIndex(known + np.timedelta64(minutes, "m"))
        known = known[case.actuals.index.get_indexer(quarter) >= 0]
    dates = known.astype("datetime64[D]")
    needed = np.unique(hours.hour)
    days, counts = np.unique(dates[np.isin((known - dates) // HOUR, needed)], return_counts=True)
    simulated = hours.to_numpy().astype("datetime64[D]")
    days = days[(counts == len(needed)) & ~np.isin(days, simulated)]
    apart = np.abs(((days - simulated[0]).astype(int) + 182.625) % 365.25 - 182.625)
    reach = np.sort(apart)[:FEWEST_DAYS].max(initial=SEASON_DAYS + 0.5)
    return days[apart <= reach]


def _rows(case: Case, frame: pd.DataFrame, times: NDArray[np.datetime64]) -> Array:
    return frame.reindex(index=pd.DatetimeIndex(times), columns=case.resources.index).to_numpy(
        float
    )
