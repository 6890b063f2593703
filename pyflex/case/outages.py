"""Outages and derates: their checks, and the capacity that they leave at given times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.conform import conform, known_names, numbered
from pyflex.case.model import Case
from pyflex.case.problems import Problems, listing
from pyflex.case.schema import ACTUALS, OUTAGES, Column
from pyflex.case.series import CLOCK, HOUR, step_of
from pyflex.errors import WARNING

_LONGEST_REST = pd.Timedelta(days=400)  # no minimum down time outlasts it
FAR_OFF_YEAR = 2199
"""An outage with no end ends in this year."""


@dataclass(frozen=True)
class Available:
    """By [unit then store, interval].

    Attributes:
        mw: the most that it can give.
        out: whether it can give nothing, and so is off.
        back_h: the hours from when it was last out to the interval's start; infinite if long ago.
    """

    mw: NDArray[np.float64]
    out: NDArray[np.bool_]
    back_h: NDArray[np.float64]


def available_mw(
    case: Case,
    times: pd.DatetimeIndex,
    step: pd.Timedelta,
    known_before: pd.Timestamp | None = None,
) -> Available:
    """The least that is available at any moment of each interval. `times` are starts, in order.

    A unit that is left with less than its Pmin is out. With `known_before`, which is no earlier
    than the first of them, a forced outage counts only if it starts before then.
    """
    full = np.concatenate([case.units.pmax_mw, case.storage.power_mw], dtype=float)[:, None]
    left = np.full((len(full), len(times)), np.inf)
    if (rows := case.outages) is None:
        return Available(np.minimum(left, full), left == 0, left)
    sellers = case.units.index.append(case.storage.index)
    rows = rows[(rows.start < times[-1] + step) & (rows.end > times[0])]
    if known_before is not None:
        rows = rows[~rows.forced | (rows.start < known_before)]
    starts = times.to_numpy()
    meets = rows.start.to_numpy()[:, None] < starts + step.to_timedelta64()
    meets &= rows.end.to_numpy()[:, None] > starts
    who = sellers.get_indexer(pd.Index(rows.unit))
    np.minimum.at(left, who, np.where(meets, rows.available_mw.to_numpy()[:, None], np.inf))
    least = case.units.pmin_mw.reindex(sellers, fill_value=0.0).to_numpy(float)
    out = (left <= 0) | (left < least[:, None])

    earlier = wholly_out(case, times[0] - _LONGEST_REST, times[0])
    ended = ((earlier.end - times[0]) / HOUR).clip(upper=0).groupby(earlier.unit).max()
    hours = np.asarray((times - times[0]) / HOUR)
    first = ended.reindex(sellers, fill_value=-np.inf).to_numpy(float)
    ends = np.column_stack([first, np.where(out, hours + step / HOUR, -np.inf)[:, :-1]])
    back_h = hours - np.maximum.accumulate(ends, axis=1)
    return Available(np.where(out, 0.0, np.minimum(left, full)), out, back_h)


def wholly_out(case: Case, since: pd.Timestamp, until: pd.Timestamp) -> pd.DataFrame:
    """The outages that keep a unit or store off at some moment between two times."""
    assert case.outages is not None
    rows = case.outages[(case.outages.start < until) & (case.outages.end > since)]
    pmin = case.units.pmin_mw.reindex(rows.unit).to_numpy()
    return rows[(rows.available_mw <= 0) | (rows.available_mw < pmin)]


def complete_outages(
    given: pd.DataFrame | None,
    actuals: pd.DataFrame | None,
    units: pd.DataFrame,
    storage: pd.DataFrame,
    problems: Problems,
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The outages in order of unit and time, and `actuals` without the columns that gave some."""
    sellers = pd.concat([units, storage.rename(columns={"power_mw": "pmax_mw"})])
    sellers = sellers.dropna(subset="unit").drop_duplicates("unit").set_index("unit")
    parts = [] if given is None else [_checked(given, sellers, problems)]
    if actuals is not None and (own := [name for name in actuals if name in sellers.index]):
        rows = numbered(actuals, ACTUALS, problems)
        parts += _from_actuals(rows.filter(["time", *own]), sellers.pmax_mw, problems)
        actuals = actuals.drop(columns=own)
    if not sum(map(len, parts)):
        return None, actuals
    rows = pd.concat(parts).astype({"unit": pd.CategoricalDtype(sellers.index)})
    rows = rows.sort_values(OUTAGES.names, ignore_index=True).astype({"unit": "str"})
    low = (rows.available_mw > 0) & (rows.available_mw < rows.unit.map(sellers.pmin_mw))
    if low.any():
        problems.note(f"Derated below pmin_mw, and so out: {listing(rows.unit[low].unique())}.")
    return rows, actuals


