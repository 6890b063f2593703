"""What the simulated days stand for: themselves, or a year."""

import pandas as pd

from pyflex.study.results import Results


def is_annual(results: Results) -> bool:
    """Whether the days were chosen to stand for the case's year."""
    return results.settings.study.weeks is not None


def period_factor(results: Results) -> float:
    """What turns a weighted sum over the simulated days into a total for the period."""
    return 1.0


def weeks(results: Results) -> pd.Series:
    """By day: the first day of its week. Each block of days is cut into sevens."""
    days = results.days
    into_week = pd.to_timedelta(days.groupby("block").cumcount() % 7, unit="D")
    return pd.Series((days.day - into_week).to_numpy(), index=days.day)


def week_weights(results: Results) -> pd.DataFrame:
    """The characteristic weeks, their weights and their features."""
    return results.study_table("weeks") if results.has("study/weeks") else pd.DataFrame()


def week_fit(results: Results) -> pd.DataFrame:
    """How well the weighted weeks reproduce the features of all the year's weeks."""
    return results.study_table("week_fit") if results.has("study/week_fit") else pd.DataFrame()
