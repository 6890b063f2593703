"""The days that were simulated, and the tables that chose and weighted them."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import MW, Checks
from pyflex.results.reader import Results

WEEK_HOURS = 168
FEATURES = pd.Index(["da_mean_mw", "da_std_mw", "error_mean", "error_std"], name="feature")
TIE_MW = 1e-6


def check_study(check: Checks, results: Results) -> None:
    _days(check, results.days)
    if "stratum" in results.days:
        _strata(check, results)
    if results.has("study/weeks"):
        weeks = results.study_table("weeks")
        hours = results.study_table("forecast_hours")
        _weights(check, results.days, weeks)
        _features(check, weeks, hours)
        _fit(check, weeks, results.study_table("week_fit"))
        _calibration(check, hours, results.study_table("calibration"))


def _days(check: Checks, days: pd.DataFrame) -> None:
    """A block's days follow each other and share one weight."""
    blocks = days.groupby("block")
    axes = (pd.DatetimeIndex(days.day),)
    step = blocks.day.diff().fillna(pd.Timedelta(days=1)) / pd.Timedelta(days=1)
    check.equal("study/days", "the step from the block's last day, in days,", step, 1, axes)
    check.equal("study/days", "the weight", days.weight, blocks.weight.transform("first"), axes)
    check.never("study/days", "the weight is not positive", ~(days.weight > 0), axes)


def _strata(check: Checks, results: Results) -> None:
    """A stratum's days share its weight, and are the first in its random order."""
    days = results.days
    axes = (pd.DatetimeIndex(results.days.day),)
    taken = days.groupby("stratum").day.transform("size")
    check.equal("study/days", "the weight", days.weight, days.stratum_days / taken, axes)
    if results.has("study/strata"):
        year = results.study_table("strata")
        tables = "study/days study/strata"
        year["stratum_days"] = year.groupby("stratum").day.transform("size")
        own = year.set_index("day").loc[days.day]
        for name in ("stratum", "stratum_days"):
            check.equal(tables, name, days[name], own[name], axes)
        check.at_most(tables, "the day's turn", own.turn, taken - 1, axes)
        check.equal(tables, "the days' weight in all", days.weight.sum(), len(year))
        _calibration(
            check, results.study_table("forecast_hours"), results.study_table("calibration")
        )


def _weights(check: Checks, days: pd.DataFrame, weeks: pd.DataFrame) -> None:
    """Each chosen week weighs as many weeks as it stands for, and is simulated at that weight."""
    axes = (pd.DatetimeIndex(weeks.start),)
    members = weeks.represented_by.value_counts().reindex(weeks.start, fill_value=0)
    check.equal("study/weeks", "the weight", weeks.weight, members, axes)
    simulated = days.groupby("block").agg(start=("day", "min"), weight=("weight", "first"))
    weights = simulated.set_index("start").weight.reindex(weeks.start, fill_value=0)
    check.equal("study/days study/weeks", "the weight", weights, weeks.weight, axes)


def _features(check: Checks, weeks: pd.DataFrame, hours: pd.DataFrame) -> None:
    """Each week's four features, from its hours."""
    tables = "study/weeks study/forecast_hours"
    axes = (pd.DatetimeIndex(weeks.start), FEATURES)
    times = weeks.start.to_numpy()[:, None] + np.arange(WEEK_HOURS, dtype="m8[h]")
    if not np.array_equal(times.ravel(), hours.time):
        check.report(tables, "the hours are not those of the weeks")
        return
    mean, std, actual = (
        pd.DataFrame(hours[column].to_numpy().reshape(times.shape))
        for column in ("mean_mw", "std_mw", "actual_mw")
    )
    error = (actual - mean) / std[std > TIE_MW]
    expected = [mean.mean(axis=1), std.mean(axis=1), error.mean(axis=1), error.std(axis=1, ddof=0)]
    features = np.nan_to_num(np.column_stack(expected))
    check.equal(tables, "the feature", weeks[FEATURES], features, axes, MW / WEEK_HOURS)

    table = "study/forecast_hours"
    by_hour = (pd.DatetimeIndex(hours.time),)
    check.at_most(table, "low_mw", hours.low_mw, hours.median_mw, by_hour)
    check.at_least(table, "high_mw", hours.high_mw, hours.median_mw, by_hour)
    width = hours.width_share * hours.median_mw
    positive = hours.median_mw > 0
    what = "the width that width_share implies"
    check.equal(table, what, width, hours.high_mw - hours.low_mw, by_hour, where=positive)


def _fit(check: Checks, weeks: pd.DataFrame, fit: pd.DataFrame) -> None:
    """Each feature's mean and spread, over all weeks and over the weighted ones."""
    values = weeks[FEATURES].to_numpy()
    fit = fit.set_index("feature").reindex(FEATURES)
    for name, weights in (("year", None), ("weighted", weeks.weight)):
        mean = np.average(values, axis=0, weights=weights)
        std = np.sqrt(np.average((values - mean) ** 2, axis=0, weights=weights))
        for column, expected in ((f"{name}_mean", mean), (f"{name}_std", std)):
            check.equal("study/week_fit study/weeks", column, fit[column], expected, (FEATURES,))


def _calibration(check: Checks, hours: pd.DataFrame, curve: pd.DataFrame) -> None:
    """The curves rise, and agree with the hours at the three percentiles that those hold."""
    hours = hours.dropna(subset="actual_mw")
    table = "study/calibration"
    percentiles = np.arange(1, 100)[: 99 * len(hours)]
    if not np.array_equal(curve.percentile, percentiles):
        check.report(table, "its percentiles are not 1 to 99")
    elif len(hours):
        curve = curve.set_index("percentile")
        for column in ("observed", "observed_scenarios"):
            rise = np.diff(curve[column], prepend=0, append=100)
            check.at_least(table, f"the rise in {column}", rise, 0, (pd.RangeIndex(1, 101),))
        for percentile, column in ((5, "low_mw"), (50, "median_mw"), (95, "high_mw")):
            above = hours[column] - hours.actual_mw
            share = 100 * np.select([above > TIE_MW, above >= -TIE_MW], [1.0, 0.5]).mean()
            what = f"the share observed below percentile {percentile}"
            check.equal(f"{table} study/forecast_hours", what, curve.observed[percentile], share)