def warn_if_all_miss(
    outages: pd.DataFrame | None, hours: pd.DatetimeIndex, problems: Problems
) -> None:
    """Outages of another year are harmless, unless they were meant for this one."""
    if outages is None or hours.empty or outages[["start", "end"]].isna().any(axis=None):
        return
    if not ((outages.start < hours[-1] + HOUR) & (outages.end > hours[0])).any():
        problems.note(
            f"{WARNING}no outage falls on the case's days, {hours[0]:%Y-%m-%d} to "
            f"{hours[-1]:%Y-%m-%d}. They run from {outages.start.min():%Y-%m-%d} to "
            f"{outages.end.max():%Y-%m-%d}."
        )


def _checked(given: pd.DataFrame, sellers: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    rows = conform(given, OUTAGES, problems)
    names = known_names(rows.unit, sellers.index, "outages", problems, "units or storage")
    rows["unit"] = names.astype("str")
    far_off = rows.end.dt.year > FAR_OFF_YEAR + 1
    rows["end"] = rows.end.mask(far_off, pd.Timestamp(FAR_OFF_YEAR, 12, 31))
    problems.rows(
        "outages",
        rows,
        rows.end <= rows.start,
        "end",
        lambda r: (
            f"the outage of {r.unit} ends at {r.end:{CLOCK}}, "
            f"{'before' if r.end < r.start else 'just as'} it starts at {r.start:{CLOCK}}"
        ),
        "write the first moment out as start, and the first moment back as end",
    )
    most = rows.unit.map(sellers.pmax_mw).astype(float)
    problems.rows(
        "outages",
        rows.assign(most=most),
        rows.available_mw > most + 1e-6,
        "available_mw",
        lambda r: f"{r.unit} is left with {r.available_mw:g} MW, above its {r.most:g} MW maximum",
        "write the MW that the outage leaves",
    )
    return rows


def _from_actuals(given: pd.DataFrame, pmax: pd.Series, problems: Problems) -> list[pd.DataFrame]:
    """A forced outage for each run of equal values below a unit's capacity."""
    if "time" not in given:
        return []
    names = list(given.columns[1:])
    rows = conform(given, ACTUALS, problems, [Column(n, "number", "", least=0) for n in names])
    rows = rows.dropna(subset="time").drop_duplicates("time").sort_values("time")
    if rows.empty:
        return []
    problems.note(
        f"In actuals, the columns {listing(names)} are read as the MW that those units have "
        "available, and less than full capacity as a forced outage. If they hold output, put # "
        "before their names."
    )
    parts, last = [], rows.time.iloc[-1] + step_of(rows.time)
    for name in names:
        mw = rows[name].fillna(np.inf).clip(upper=pmax[name])
        amid = (rows[name].ffill() < pmax[name]) & (rows[name].bfill() < pmax[name])
        problems.rows(
            "actuals",
            rows.time,
            amid & rows[name].isna(),
            name,
            lambda time: f"the cell is empty at {time:{CLOCK}}, between two times of outage",
            "write the MW that the unit had available",
        )
        runs = pd.DataFrame({"unit": name, "start": rows.time, "available_mw": mw, "forced": True})
        runs = runs[mw != mw.shift()]
        runs["end"] = runs.start.shift(-1, fill_value=last)
        parts.append(runs.loc[runs.available_mw < pmax[name], OUTAGES.names])
    return parts
