"""Characteristic weeks: a few weeks, with weights, that stand for all the weeks of a case."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import Case
from pyflex.errors import InputError
from pyflex.forecast.distribution import Array
from pyflex.forecast.quality import survey

FEATURES = ["da_mean_mw", "da_std_mw", "error_mean", "error_std"]
WEEK_HOURS = 7 * 24
RESTARTS = 50
CERTAIN_MW = 1e-6


def choose_weeks(
    case: Case, count: int | None, scenarios: int, seed: int
) -> dict[str, pd.DataFrame]:
    """Choose `count` weeks by k-medoids, or every week if it is None.

    Returns:
        `weeks`: every week's `start` and features, the week that it is `represented_by`, and its
        `weight`, which is its cluster's size if it is chosen and else 0. `week_fit`: each
        feature's mean and standard deviation over all weeks and over the weighted chosen ones.
        And the tables of `quality.survey` for all the weeks.
    """
    if count is not None and count < 1:
        raise InputError(f"study.weeks must be at least 1, not {count}.")
    starts = whole_weeks(case)
    days = pd.DatetimeIndex((starts.to_numpy()[:, None] + np.arange(7, dtype="m8[D]")).ravel())
    tables = survey(case, days, scenarios, seed)
    weeks = week_features(tables["forecast_hours"])
    medoid = medoids(weeks[FEATURES].to_numpy(), count or len(weeks), seed)
    weeks["represented_by"] = starts[medoid]
    weeks["weight"] = np.bincount(medoid, minlength=len(weeks))
    return {"weeks": weeks, "week_fit": _fit(weeks), **tables}


def whole_weeks(case: Case) -> pd.DatetimeIndex:
    """The first day of each run of seven whole days, taken in turn from the case's first."""
    hours = case.forecast.hours
    if case.actuals is not None:
        for minutes in (0, 45):
            hours = hours[(hours + pd.Timedelta(minutes=minutes)).isin(case.actuals.index)]
    counts = hours.normalize().value_counts().sort_index()
    days = pd.DatetimeIndex(counts.index[counts == 24])
    starts, first = [], 0
    while first + 7 <= len(days):
        whole = (days[first + 6] - days[first]).days == 6
        if whole:
            starts.append(days[first])
        first += 7 if whole else 1
    if not starts:
        raise InputError(
            f"Characteristic weeks need at least 7 whole days in a row, and {case.name} has "
            f"{len(days)} whole days in all. Use study=quick with study.days."
        )
    return pd.DatetimeIndex(starts)


def week_features(forecast_hours: pd.DataFrame) -> pd.DataFrame:
    """The paper's four features of each 168 hours.

    Day-ahead: the averages of the hourly mean and standard deviation of net load. Real time: the
    mean and standard deviation of (actual - mean) / standard deviation, over the uncertain hours.
    """
    std = forecast_hours.std_mw
    error = (forecast_hours.actual_mw - forecast_hours.mean_mw) / std.where(std > CERTAIN_MW)
    by_week = forecast_hours.assign(error=error).groupby(np.arange(len(std)) // WEEK_HOURS)
    return pd.DataFrame(
        {
            "start": by_week.time.first(),
            "da_mean_mw": by_week.mean_mw.mean(),
            "da_std_mw": by_week.std_mw.mean(),
            "error_mean": by_week.error.mean().fillna(0.0),
            "error_std": by_week.error.std(ddof=0).fillna(0.0),
        }
    )


def medoids(features: Array, count: int, seed: int) -> NDArray[np.intp]:
    """For each row of `features`, the row that stands for it, in standardised distance."""
    if count >= len(features):
        return np.arange(len(features))
    import kmedoids

    spread = features.std(axis=0)
    varies = spread > 1e-9 * np.abs(features).max(axis=0).clip(min=1)
    points = features[:, varies] / spread[varies]
    distance = np.linalg.norm(points[:, None] - points[None], axis=2)
    rng = np.random.default_rng(seed)
    starts = [rng.choice(len(points), count, replace=False) for _ in range(RESTARTS)]
    fits = [kmedoids.fastpam1(distance, start) for start in starts]
    chosen = np.sort(min(fits, key=lambda fit: round(fit.loss, 9)).medoids).astype(np.intp)
    nearest = chosen[distance[:, chosen].argmin(axis=1)]
    nearest[chosen] = chosen
    return nearest


def _fit(weeks: pd.DataFrame) -> pd.DataFrame:
    year = weeks[FEATURES].to_numpy()
    weighted = year.repeat(weeks.weight.to_numpy(), axis=0)
    return pd.DataFrame(
        {
            "feature": FEATURES,
            "year_mean": year.mean(axis=0),
            "weighted_mean": weighted.mean(axis=0),
            "year_std": year.std(axis=0),
            "weighted_std": weighted.std(axis=0),
        }
    )
