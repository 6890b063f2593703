"""How sharp and how well calibrated the net-load forecast is."""

from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from pyflex.case.model import UNCERTAIN_KINDS, Case, ScenarioForecast
from pyflex.forecast.distribution import Array, Distribution
from pyflex.forecast.outlook import INJECTION_SIGN, make_outlook
from pyflex.forecast.past_errors import hourly_actuals

PERCENTILES = np.arange(1.0, 100.0)
TIE_MW = 1e-6


@runtime_checkable
class Poolable(Protocol):
    """A generator that can save the work of splitting each kind's total among its members."""

    def pooled(self) -> ScenarioForecast:
        """The same scenarios with three resources: all load, all wind and all solar."""


def observed_percent(levels: Array, actual: Array) -> Array:
    """For each row of `levels` [percentile, hour], the percent of hours with `actual` below it.

    Ties count half. A calibrated forecast gives back its percentiles.
    """
    below = (actual < levels - TIE_MW).mean(axis=1)
    return 50 * (below + (actual <= levels + TIE_MW).mean(axis=1))


def survey(
    case: Case, days: pd.DatetimeIndex, scenarios: int, seed: int
) -> dict[str, pd.DataFrame]:
    """The tables `forecast_hours` and `calibration` for the net load of whole `days`."""
    hours = pd.DatetimeIndex((days.to_numpy()[:, None] + np.arange(24, dtype="m8[h]")).ravel())
    by_kind, by_scenario = np.empty((2, len(PERCENTILES), len(hours)))
    mean, std = np.empty((2, len(hours)))
    pooled = _pooled(case)
    for first in range(0, len(hours), 24):
        day = slice(first, first + 24)
        outlook = make_outlook(pooled, hours[day], scenarios, seed)
        net_loads = outlook.net_load_scenarios()
        by_kind[:, day] = outlook.net_load(PERCENTILES)
        by_scenario[:, day] = Distribution.of_scenarios(net_loads[:, None]).total_at(PERCENTILES)
        mean[day], std[day] = net_loads.mean(axis=0), net_loads.std(axis=0)

    sign = case.resources.kind.map(INJECTION_SIGN).to_numpy(float)
    actual = -hourly_actuals(case, hours.to_numpy()) @ sign
    low, median, high = by_kind[np.isin(PERCENTILES, (5, 50, 95))]
    forecast_hours = {
        "time": hours,
        "mean_mw": mean,
        "std_mw": std,
        "low_mw": low,
        "median_mw": median,
        "high_mw": high,
        "actual_mw": actual,
        "width_share": (high - low) / np.where(median > 0, median, np.nan),
    }
    known = np.isfinite(actual)
    calibration = pd.DataFrame(
        columns=["percentile", "observed", "observed_scenarios"], dtype=float
    )
    if known.any():
        calibration["percentile"] = PERCENTILES
        calibration["observed"] = observed_percent(by_kind[:, known], actual[known])
        calibration["observed_scenarios"] = observed_percent(by_scenario[:, known], actual[known])
    return {"forecast_hours": pd.DataFrame(forecast_hours), "calibration": calibration}


def _pooled(case: Case) -> Case:
    if not isinstance(case.forecast, Poolable):
        return case
    kinds = pd.DataFrame({"kind": UNCERTAIN_KINDS}, index=UNCERTAIN_KINDS)
    return replace(case, resources=kinds, forecast=case.forecast.pooled())
