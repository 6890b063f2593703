"""Series files: a row for each period, or a row for each day."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pyflex.case.limits import enforce
from pyflex.case.mend import fill_gaps, mend_negatives, with_every_row
from pyflex.case.problems import Problems, listing, refusal
from pyflex.case.series import CLOCK, MINUTE, at_step
from pyflex.sources.files.columns.names import find_columns
from pyflex.sources.files.formats.any_format import read_sheet
from pyflex.sources.files.sheet import key
from pyflex.sources.readers.gmlc.source import Source, number

_DATE = [
    number("Year", required=True, least=1900, most=2200),
    number("Month", required=True, least=1, most=12),
    number("Day", required=True, least=1, most=31),
]
_PERIOD = number("Period", required=True, least=0, most=1440)


def read_series(
    source: Source,
    path: Path,
    names: Sequence[str],
    given: float | None,
    wanted: int,
    load: bool = False,
) -> pd.DataFrame | None:
    """Those of `names` that the file has, at a step of `wanted` minutes. None after a problem.

    `given` is the file's own step in minutes, where the data set states it. Gaps and negative
    values are mended as in a case folder.
    """
    problems = source.problems
    with problems.collecting():
        sheet = read_sheet(path, [c.name for c in _DATE], source.dialect, problems)
        keys = [key(header) for header in sheet.headers]
        if "period" in keys:
            columns = [number(name, measure="MW") for name in names]
            found = {column.name for column in find_columns(sheet, columns).values()}
            columns = [column for column in columns if column.name in found]
            table = source.typed(sheet, [*_DATE, _PERIOD, *columns])
            period, values = table.Period, table[[column.name for column in columns]]
        else:
            count = sum(k.isdigit() for k in keys)
            if len(names) != 1 or not count:
                cause = f"with no Period column it cannot hold the series of {listing(names)}"
                raise refusal(sheet.name, cause, "add that column, or give each series a file")
            columns = [number(str(n), measure="MW") for n in range(1, count + 1)]
            days = source.typed(sheet, [*_DATE, *columns])
            table = days.iloc[np.repeat(np.arange(len(days)), count), :3]
            period = pd.Series(np.tile(np.arange(1.0, count + 1), len(days)), index=table.index)
            values = pd.DataFrame({names[0]: days.iloc[:, 3:].to_numpy().ravel()}, table.index)
        if table.empty:
            raise refusal(sheet.name, "the table has no rows", "fill it in")
        # An empty date has been reported, here or when the file was read for other series.
        if table[["Year", "Month", "Day"]].notna().all(axis=None) and period.notna().all():
            kinds = dict.fromkeys(map(str, values), "load" if load else "")
            values = mend_negatives(values, kinds, sheet.name, problems)
            frame = _by_time(table, period, values, given, sheet.name, problems)
            return None if frame is None else at_step(frame, wanted)
    return None


def _by_time(
    table: pd.DataFrame,
    period: pd.Series,
    values: pd.DataFrame,
    given: float | None,
    file: str,
    problems: Problems,
) -> pd.DataFrame | None:
    first = 0 if period.min() == 0 else 1
    count = int(period.max()) - first + 1
    if 1440 % count or (given and count * given != 1440) or len(table) < 2:
        steps = f"of {given:g} minutes" if given else "of whole minutes"
        cause = f"{count} periods {steps} do not make a day"
        raise refusal(file, cause, "give whole days, at the data set's Period_Resolution")
    step = 1440 // count * MINUTE
    enforce("days", len(table) // count, file)
    parts = table[["Year", "Month", "Day"]]
    day = pd.to_datetime(parts.astype(int).reset_index(drop=True), errors="coerce").to_numpy()
    bad = np.isnat(day) | (parts % 1 != 0).any(axis=1).to_numpy() | (period % 1 != 0).to_numpy()
    no_date = "{0.Year:g}-{0.Month:g}-{0.Day:g} is no date, or the period is not whole".format
    problems.rows(file, parts, bad, "Day", no_date, "correct it")
    times = (pd.to_timedelta((period - first) * step) + day).dt.as_unit("us")[~bad]
    order = np.argsort(times.to_numpy(), kind="stable")
    times, values = times.iloc[order], values[~bad].iloc[order]
    twice, again = times.duplicated().to_numpy(), f"duplicate row for {{:{CLOCK}}}".format
    problems.rows(file, times, twice, "Period", again, "keep one of the rows")
    if bad.any() or twice.any():
        return None
    problems.headers[file, "time"], before = "Period", len(problems.found)
    index, every = pd.DatetimeIndex(times), with_every_row(times, step, file, problems)
    rows = pd.Series(times.index, index).reindex(every, method="bfill")
    mw = fill_gaps(values.set_axis(index).reindex(every), rows, step, file, problems)
    whole = len(problems.found) == before and mw.notna().all(axis=None)
    return mw.rename_axis("time") if whole else None


def side_by_side(series: Mapping[str, pd.Series], what: str, problems: Problems) -> pd.DataFrame:
    """The series over the time that all of them cover."""
    frame = pd.concat(series, axis=1, join="inner").rename_axis("time")
    if frame.empty:
        raise refusal(what, "they have no time in common", "give them for the same days")
    if any(len(one) > len(frame) for one in series.values()):
        span = f"{frame.index[0]:{CLOCK}} to {frame.index[-1]:{CLOCK}}"
        problems.note(f"Left out: the times that only some {what} cover. All cover {span}.")
    return frame
