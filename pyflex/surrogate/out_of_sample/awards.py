"""What the out-of-sample model may move on one day, taken from the day-ahead tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.costs import Costs, costs_at
from pyflex.case.model import Case
from pyflex.forecast.distribution import Array
from pyflex.markets.results import DayAheadResult
from pyflex.surrogate.out_of_sample.trips import Plan, after_outages, cost_of_starts, stored_gain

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
    """Units that hold an upward award while off, in some hour of the day.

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
        return cost_of_starts(self.startup, self.on, self.was_on)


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
        scheduled: the net load that units, storage and physical bids serve day-ahead, less what
            outages take.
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
    case: Case,
    tables: dict[str, pd.DataFrame],
    hours: pd.DatetimeIndex,
    before: pd.DataFrame,
    strike_markup: float = 0.0,
) -> Awards:
    """From a day's day-ahead tables, and the frame of the state `before` its first hour."""
    costs = costs_at(case, hours, strike_markup)
    cost = case.resources.cost_usd_per_mwh.to_numpy(float)[:, None] + np.zeros(len(hours))
    strike_up = np.vstack([costs.strike_up, cost])
    strike_down = np.vstack([costs.strike_down, cost])
    units = np.arange(len(case.units))
    storage = len(units) + np.arange(len(case.storage))
    day_ahead = DayAheadResult(case, tables)
    plan = _plan(costs, day_ahead, before)
    if case.outages is not None:
        plan = after_outages(case, costs, hours, plan)
    mw, on = plan.mw, plan.on
    up, down = (np.where(each < SMALLEST_MW, 0.0, each) for each in (plan.up, plan.down))

    offline = np.where(on, 0.0, up[units])
    rows = np.flatnonzero(offline.any(axis=1))
    starters = Starters(
        offline[rows],
        on[rows],
        plan.was_on[rows],
        strike_up[rows],
        plan.no_load[rows],
        plan.startup[rows],
    )
    up[units] -= offline

    stored = plan.stored.clip(min=0)
    room = (case.storage.energy_mwh.to_numpy(float)[:, None] - stored).clip(min=0)
    efficiency = case.storage.round_trip_efficiency.to_numpy(float)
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
    who = day_ahead.who
    bid_mw = day_ahead.mw[who.bidders][~who.is_virtual[who.bidders]]
    scheduled = mw.sum(axis=0) + bid_mw.sum(axis=0)
    return Awards(sellers, starters, batteries, scheduled, plan.outage_usd)


def _plan(costs: Costs, day_ahead: DayAheadResult, before: pd.DataFrame) -> Plan:
    case = day_ahead.case
    who = day_ahead.who
    was_on = before.set_index("participant").on.reindex(case.units.index).to_numpy(float)
    coldest = case.startups.groupby("unit").startup_usd.max()[case.units.index].to_numpy(float)
    return Plan(
        mw=day_ahead.mw[: who.stores.stop].copy(),
        up=day_ahead.flexibility_mw("up")[: who.resources.stop],
        down=day_ahead.flexibility_mw("down")[: who.resources.stop],
        stored=day_ahead.stored_mwh,
        on=day_ahead.on,
        was_on=np.where(np.isnan(was_on), day_ahead.on[:, 0], was_on > 0),
        no_load=costs.no_load,
        startup=coldest[:, None] + costs.start_fuel,
    )
