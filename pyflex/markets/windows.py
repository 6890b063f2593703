"""The scheduling problem of a real-time window, built around the day-ahead plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.engine import problem as tables
from pyflex.engine.grid import Flags, Floats
from pyflex.errors import InputError
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import wide
from pyflex.markets.state import State
from pyflex.markets.storage_plan import StoragePlan
from pyflex.products.base.resources import Resources

PER_HOUR = 4
# Among choices that cost the same, keep to the day-ahead plan. Prices are rounded to hide these.
_MOVE_USD_PER_MWH, _SWITCH_USD_PER_H, PRICE_DECIMALS = 2e-5, 1e-3, 4


class Plan:
    """The day-ahead results of consecutive days, and the actuals, by [name, quarter hour]."""

    def __init__(self, fleet: Fleet, days: Sequence[Mapping[str, pd.DataFrame]]) -> None:
        case = fleet.case
        self.fleet, self.resources = fleet, Resources(case)
        hours = pd.DatetimeIndex(np.unique(np.concatenate([d["da_schedule"].time for d in days])))
        self.times = pd.date_range(hours[0], periods=PER_HOUR * len(hours), freq="15min")
        self.today = PER_HOUR * days[0]["da_schedule"].time.nunique()

        def read(table: str, names: pd.Index, column: str, query: str | None = None) -> Floats:
            frame = pd.concat([day[table] for day in days])
            key = "participant" if "participant" in frame else "service"
            frame = frame.query(query) if query else frame
            return np.repeat(wide(frame, key, names, hours, column), PER_HOUR, axis=1)

        units, stores, services = case.units.index, case.storage.index, case.services.index
        self.on = read("da_schedule", units, "on") > 0
        self.unit_mw = read("da_schedule", units, "mw")
        self.store_mw = read("da_schedule", stores, "mw")
        self.resource_mw = read("da_schedule", self.resources.names, "mw")
        self.median = read("da_forecast", self.resources.names, "mw")
        self.requirements = read("requirements", services, "mw")
        self.energy_price = read("da_prices", pd.Index(["energy"]), "price")[0]
        first_quarter = np.arange(len(self.times)) % PER_HOUR == 0
        self.start_usd = read("da_costs", units, "startup_usd") * first_quarter
        self.actuals = self._actuals()

        sold = [read("flex_awards", stores, "mw", f"direction == '{d}'") for d in ("up", "down")]
        stored = read("da_storage", stores, "stored_mwh")
        self.storage = StoragePlan(fleet, self.store_mw, stored, sold, _MOVE_USD_PER_MWH)

        planned = np.maximum(self.unit_mw, fleet.pmin[:, None])
        terms = fleet.units(State.unknown(case))
        self._up_price = terms.strike_up[:, None] + _MOVE_USD_PER_MWH
        self._down_price = terms.strike_down[:, None] - _MOVE_USD_PER_MWH
        self._blocks = np.stack([planned - fleet.pmin[:, None], fleet.pmax[:, None] - planned], 2)
        self._pmin_usd = fleet.no_load[:, None] + np.where(
            self.on,
            self._down_price * fleet.pmin[:, None] - _SWITCH_USD_PER_H,
            self._up_price * fleet.pmin[:, None] + _SWITCH_USD_PER_H,
        )
        # What the plan's energy cost beyond its downward strike: sunk, but part of the full cost.
        # Offers below zero count by their size, or a windy night would allow no gap at all.
        sunk = np.abs(fleet.energy_cost(self.unit_mw)) - self._down_price * self.unit_mw
        self.sunk_usd = sunk.sum(axis=0) * fleet.hours

    def _actuals(self) -> Floats:
        actuals = self.fleet.case.actuals
        if actuals is None:
            raise InputError("real time needs the case's actuals; task=clear needs none")
        missing = self.times.difference(pd.DatetimeIndex(actuals.index))
        if len(missing):
            raise InputError(f"the case's actuals have no row for {missing[0]}")
        mw = actuals.loc[self.times, self.resources.names].to_numpy(float).T
        return mw * self.resources.sign[:, None]

    def seen(self, window: slice, known: int) -> Floats:
        """The injections that a window expects, when actuals are known up to interval `known`."""
        if self.fleet.market.rt.foresight == "perfect":
            return self.actuals[:, window]
        case, sign = self.fleet.case, self.resources.sign[:, None]
        if known >= 0:
            error = self.actuals[:, known] - self.median[:, known]
        else:
            error = np.zeros(len(sign))
        expected = self.median[:, window] + error[:, None]
        capacity = case.resources.capacity_mw.to_numpy(float)[:, None]
        # A zone that has been seen to export, or is forecast to, has no floor.
        exports = (sign * np.hstack([self.median, self.actuals[:, : known + 1]]) < 0).any(axis=1)
        expected = np.where(
            self.resources.uncertain[:, None],
            sign * np.clip(sign * expected, np.where(exports, -np.inf, 0)[:, None], capacity),
            expected,
        )
        happened = np.arange(window.start, window.stop) <= known
        return np.where(happened, self.actuals[:, window], expected)

    def descent(self, on: Flags) -> Floats:
        """The most output, by [unit, period], from which each stop in `on` can still be reached."""
        fleet, period = self.fleet, np.arange(on.shape[1])
        next_off = np.minimum.accumulate(np.where(on, np.inf, period)[:, ::-1], axis=1)[:, ::-1]
        steps = np.clip(next_off - period - 1, 0, 1e9)
        rise = np.where(np.isinf(next_off), np.inf, steps * fleet.step_down[:, None])
        return np.minimum((fleet.pmin + fleet.stop_room)[:, None] + rise, fleet.pmax[:, None])

    def problem(
        self, window: slice, state: State, injections: Floats, bounds: tuple[Flags, Flags, Floats]
    ) -> tables.Problem:
        """`bounds` are where units must be on, where they may be, and their most output."""
        fleet = self.fleet
        shape = self.on[:, window].shape
        stores = fleet.stores(state)
        prices = np.stack([self._down_price, self._up_price], axis=2)
        pools, supplies = self.resources.supplies(injections)
        return tables.Problem(
            options=fleet.options(),
            periods=tables.Periods(self.resources.demand(injections), self.energy_price[window]),
            units=fleet.units(state),
            commitment=tables.Commitment.filled(
                shape,
                on_min=bounds[0],
                on_max=bounds[1],
                cap_mw=bounds[2],
                pmin_usd_per_h=self._pmin_usd[:, window],
                start_share=self.start_usd[:, window] == 0,
            ),
            offers=tables.Offers.filled(
                (*shape, 2), mw=np.maximum(self._blocks[:, window], 0), price=prices
            ),
            startups=fleet.startups,
            services=fleet.services,
            nesting=fleet.nesting,
            requirements=tables.Requirements.filled(
                self.requirements[:, window].shape, mw=self.requirements[:, window]
            ),
            reserve_offers=fleet.reserve_offers,
            tiers=tables.Tiers.filled((shape[1], 0)),
            steps=tables.Steps.filled((shape[1], 0)),
            flex_offers=tables.FlexOffers.filled((*shape, 0)),
            supplies=tables.Supplies.filled(pools, **supplies),
            buyers=tables.Buyers.filled((0, shape[1])),
            widths=tables.Widths.filled((0, shape[1], 0)),
            stores=stores,
            store_plans=self.storage.within(window, stores),
            store_services=fleet.store_services,
        )

    def within_reach(self, state: State, on: Flags, cap: Floats) -> tuple[State, Floats]:
        """The state from which units can come down to their `cap`, or stop, in the first interval,
        and the MW by which they must break their ramp limits to be there."""
        fleet = self.fleet
        most = np.where(on, cap + fleet.step_down, fleet.pmin + fleet.stop_room)
        excess = np.where(state.on == 1, np.nan_to_num(np.maximum(state.mw - most, 0)), 0.0)
        return replace(state, mw=state.mw - excess), excess
