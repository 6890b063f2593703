"""What each market knows of outages, and when."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.outages import Available, available_mw, wholly_out
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.state import State
from pyflex.products import Product

HOUR, QUARTER = pd.Timedelta(hours=1), pd.Timedelta(minutes=15)


def known_day_ahead(case: Case, hours: pd.DatetimeIndex) -> Available:
    """Planned outages, and the forced ones that started on an earlier day."""
    return available_mw(case, hours, HOUR, known_before=hours[0])


def as_known_to(case: Case, product: Product) -> Case:
    """Perfect foresight knows the day's trips as the others know planned outages."""
    if case.outages is None or not product.knows_actuals:
        return case
    return replace(case, outages=case.outages.assign(forced=False))


def after_trips(case: Case, state: State, time: pd.Timestamp) -> State:
    """The state at `time`, with each unit off that was out in the quarter hour before."""
    if case.outages is None:
        return state
    hours = _hours_out(case, time)
    tripped = (state.on != 0) & (hours > 0)
    zeroed = ("on", "mw", "up_mw", "down_mw", "reserve_up_mw")
    columns = {name: np.where(tripped, 0.0, getattr(state, name)) for name in zeroed}
    return replace(state, hours=np.where(tripped, hours, state.hours), **columns)  # type: ignore[arg-type]


def _hours_out(case: Case, time: pd.Timestamp) -> Floats:
    """By unit, the whole hours since an outage began that reaches the quarter before `time`."""
    rows = wholly_out(case, time - QUARTER, time)
    hours = ((time - rows.start) / HOUR).groupby(rows.unit).max()
    return np.ceil(hours.reindex(case.units.index, fill_value=0.0).to_numpy(float))


def standing_at(case: Case, time: pd.Timestamp, hours: pd.DatetimeIndex) -> Case:
    """The case in which the outages known to be in force at `time`, and no others, last through
    `hours`: the one to clear for a state that stands in for that at `time`."""
    if (rows := case.outages) is None:
        return case
    begun = (rows.start < time) | ((rows.start == time) & ~rows.forced)
    rows = rows[begun & (rows.end > time - QUARTER)]
    start = rows.start.clip(upper=hours[0])
    return replace(case, outages=rows.assign(start=start, end=hours[-1] + HOUR, forced=False))


class RealTimeOutages:
    """What real time knows in each quarter hour of the `days`, whose day-ahead status is `on`.

    Attributes:
        trips: whether a forced outage starts in each interval.
        excused: by [unit, interval], where an outage keeps a slow unit off day-ahead. That market
            counts whole hours, and the unit follows it.
    """

    def __init__(
        self, case: Case, times: pd.DatetimeIndex, days: Sequence[pd.DatetimeIndex], on: Flags
    ) -> None:
        self._case, self._times = case, times
        self.trips = np.zeros(len(times), dtype=bool)
        self.excused = np.zeros(on.shape, dtype=bool)
        if case.outages is not None:
            self.trips = times.isin(case.outages.start[case.outages.forced].dt.floor(QUARTER))
            out = [known_day_ahead(case, hours).out[: len(on)] for hours in days]
            for day, hours in zip(out, days, strict=True):
                day[:, 0] |= _hours_out(case, hours[0]) > 0
            slow = ~case.fast.to_numpy(bool)[:, None]
            self.excused = np.repeat(np.hstack(out), HOUR // QUARTER, axis=1) & slow & ~on
        self._known = self._learnt(0)

    def learn(self, now: int) -> bool:
        """Move on to interval `now`. Says whether a forced outage starts in it."""
        if self.trips[now]:
            self._known = self._learnt(now)
        return bool(self.trips[now])

    def lost_mw(self, now: int, mw: Floats) -> Floats:
        """By unit, how much of the output `mw` the trips of the interval `now` take."""
        interval = self._times[now : now + 1]
        before = available_mw(self._case, interval, QUARTER, known_before=interval[0])
        left = self._known.mw[: len(mw), now]
        return np.maximum(np.minimum(mw, before.mw[: len(mw), 0]) - left, 0)

    def during(self, window: slice) -> Available:
        known = self._known
        return Available(known.mw[:, window], known.out[:, window], known.back_h[:, window])

    def _learnt(self, now: int) -> Available:
        known = available_mw(self._case, self._times, QUARTER, self._times[now] + QUARTER)
        out = known.out | np.pad(self.excused, ((0, len(self._case.storage)), (0, 0)))
        return Available(np.where(out, 0.0, known.mw), out, known.back_h)
