"""How far storage may leave its day-ahead plan in real time, and what that costs."""

from collections.abc import Sequence

import numpy as np

from pyflex.case.costs import costs_at, cycling_cost, storage_costs
from pyflex.case.model import Case
from pyflex.engine import problem as tables
from pyflex.engine.tables import Floats
from pyflex.markets.fleet import Fleet

_CATCH_UP_SHARE = 0.25  # of its power, at which storage returns to what it should keep


def stored_value(case: Case) -> Floats:
    """$ for a MWh in each store: midway between what it asks for one taken out and what it bids for
    one put in. It stays that of the case's first hour, so that a cycle adds up to nothing."""
    if case.storage.empty:
        return np.zeros(0)
    costs, stores = costs_at(case, case.forecast.hours[:1]), slice(len(case.units), None)
    efficiency = case.storage.round_trip_efficiency.to_numpy(float)
    charge_cost, discharge_cost = storage_costs(case)[..., 0]
    asked = costs.strike_up[stores, 0] - discharge_cost
    bid = (costs.strike_down[stores, 0] + charge_cost) / efficiency
    return (asked + bid) / 2


class StoragePlan:
    """By [store, quarter hour]. `hourly_mwh` is what is in store at the end of each one's hour,
    and `sold` the flexibility upward and downward."""

    def __init__(
        self, fleet: Fleet, mw: Floats, hourly_mwh: Floats, sold: Sequence[Floats], tie: float
    ) -> None:
        storage, per_hour = fleet.case.storage, round(1 / fleet.hours)
        self._case = fleet.case
        self.sold_up_mw = sold[0]
        self._mw, self._hours, self._tie = mw, fleet.hours, tie
        self._efficiency = storage.round_trip_efficiency.to_numpy(float)[:, None]
        self._value = stored_value(fleet.case)[:, None]
        self._gain = self._gained(mw)
        stored = hourly_mwh - self._gain * (per_hour - 1 - np.arange(mw.shape[1]) % per_hour)
        self._stored, self._before = stored, stored - self._gain
        backed = fleet.hours * fleet.market.storage.award_hours
        self._below, sold_down = (np.cumsum(each, axis=1) * backed for each in sold)
        fullest = np.maximum.accumulate(stored[:, ::-1], axis=1)[:, ::-1]
        never_needed = storage.energy_mwh.to_numpy(float)[:, None] - fullest
        self._above = np.maximum(never_needed, sold_down * self._efficiency)

    def within(
        self, window: slice, stores: tables.Stores, terms: dict[str, Floats]
    ) -> tables.StorePlans:
        """A store may be below its plan by the upward flexibility that it has sold so far today.
        It may be above by the downward, or by the room that the plan will never need. If it starts
        further off, as it may after midnight, it catches up gradually."""
        power, stored = stores.power_mw[:, None], self._stored[:, window]
        behind = (self._before[:, window.start] - stores.initial_mwh)[:, None]
        caught_up = _CATCH_UP_SHARE * power * self._hours * np.arange(1, stored.shape[1] + 1)
        below = np.maximum(self._below[:, window], behind - caught_up * self._efficiency)
        above = np.maximum(self._above[:, window], -behind - caught_up)
        return tables.StorePlans.filled(
            stored.shape,
            planned_mw=np.clip(self._mw[:, window], -power, power),
            up_price=terms["strike_up"] + self._tie,
            down_price=terms["strike_down"] - self._tie,
            floor_mwh=np.maximum(stored - below, 0),
            room_mwh=np.maximum(stores.energy_mwh[:, None] - stored - above, 0),
            charging_max=True,
            **terms,
        )

    def cost_usd(self, mw: Floats) -> Floats:
        """A day's cost: the value of what left the store, and the change in the cost of cycling.

        Charging and losses are already in the units' costs. Each interval counts its move from the
        plan, and the last one also the plan's own change over the day.
        """
        planned = self._gain[:, : mw.shape[1]]
        taken = planned - self._gained(mw)
        taken[:, -1] -= planned.sum(axis=1)
        cycled = cycling_cost(self._case, mw) - cycling_cost(self._case, self._mw[:, : mw.shape[1]])
        return taken * self._value + cycled * self._hours

    def _gained(self, mw: Floats) -> Floats:
        return -mw * np.where(mw < 0, self._efficiency, 1.0) * self._hours
