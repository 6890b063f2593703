"""Tables over time: forecasts, actuals and hourly requirements."""

import math

import numpy as np
import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.limits import enforce
from pyflex.case.model import Forecast, PointForecast, QuantileForecast
from pyflex.case.problems import Problems
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.schema import ACTUALS, FORECAST, QUANTILES, SCENARIOS, Column, Table

MINUTE = pd.Timedelta(minutes=1)
HOUR = pd.Timedelta(hours=1)
REAL_TIME_MIN = 15
CLOCK = "%Y-%m-%d %H:%M"
_PAIR = "{0.before:g}, then {0.mw:g}"
_DAYLIGHT = "if these are clock times with daylight saving, set system.timezone"


def resource_columns(resources: pd.DataFrame) -> list[Column]:
    """Only a fixed profile may be negative: a withdrawal, such as an export."""
    return [
        Column(name, "number", "", required=True)
        if kind == "fixed"
        else Column(name, "number", "", required=True, least=0)
        for name, kind in zip(resources.resource, resources.kind, strict=True)
    ]


def forecast_table(frame: pd.DataFrame) -> Table:
    """Which of the three forms a table has."""
    keys = {*frame.columns, *frame.index.names}
    return SCENARIOS if "scenario" in keys else QUANTILES if "percentile" in keys else FORECAST


def sorted_rows(
    given: pd.DataFrame, table: Table, columns: list[Column], problems: Problems
) -> pd.DataFrame:
    """The rows in order of time, checked for duplicates and gaps."""
    rows = conform(given, table, problems, columns)
    if rows.empty:
        problems.add(table.name, "the table has no rows", "fill it in")
    keyed = rows.dropna(subset=table.names)
    twice = keyed.duplicated(table.names)
    problems.rows(
        table.name,
        keyed,
        twice,
        "time",
        lambda r: " ".join([f"duplicate row for {r.time:{CLOCK}}", *map(str, r[table.names[1:]])]),
        f"keep one of the rows; {_DAYLIGHT}",
    )
    complete = len(keyed) == len(rows)
    keyed = keyed[~twice].sort_values(table.names, kind="stable")
    if complete and len(keyed):
        _check_steps(keyed.time.drop_duplicates(), table, problems)
    return keyed


def step_of(times: pd.Series | pd.Index) -> pd.Timedelta:
    """The usual distance between sorted, distinct times."""
    steps = pd.Series(times).diff().dropna()
    return pd.Timedelta(steps.mode().iloc[0]) if len(steps) else HOUR


def _check_steps(times: pd.Series, table: Table, problems: Problems) -> None:
    step = step_of(times) if table is ACTUALS else HOUR
    if step > HOUR or step % MINUTE:
        cause = f"the rows are {step / MINUTE:g} minutes apart"
        problems.add(table.name, cause, "use whole minutes, 60 at most", column="time")
        return
    origin = times.iloc[0].floor("D") if HOUR % step == pd.Timedelta(0) else times.iloc[0]
    off = (times - origin.floor("min")) % step != pd.Timedelta(0)
    problems.rows(
        table.name,
        times,
        off,
        "time",
        lambda time: f"{time} is not the start of a {step / MINUTE:g}-minute interval",
        "give one row for each interval, at its start",
    )
    times = times[~off]
    problems.rows(
        table.name,
        pd.DataFrame({"before": times.shift(), "time": times}),
        times.diff() > step,
        "time",
        lambda r: f"gap in time: nothing from {r.before + step:{CLOCK}} until {r.time:{CLOCK}}",
        f"add the missing rows; {_DAYLIGHT}",
    )
    enforce("days", len(times) * step // (24 * HOUR), problems.files.get(table.name, table.name))


def check_spread(
    rows: pd.DataFrame, table: Table, resources: pd.DataFrame, problems: Problems
) -> None:
    """Every hour has the same percentiles, in order, or the same number of scenarios."""
    if table is FORECAST or rows.empty:
        return
    key, by_time = table.names[1], rows.groupby("time")
    count = by_time[key].transform("size")
    enforce("scenarios", int(count.max()), problems.files.get(table.name, table.name))
    wanted = rows[key].nunique() if table is QUANTILES else count.mode().iloc[-1]
    problems.rows(
        table.name,
        rows[["time"]].assign(has=count),
        (count != wanted) & ~rows.time.duplicated(),
        key,
        lambda r: f"{r.time:{CLOCK}} has {r.has} {key}s, not {wanted}",
        f"give every hour the same {key}s",
    )
    if table is QUANTILES and rows.percentile.max() <= 1:
        cause = "no percentile is above 1, so these look like fractions"
        problems.add(table.name, cause, "write 95 for 0.95", column=key)
    same_hour = rows.time.duplicated()
    for name, kind in zip(resources.resource, resources.kind, strict=True):
        pair = pd.DataFrame({"before": rows[name].shift(), "mw": rows[name]})
        change = (pair.mw - pair.before).where(same_hour)
        if kind == "fixed":
            bad, cause = change.abs() > 1e-6, "a fixed profile differs within the hour"
            fix = f"give it one value for every {key}, or another kind"
        elif table is QUANTILES:
            bad, cause = change < -1e-9, "quantiles cross"
            fix = "make each value at least that of the percentile below"
        else:
            continue
        problems.rows(table.name, pair, bad, name, f"{cause}: {_PAIR}".format, fix)


def as_forecast(rows: pd.DataFrame, table: Table) -> Forecast:
    frame = rows.set_index(table.names)
    if table is FORECAST:
        return PointForecast(frame)
    if table is QUANTILES:
        return QuantileForecast(frame)
    hours = pd.DatetimeIndex(frame.index.unique("time"))
    # Scenario 10 comes after scenario 9, whatever the order of the rows.
    length = rows.scenario.str.len().to_numpy().reshape(len(hours), -1)
    order = np.argsort(length, axis=1, kind="stable")[:, :, None]
    values = frame.to_numpy().reshape(len(hours), -1, frame.shape[1])
    return StoredScenarios(hours, np.take_along_axis(values, order, 1).transpose(1, 2, 0).copy())


def at_step(frame: pd.DataFrame, minutes: int) -> pd.DataFrame:
    """Evenly spaced MW at another step, with the same energy. Part intervals are dropped."""
    step = step_of(frame.index) // MINUTE
    if step == minutes:
        return frame
    start = frame.index[0].ceil(f"{minutes}min")
    lead = (start - frame.index[0]) // MINUTE
    grain = math.gcd(step, minutes, lead)
    fine = np.repeat(frame.to_numpy(), step // grain, axis=0)[lead // grain :]
    per = minutes // grain
    count = len(fine) // per
    parts = fine[: count * per].reshape(count, per, frame.shape[1])
    # Averaging the differences keeps a constant exactly constant.
    means = parts[:, 0] + (parts - parts[:, :1]).mean(axis=1)
    times = pd.date_range(start, periods=count, freq=f"{minutes}min", name="time", unit="us")
    return pd.DataFrame(means, index=pd.DatetimeIndex(times, freq=None), columns=frame.columns)
