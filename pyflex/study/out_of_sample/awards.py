"""What the out-of-sample model may move on one day, taken from the day-ahead tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.costs import Costs, costs_at, stop_discount
from pyflex.case.model import Case
from pyflex.case.outages import available_mw
from pyflex.forecast.distribution import Array
from pyflex.markets.frames import wide
from pyflex.markets.outages import HOUR
from pyflex.study.out_of_sample.trips import storage_left, stored_gain

SMALLEST_MW = 1e-6


@dataclass(frozen=True)
class Sellers:
    """Awards [seller, hour] that need no start, and the strikes in force."""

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
        strike_up, no_load, startup: [unit, hour] too.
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
        return float((self.startup * (self.on & ~before)).sum())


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
    """One day's problem.

    Attributes:
        scheduled: the net load that units and storage serve day-ahead, less what outages take.
        outage_usd: what those outages change in the cost of that schedule.
    """

    sellers: Sellers
    starters: Starters
    batteries: Batteries
    scheduled: Array
    outage_usd: float = 0.0

    @property
    def constant_usd(self) -> float:
        """What is added to the cost of every scenario's deployments and starts."""
        return self.outage_usd - self.starters.day_ahead_startup_usd


def read_awards(
    case: Case, tables: dict[str, pd.DataFrame], hours: pd.DatetimeIndex, before: pd.DataFrame
) -> Awards:
    """From a day's day-ahead tables, and the frame of the state `before` its first hour.

    The day's forced outages happen in every scenario, and take schedules and awards with them.
    """
    costs, left = costs_at(case, hours), available_mw(case, hours, HOUR)
    cost = case.resources.cost_usd_per_mwh.to_numpy(float)[:, None] + np.zeros(len(hours))
    strike_up, strike_down = (
        np.vstack([costs.strike_up, cost]),
        np.vstack([costs.strike_down, cost]),
    )
    names = case.units.index.append([case.storage.index, case.resources.index])
    units, everyone = np.arange(len(case.units)), slice(len(left.mw))
    storage = len(units) + np.arange(len(case.storage))

    sold = tables["flex_awards"][tables["flex_awards"].side == "sell"]
    up, down = (_grid(sold[sold.direction == way], "mw", names, hours) for way in ("up", "down"))
    mw = _grid(tables["da_schedule"], "mw", names, hours)[everyone]
    on = _grid(tables["da_schedule"], "on", names, hours)[units] > 0
    stored = _grid(tables["da_storage"], "stored_mwh", names[storage], hours)
    energy = case.storage.energy_mwh.to_numpy(float)
    efficiency = case.storage.round_trip_efficiency.to_numpy(float)
    was_on = before.set_index("participant").on.reindex(names[units]).to_numpy(float)
    was_on = np.where(np.isnan(was_on), on[:, 0], was_on > 0)
    coldest = case.startups.groupby("unit").startup_usd.max()[names[units]].to_numpy(float)
    startup, no_load, outage_usd = coldest[:, None] + costs.start_fuel, costs.no_load, 0.0

    if case.outages is not None:
        planned, out = mw.copy(), left.out[units]
        mw[units] = np.minimum(mw[units], left.mw[units])
        mw[storage], stored = storage_left(
            mw[storage], stored, left.mw[storage], energy, efficiency
        )
        up[everyone] = np.minimum(up[everyone], left.mw - mw)
        down[units] -= (planned - mw)[units]
        down[storage] = np.minimum(down[storage], left.mw[storage] + mw[storage])
        starts = [np.diff(np.column_stack([was_on, each]) * 1) > 0 for each in (on, on & ~out)]
        outage_usd = _moves_usd(case, costs, mw - planned, on & out)
        outage_usd += float((startup * starts[1]).sum() - (startup * starts[0]).sum())
        # No unit can idle through an outage to save the start after it.
        on, no_load = on & ~out, np.where(out, startup.max(axis=1, keepdims=True) + 1, no_load)
    up[up < SMALLEST_MW], down[down < SMALLEST_MW] = 0.0, 0.0

    offline = np.where(on, 0.0, up[units])
    rows = np.flatnonzero(case.fast.to_numpy() & offline.any(axis=1))
    starters = Starters(
        offline[rows], on[rows], was_on[rows], strike_up[rows], no_load[rows], startup[rows]
    )
    up[units] -= offline

    stored = stored.clip(min=0)
    room = (energy[:, None] - stored).clip(min=0)
    gain = stored_gain(mw[storage], efficiency)
    drained = gain - stored_gain(mw[storage] + up[storage], efficiency)
    filled = stored_gain(mw[storage] - down[storage], efficiency) - gain
    limited = (np.maximum(drained - stored, filled - room) > 1e-4).any(axis=1)
    rows = storage[limited]
    batteries = Batteries(
        *(each[rows] for each in (up, down, strike_up, strike_down, mw)),
        *(each[limited] for each in (stored, room, efficiency)),
    )

    free = (up + down).sum(axis=1) > 0
    free[rows] = False
    sellers = Sellers(up[free], down[free], strike_up[free], strike_down[free])
    return Awards(sellers, starters, batteries, mw.sum(axis=0), outage_usd)


def _moves_usd(case: Case, costs: Costs, moved: Array, stopped: NDArray[np.bool_]) -> float:
    """The cost of moves from the schedule, as real time counts it, starts aside."""
    saved = costs.no_load - stop_discount(costs, case.units.pmin_mw.to_numpy(float))
    strike = np.where(moved > 0, costs.strike_up, costs.strike_down)
    return float((moved * strike).sum() - saved[stopped].sum())


def _grid(table: pd.DataFrame, column: str, names: pd.Index, hours: pd.DatetimeIndex) -> Array:
    return wide(table, "participant", names, hours, column)
