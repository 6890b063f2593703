"""Actuals and hourly requirements, and whether they cover the hours of the forecast."""

import pandas as pd

from pyflex.case import series
from pyflex.case.conform import numbered
from pyflex.case.problems import Problems
from pyflex.case.schema import ACTUALS, REQUIREMENTS, Column
from pyflex.case.series import CLOCK


def whole_hours(times: pd.Series) -> pd.DatetimeIndex:
    """Those that a table with these times covers."""
    if times.empty:
        return pd.DatetimeIndex([], name="time")
    covered = pd.DataFrame({"mw": 0.0}, pd.DatetimeIndex(times))
    return pd.DatetimeIndex(series.at_step(covered, 60).index)


def check_overlap(times: pd.Series, hours: pd.DatetimeIndex, problems: Problems) -> None:
    if len(times) and len(hours) and not times.dt.floor("h").isin(hours).any():
        cause = (
            f"the actuals run from {times.min():{CLOCK}} to {times.max():{CLOCK}}, but the "
            f"forecast from {hours[0]:{CLOCK}} to {hours[-1]:{CLOCK}}"
        )
        problems.add("actuals", cause, "give both for the same days", column="time")


def checked_actuals(
    given: pd.DataFrame, columns: list[Column], any_days: bool, problems: Problems
) -> pd.DataFrame:
    """With `any_days`, whole days may be missing, as in a folder of scenarios."""
    rows = numbered(given, ACTUALS, problems)
    if not any_days or rows.empty or "time" not in rows:
        return series.sorted_rows(given, ACTUALS, columns, problems)
    day = pd.to_datetime(rows.time, errors="coerce").dt.normalize()
    days = day.drop_duplicates().sort_values()
    stretch_of = (days.diff() > pd.Timedelta(days=1)).cumsum().set_axis(pd.Index(days))
    stretches = (part for _, part in rows.groupby(day.map(stretch_of).to_numpy(), dropna=False))
    return pd.concat(series.sorted_rows(part, ACTUALS, columns, problems) for part in stretches)


def checked_requirements(
    given: pd.DataFrame, services: pd.DataFrame, hours: pd.DatetimeIndex, problems: Problems
) -> pd.DataFrame:
    names = [name for name in services.service.unique() if name in given and name != "time"]
    columns = [Column(name, "number", "", required=True, least=0) for name in names]
    before = len(problems.found)
    rows = series.sorted_rows(given, REQUIREMENTS, columns, problems).set_index("time")
    missing = hours.difference(pd.DatetimeIndex(rows.index))
    if len(missing) and len(problems.found) == before:
        cause = f"{len(missing):,} hours of the forecast have no row, first {missing[0]:{CLOCK}}"
        problems.add("requirements", cause, "cover every hour of the forecast", column="time")
    return rows
