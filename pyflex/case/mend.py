"""The small flaws of measured series, mended by rule and with a note. Large ones are problems."""

import numpy as np
import pandas as pd

from pyflex.case.daylight import clocks_went_forward
from pyflex.case.problems import Problems, listing

HOUR = pd.Timedelta(hours=1)
CLOCK = "%Y-%m-%d %H:%M"
LONGEST_GAP = 3 * HOUR
MOST_MISSING = 0.1
"""Of a series, unless all that is missing comes to no more than `LONGEST_GAP`."""
SMALL_MW = 1.0
SMALL_SHARE = 0.05
"""A value is slightly negative down to this share of its series' peak, or to `SMALL_MW`."""
NO_READING = (-999, -9999, -99999, -999999)
DAYLIGHT = "if these are clock times with daylight saving, set system.timezone"
_RULE = f"up to {LONGEST_GAP / HOUR:g} hours in a row and {MOST_MISSING:.0%} of a series are filled"


def mend_negatives(
    rows: pd.DataFrame, kinds: dict[str, str], table: str, problems: Problems
) -> pd.DataFrame:
    """A load may be negative while others outweigh it. Any other small value below 0 is 0."""
    names = [name for name, kind in kinds.items() if kind != "fixed"]
    below = (rows[names].to_numpy() < 0).any(axis=0)
    if not below.any():
        return rows
    file, rows = problems.files.get(table, table), rows.copy()
    loads = rows[[name for name in names if kinds[name] == "load"]]
    outweighed = (loads.sum(axis=1) >= 0) | loads.isna().any(axis=1)
    cut: list[str] = []
    kept: list[str] = []
    for name in np.array(names, dtype=object)[below]:
        mw, peak = rows[name], rows[name].max()
        small = (mw < 0) & (mw >= -(least := max(SMALL_MW, SMALL_SHARE * peak)))
        exports = (mw < 0) & outweighed & (kinds[name] == "load" and peak > 0)
        exports &= ~mw.isin(NO_READING)
        problems.rows(
            table,
            mw,
            (mw < 0) & ~small & ~exports,
            name,
            "{:g} is out of range".format,
            f"write at least 0 (down to {-least:g} is taken as 0), leave a missing value empty, "
            "or give a profile that flows both ways the kind fixed",
        )
        for said, chosen in ((kept, exports), (cut, small & ~exports)):
            if chosen.any():
                said.append(f"{name} ({chosen.sum():,}, down to {mw[chosen].min():g} MW)")
        rows[name] = mw.mask(small & ~exports, 0.0)
    if cut:
        problems.note(f"{file}: small negative values are taken as 0: {listing(cut)}.")
    if kept:
        problems.note(f"{file}: negative loads offset the other loads: {listing(kept)}.")
    return rows


def is_leap_day(start: pd.Timestamp, end: pd.Timestamp) -> bool:
    """Whether the time between is 29 February, on some clock."""
    dates = {(time.month, time.day) for time in (start, end - pd.Timedelta(seconds=1))}
    return end - start == 24 * HOUR and (2, 29) in dates


def with_every_row(
    rows: pd.Series, step: pd.Timedelta, table: str, problems: Problems, fill: bool = True
) -> pd.DatetimeIndex:
    """The sorted times in `rows`, and those of the gaps that can be filled."""
    gaps = pd.DataFrame({"start": rows.shift() + step, "end": rows})[rows.diff() > step]
    leap = np.array([is_leap_day(*gap) for gap in gaps.itertuples(index=False)], dtype=bool)
    for start in gaps.start[leap]:
        file = problems.files.get(table, table)
        problems.note(f"{file} has no 29 February {start.year}, and that day is not simulated.")
    gaps = gaps[~leap]
    length = gaps.end - gaps.start
    refused = (length > LONGEST_GAP) | _too_many(length.sum() / step, len(rows), step) | (not fill)
    # Filling the hour that the clocks skipped would leave all summer an hour late.
    refused |= gaps.start[(length == HOUR) & ~refused].map(clocks_went_forward).astype(bool)
    problems.rows(
        table,
        gaps,
        refused,
        "time",
        lambda gap: f"gap in time: nothing from {gap.start:{CLOCK}} until {gap.end:{CLOCK}}",
        f"add the missing rows ({_RULE}); {DAYLIGHT}",
    )
    added = [pd.date_range(a, b - step, freq=step) for a, b in gaps[~refused].to_numpy()]
    return pd.DatetimeIndex(rows).append(added).sort_values().as_unit("us")


def fill_gaps(
    mw: pd.DataFrame, rows: pd.Series, step: pd.Timedelta, table: str, problems: Problems
) -> pd.DataFrame:
    """Draw a line across each short run of empty cells, and hold the nearest value at an end.

    `mw` is by time, and a resource may have several columns. `rows` has the row of each time.
    """
    values, times = mw.to_numpy(copy=True), pd.DatetimeIndex(mw.index)
    seconds, filled = times.as_unit("s").asi8, {}
    blank, file = np.isnan(values).all(axis=1), problems.files.get(table, table)
    for place in np.flatnonzero(np.isnan(values).any(axis=0)):
        name, empty = str(mw.columns[place]), np.isnan(values[:, place])
        first, after = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2).T
        runs = pd.DataFrame({"time": times[first], "count": after - first}, rows.iloc[first])
        long = (runs["count"] * step > LONGEST_GAP).to_numpy(copy=True)
        hours = first[blank[first] & (runs["count"] * step == HOUR)]
        skipped = np.isin(first, [row for row in hours if clocks_went_forward(times[row])])
        long |= skipped | _too_many(empty.sum(), (~empty).sum(), step)
        problems.rows(
            table,
            runs,
            long,
            name,
            lambda run: _empty(run["count"], run.time),
            f"fill it in ({_RULE})" + f"; {DAYLIGHT}" * bool(skipped.any()),
        )
        if not long.any():
            values[empty, place] = np.interp(seconds[empty], seconds[~empty], values[~empty, place])
            more = f" and {empty.sum() - 1:,} more" * bool(empty.sum() > 1)
            row = problems.row_of(file, int(runs.index[0]), name)
            filled[name] = f"{name} at {times[first[0]]:{CLOCK}} (row {row}){more}"
    if filled:
        said = f"missing values are filled from their neighbours: {listing(filled.values())}"
        problems.note(f"{file}: {said}.")
    return pd.DataFrame(values, index=mw.index, columns=mw.columns)


def _too_many(missing: float, known: int, step: pd.Timedelta) -> bool:
    most = max(LONGEST_GAP / step, MOST_MISSING * (missing + known))
    return missing > most or missing >= known


def _empty(count: int, time: pd.Timestamp) -> str:
    more = f", as are the next {count - 1:,}" * bool(count > 1)
    return f"the cell is empty at {time:{CLOCK}}{more}"
