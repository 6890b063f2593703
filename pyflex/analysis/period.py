"""What the simulated days stand for: themselves, or a year."""

import pandas as pd

from pyflex.results.reader import Results
from pyflex.study.totals.summary import HOURS_A_YEAR


def is_annual(results: Results) -> bool:
    """Whether the days were chosen to stand for the case's year."""
    return results.has("study/weeks") or results.has("study/strata")


def period_factor(results: Results) -> float:
    """What turns a weighted sum over the simulated days into a total for the period."""
    return HOURS_A_YEAR / (24 * results.days.weight.sum()) if is_annual(results) else 1.0


def period_days(results: Results) -> float:
    """What turns a weighted mean over the simulated days into that total."""
    return float(period_factor(results) * results.days.weight.sum())


def strata(results: Results) -> pd.DataFrame:
    """Where days were drawn at random: each stratum's spare capacity, days and draws."""
    if not results.has("study/strata"):
        return pd.DataFrame()
    year, days = results.study_table("strata").groupby("stratum"), results.days
    draws = results.study_table("replays").merge(days, on="day").groupby("stratum").draw.max()
    columns = {"median_spare_mw": year.spare_mw.median(), "days": year.size()}
    table = pd.DataFrame(columns | {"simulated": days.groupby("stratum").size(), "draws": draws})
    for column, name in (("screened", "screened"), ("replayed", "screened_replays")):
        if results.has(f"study/{name}"):
            more = results.study_table(name).groupby("stratum").day.nunique()
            table[column] = more.reindex(table.index, fill_value=0)
    return table.set_axis(table.index + 1).reset_index()


def weeks(results: Results) -> pd.Series:
    """By day: the first day of its week. Each block of days is cut into sevens."""
    days = results.days
    into_week = pd.to_timedelta(days.groupby("block").cumcount() % 7, unit="D")
    return pd.Series((days.day - into_week).to_numpy(), index=days.day)


def week_weights(results: Results) -> pd.DataFrame:
    """Every week's features, the characteristic week that stands for it, and its weight."""
    return results.study_table("weeks") if results.has("study/weeks") else pd.DataFrame()


def week_fit(results: Results) -> pd.DataFrame:
    """How well the weighted weeks reproduce the features of all the year's weeks."""
    return results.study_table("week_fit") if results.has("study/weeks") else pd.DataFrame()
