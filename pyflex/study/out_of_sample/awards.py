"""What the out-of-sample model may move on one day, taken from the day-ahead tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import Case
from pyflex.forecast.distribution import Array
from pyflex.markets.frames import wide

SMALLEST_MW = 1e-6


@dataclass(frozen=True)
class Sellers:
    """Awards [seller, hour] that need no start, and the strikes at which they are deployed."""

    up: Array
    down: Array
    strike_up: Array
    strike_down: Array


@dataclass(frozen=True)
class Starters:
    """Fast units that hold an upward award while off, in some hour of the day.

    Attributes:
        up: [unit, hour], the award in the hours that the unit is off day-ahead.
        on: [unit, hour], its day-ahead status, and `was_on` that before the first hour.
    """

    up: Array
    on: NDArray[np.bool_]
    was_on: NDArray[np.bool_]
    strike_up: Array
    no_load: Array
    startup: Array

    @property
    def day_ahead_startup_usd(self) -> float:
        before = np.column_stack([self.was_on, self.on[:, :-1]])
        return float(self.startup @ (self.on & ~before).sum(axis=1))


@dataclass(frozen=True)
class Batteries(Sellers):
    """Storage whose awards could empty or fill it.

    Attributes:
        planned: [unit, hour], the day-ahead net injection.
        stored, room: [unit, hour], the MWh held and free at the end of the hour under that plan.
    """

    planned: Array
    stored: Array
    room: Array
    efficiency: Array


@dataclass(frozen=True)
class Awards:
    """One day's problem. `scheduled` is the net load that units and storage serve day-ahead."""

    sellers: Sellers
    starters: Starters
    batteries: Batteries
    scheduled: Array


def read_awards(
    case: Case, tables: dict[str, pd.DataFrame], hours: pd.DatetimeIndex, before: pd.DataFrame
) -> Awards:
    """From a day's day-ahead tables, and the frame of the state `before` its first hour."""
    cost = case.resources.cost_usd_per_mwh
    strike_up, strike_down = (
        pd.concat([case.units[column], case.storage[column], cost]).to_numpy(float)
        for column in ("strike_up_usd_per_mwh", "strike_down_usd_per_mwh")
    )
    names = case.units.index.append([case.storage.index, case.resources.index])
    units = np.arange(len(case.units))
    storage = len(units) + np.arange(len(case.storage))

    sold = tables["flex_awards"][tables["flex_awards"].side == "sell"]
    up, down = (_grid(sold[sold.direction == way], "mw", names, hours) for way in ("up", "down"))
    up[up < SMALLEST_MW], down[down < SMALLEST_MW] = 0.0, 0.0
    mw = _grid(tables["da_schedule"], "mw", names, hours)
    on = _grid(tables["da_schedule"], "on", names, hours)[units] > 0

    offline = np.where(on, 0.0, up[units])
    starts = np.flatnonzero(case.fast.to_numpy() & offline.any(axis=1))
    was_on = before.set_index("participant").on.reindex(names[starts]).to_numpy(float)
    starters = Starters(
        up=offline[starts],
        on=on[starts],
        was_on=np.where(np.isnan(was_on), on[starts, 0], was_on > 0),
        strike_up=strike_up[starts],
        no_load=case.units.no_load_usd_per_h.to_numpy(float)[starts],
        startup=case.startups.groupby("unit").startup_usd.max()[names[starts]].to_numpy(float),
    )
    up[units] -= offline

    stored = _grid(tables["da_storage"], "stored_mwh", names[storage], hours).clip(min=0)
    room = (case.storage.energy_mwh.to_numpy(float)[:, None] - stored).clip(min=0)
    efficiency = case.storage.round_trip_efficiency.to_numpy(float)
    planned = _charged(mw[storage], efficiency)
    drained = planned - _charged(mw[storage] + up[storage], efficiency)
    filled = _charged(mw[storage] - down[storage], efficiency) - planned
    limited = (np.maximum(drained - stored, filled - room) > 1e-4).any(axis=1)
    rows = storage[limited]
    batteries = Batteries(
        *(each[rows] for each in (up, down, strike_up, strike_down, mw)),
        *(each[limited] for each in (stored, room, efficiency)),
    )

    free = (up + down).sum(axis=1) > 0
    free[rows] = False
    sellers = Sellers(up[free], down[free], strike_up[free], strike_down[free])
    return Awards(sellers, starters, batteries, mw[: len(units) + len(storage)].sum(axis=0))


def _charged(net: Array, efficiency: Array) -> Array:
    """The MWh gained by the end of each hour from net injections [unit, hour]."""
    return -np.where(net > 0, net, efficiency[:, None] * net).cumsum(axis=1)


def _grid(table: pd.DataFrame, column: str, names: pd.Index, hours: pd.DatetimeIndex) -> Array:
    return wide(table, "participant", names, hours, column)
