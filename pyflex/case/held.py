"""Rows that hold from their `time` until their owner's next: bids, offers and demand curves.

All of an owner's rows with one time make a set, which replaces the set before it whole. A set with
no time holds from the beginning.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.mend import CLOCK, HOUR
from pyflex.case.problems import Problems, listing

Ints = NDArray[np.intp]

SPAN_H = 1 << 32  # more than the hours between any two times
_RULE = "a row holds from its time until the next time of the same"


def sets_in_force(
    owner: Ints, since: pd.Series, times: pd.DatetimeIndex
) -> tuple[Ints, Ints, Ints]:
    """The rows in force at each of `times`. Before an owner's first set, that set holds.

    Args:
        owner: by row, a number from 0 up. The rows are in order of owner and then of `since`.

    Returns:
        For each row in force at each time: the row, its place in its set, and the time's place.
    """
    sets = owner * SPAN_H + hour_numbers(since)
    owners = np.unique(owner)[:, None]
    latest = np.searchsorted(sets, owners * SPAN_H + hour_numbers(times), "right") - 1
    held = sets[np.maximum(latest, np.searchsorted(owner, owners))].ravel()
    first = np.searchsorted(sets, held, "left")
    sizes = np.searchsorted(sets, held, "right") - first
    place = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    time = np.tile(np.arange(len(times)), len(owners))
    return np.repeat(first, sizes) + place, place, np.repeat(time, sizes)


def check_times(
    rows: pd.DataFrame, table: str, size: str, hours: pd.DatetimeIndex, problems: Problems
) -> None:
    """Refuse times that read as if each row held for one hour, where that would differ.

    Args:
        rows: in order of their owner, which is the first column, and then of time.
        size: the column of MW, which is 0 in a row that only ends the set before it.
        hours: those of the case.
    """
    whose = str(rows.columns[0])
    check_on_the_hour(rows.time, table, problems)
    if rows.time.isna().all() or hours.empty:
        return
    largest = rows.groupby([whose, "time"], dropna=False)[size].transform("max")
    sets = pd.DataFrame({"owner": rows[whose], "time": rows.time, "mw": largest})
    sets = sets.drop_duplicates(["owner", "time"])
    sets["until"] = sets.groupby("owner").time.shift(-1)
    problems.rows(
        table,
        sets,
        ~sets.owner.duplicated() & (sets.time > hours[0]),
        "time",
        lambda r: (
            f"{r.owner} has no row from {hours[0]:{CLOCK}} until {r.time:{CLOCK}}, and "
            f"{_RULE} {whose}, not for one hour"
        ),
        f"add a row for the first hour, and give {size} 0 from each hour in which it has nothing",
    )
    problems.rows(
        table,
        sets,
        sets.time.isna() & (sets.until <= hours[0]),
        "time",
        lambda r: f"this row of {r.owner} has no time, and those with one replace it in every hour",
        "repeat it at each time at which it holds, or delete it",
    )

    end = sets.until.fillna(hours[-1] + HOUR)
    later_hours = hours.searchsorted(end) - hours.searchsorted(sets.time.fillna(end) + HOUR)
    lingers = (sets.mw > 0) & (later_hours > 0)
    steps = sets.until - sets.time
    hourly_steps = (steps == HOUR).groupby(sets.owner).transform("sum")
    is_hourly = 2 * hourly_steps > steps.notna().groupby(sets.owner).transform("sum")
    problems.rows(
        table,
        sets,
        lingers & is_hourly,
        "time",
        lambda r: (
            f"{r.owner} has rows hour by hour but none for {r.time + HOUR:{CLOCK}}, so this one "
            f"would go on, as {_RULE} {whose}"
        ),
        f"add rows for the hours in which it holds, or one with {size} 0 to end it",
    )
    if lingers.any():
        named = listing(sets.owner[lingers].unique())
        problems.note(f"In {table}, {_RULE} {whose}. That is more than an hour for {named}.")


def check_on_the_hour(times: pd.Series, table: str, problems: Problems) -> None:
    problems.rows(
        table,
        times,
        times.notna() & (times != times.dt.floor("h")),
        "time",
        lambda time: f"{time} is not the start of an hour",
        "begin each row on the hour",
    )


def at_time(time: pd.Timestamp) -> str:
    """For a message on a row that may have no time."""
    return "" if pd.isna(time) else f" at {time:{CLOCK}}"


def hour_numbers(times: pd.Series | pd.DatetimeIndex) -> NDArray[np.int64]:
    """Whole hours from long ago, and 0 for no time."""
    hours = times.to_numpy().astype("datetime64[h]").view(np.int64)
    return np.maximum(hours + SPAN_H // 2, 0)
