"""Tables over time: forecasts, actuals and hourly requirements."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.conform import conform
from pyflex.case.limits import enforce
from pyflex.case.mend import CLOCK, DAYLIGHT, HOUR, fill_gaps, mend_negatives, with_every_row
from pyflex.case.model import Forecast, PointForecast, QuantileForecast
from pyflex.case.problems import Problems
from pyflex.case.scenarios import StoredScenarios
from pyflex.case.schema import ACTUALS, FORECAST, QUANTILES, SCENARIOS, Column, Table

MINUTE = pd.Timedelta(minutes=1)
SECOND = pd.Timedelta(seconds=1)
REAL_TIME_MIN = 15
LONGEST_STEP = 6 * HOUR
STEADY_ROWS = 12
"""So many rows at one distance are a step of their own, and not a series of gaps."""
_PAIR = "{0.before:g}, then {0.mw:g}"


def resource_columns(resources: pd.DataFrame) -> list[Column]:
    """A column for each resource, whose meaning is its kind."""
    return [
        Column(name, "number", str(kind), required=True)
        for name, kind in zip(resources.resource, resources.kind, strict=True)
    ]


def forecast_table(frame: pd.DataFrame) -> Table:
    """Which of the three forms a table has."""
    keys = {*frame.columns, *frame.index.names}
    return SCENARIOS if "scenario" in keys else QUANTILES if "percentile" in keys else FORECAST


def sorted_rows(
    given: pd.DataFrame, table: Table, columns: list[Column], problems: Problems
) -> pd.DataFrame:
    """The rows in order of time, mended, at a steady step: an hour, unless they are actuals."""
    rows = conform(
        given, table, problems, [replace(c, required=c.name not in given) for c in columns]
    )
    if rows.empty:
        problems.add(table.name, "the table has no rows", "fill it in")
    kinds = {column.name: column.meaning for column in columns if column.name in given}
    keyed = mend_negatives(rows, kinds, table.name, problems).dropna(subset=table.names)
    twice = keyed.duplicated(table.names)
    problems.rows(
        table.name,
        keyed,
        twice,
        "time",
        lambda r: " ".join([f"duplicate row for {r.time:{CLOCK}}", *map(str, r[table.names[1:]])]),
        f"keep one of the rows; {DAYLIGHT}",
    )
    complete = len(keyed) == len(rows)
    keyed = keyed[~twice].sort_values(table.names, kind="stable")
    return _steady(keyed, table, list(kinds), problems) if complete and len(keyed) else keyed


def step_of(times: pd.Series | pd.Index) -> pd.Timedelta:
    """The usual distance between sorted, distinct times."""
    steps = pd.Series(times).diff().dropna()
    return pd.Timedelta(steps.mode().iloc[0]) if len(steps) else HOUR


def steps_before(times: pd.Series) -> pd.Series:
    """The step that leads to each of some sorted, distinct times. A table may change its step."""
    usual, apart = step_of(times), times.diff()
    if usual > HOUR and len(times) < 3:
        usual = HOUR
    alike = apart.groupby((apart != apart.shift()).cumsum()).transform("size")
    steady = (alike >= STEADY_ROWS) & (apart <= HOUR)
    # The first row, and one after a gap, have the step of the rows that follow.
    return apart.where(steady | (apart == usual)).bfill().fillna(usual)


def _steady(rows: pd.DataFrame, table: Table, names: list[str], problems: Problems) -> pd.DataFrame:
    file, times = problems.files.get(table.name, table.name), rows.time.drop_duplicates()
    keys, count = table.names[1:], len(rows) // len(times)
    # Only where every time has the same scenarios is there a series to fill or average.
    whole = not keys or len(rows) == len(times) * rows[keys[0]].nunique()
    lengths = steps_before(times).shift(-1).ffill().fillna(HOUR)
    step = lengths.min() if whole else HOUR
    if not _on_grid(times, step, table.name, problems):
        return rows
    enforce("days", int(lengths.sum() // (24 * HOUR)), file)
    if not whole:
        with_every_row(times, step, table.name, problems, fill=False)
        conform(rows[[*table.names, *names]], table, problems, _required(names))
        return rows
    held = np.minimum(lengths, times.diff().shift(-1).fillna(lengths)).to_numpy() // step.asm8
    enforce("cells in one table", int(held.sum()) * count * len(names), file)
    source = np.repeat(np.arange(len(times)), held)
    within = np.arange(len(source)) - np.repeat(held.cumsum() - held, held)
    fine = times.iloc[source] + within * step.asm8
    every = with_every_row(fine, step, table.name, problems)
    wanted = step if table is ACTUALS else HOUR
    if step > HOUR or step != wanted or held.max() > 1:
        steps = " and ".join(f"{length / MINUTE:g}" for length in lengths.unique())
        how = "each holds until the next" if table is ACTUALS else "each hour gets their mean"
        problems.note(f"{file}: the rows are {steps} minutes apart, and {how}.")
    values = rows[names].to_numpy(float)
    if len(every) == len(times) and step == wanted and not np.isnan(values).any():
        return rows

    index = pd.DatetimeIndex(fine)
    mw = pd.DataFrame(values.reshape(len(times), -1)[source], index, names * count).reindex(every)
    row = pd.Series(fine.index, index).reindex(every, method="bfill")
    mw = at_step(fill_gaps(mw, row, step, table.name, problems), wanted / MINUTE)
    if mw.empty and names:
        problems.add(table.name, "the rows cover no whole hour", "add rows", column="time")
    # A row keeps its number in the file where it has one.
    numbers = pd.Series(rows.index, pd.MultiIndex.from_frame(rows[table.names]))
    grid = pd.MultiIndex.from_product([mw.index, *(rows[key][:count] for key in keys)])
    result = grid.set_names(table.names).to_frame(index=False)
    result[names] = mw.to_numpy().reshape(len(result), len(names))
    numbered = numbers.reindex(grid, method=None).bfill().ffill().fillna(rows.index[0])
    return result.reindex(columns=rows.columns).set_axis(pd.Index(numbered.to_numpy(int)))


def _required(names: list[str]) -> list[Column]:
    return [Column(name, "number", "", required=True) for name in names]


def _on_grid(times: pd.Series, step: pd.Timedelta, table: str, problems: Problems) -> bool:
    if step > LONGEST_STEP or step % SECOND:
        cause = f"the rows are {step / MINUTE:g} minutes apart"
        fix = f"use a step of whole seconds, and of {LONGEST_STEP / HOUR:g} hours at most"
        problems.add(table, cause, fix, column="time")
        return False
    origin = times.iloc[0].floor("min" if HOUR % step else "D")
    off = (times - origin) % step != pd.Timedelta(0)
    problems.rows(
        table,
        times,
        off,
        "time",
        lambda time: f"{time} is not the start of a {step / MINUTE:g}-minute interval",
        "give one row for each interval, at its start",
    )
    return not off.any()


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


def scenario_names(rows: pd.DataFrame) -> pd.Categorical:
    """In the order of `as_forecast`, which puts shorter names first within each hour."""
    order = np.lexsort((rows.scenario.str.len(), rows.time))
    return pd.Categorical(rows.scenario.iloc[order])


def at_step(frame: pd.DataFrame, minutes: float) -> pd.DataFrame:
    """Evenly spaced MW at another step, with the same energy. Part intervals are dropped."""
    step, wanted = step_of(frame.index), minutes * MINUTE
    if step == wanted:
        return frame
    stretch = (frame.index.to_series().diff() > step).cumsum().to_numpy()
    return pd.concat([_resampled(part, step, wanted) for _, part in frame.groupby(stretch)])


def _resampled(frame: pd.DataFrame, step: pd.Timedelta, wanted: pd.Timedelta) -> pd.DataFrame:
    start = frame.index[0].ceil(wanted)
    lead = start - frame.index[0]
    grain = math.gcd(step // SECOND, wanted // SECOND, lead // SECOND) * SECOND
    fine = np.repeat(frame.to_numpy(), step // grain, axis=0)[lead // grain :]
    per = wanted // grain
    count = len(fine) // per
    parts = fine[: count * per].reshape(count, per, frame.shape[1])
    # Averaging the differences keeps a constant exactly constant.
    means = parts[:, 0] + (parts - parts[:, :1]).mean(axis=1)
    times = pd.date_range(start, periods=count, freq=wanted, name="time", unit="us")
    return pd.DataFrame(means, index=pd.DatetimeIndex(times, freq=None), columns=frame.columns)
