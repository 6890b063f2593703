"""The scheduling problem of a real-time window, built around the day-ahead plan."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyflex.case.model import Case
from pyflex.case.outages import Available, available_mw
from pyflex.engine import problem as tables
from pyflex.engine.tables import Flags, Floats
from pyflex.errors import InputError
from pyflex.markets.bids import BidBlocks
from pyflex.markets.fleet import Fleet
from pyflex.markets.outages import QUARTER, RealTimeOutages
from pyflex.markets.real_time_offers import MOVE_USD_PER_MWH, RealTimeOffers
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.storage_plan import StoragePlan
from pyflex.products import Product
from pyflex.products.arrays import SIGNS
from pyflex.products.resources import Resources

PER_HOUR = 4


class Bounds(NamedTuple):
    """By [unit, period]: where units must be on, where they may be, and their most output."""

    must: Flags
    may: Flags
    cap_mw: Floats


def actual_injections(case: Case, times: pd.DatetimeIndex) -> Floats:
    """By [resource, quarter hour], with load negative."""
    if case.actuals is None:
        raise InputError("real time needs the case's actuals; task=clear needs none")
    missing = times.difference(pd.DatetimeIndex(case.actuals.index))
    if len(missing):
        raise InputError(f"the case's actuals have no row for {missing[0]}")
    resources = Resources(case)
    return case.actuals.loc[times, resources.names].to_numpy(float).T * resources.sign[:, None]


def _by_quarter(hourly: Iterable[NDArray[Any]]) -> NDArray[Any]:
    """Consecutive days' arrays, whose second axis is the hour, as one by quarter hour."""
    return np.concatenate(list(hourly), axis=1).repeat(PER_HOUR, axis=1)


class Plan:
    """The day-ahead results of consecutive days, and the actuals, by [name, quarter hour].

    Attributes:
        on: the units that have a day-ahead position. `committed` adds those of RUC.
        day: by interval, the number of the day whose energy limits hold in it.
    """

    def __init__(
        self,
        case: Case,
        product: Product,
        days: Sequence[DayAheadResult],
        errors_before: Floats | None = None,
    ) -> None:
        self._errors_before = errors_before
        spans = [day.times for day in days]
        hours = pd.DatetimeIndex(np.concatenate(spans))
        self.times = pd.date_range(hours[0], periods=PER_HOUR * len(hours), freq="15min")
        self.today = PER_HOUR * len(spans[0])
        self.fleet = fleet = Fleet(
            case, product.market, 1 / PER_HOUR, self.times, product.held_reserves
        )
        self.resources = Resources(case, fleet.site(case.resources))

        who = days[0].who
        units = case.units.index
        self.on = _by_quarter(day.on for day in days)
        self.committed = _by_quarter(day.committed for day in days)
        self.ruc_startup_usd = sum(day.ruc_startup_usd for day in days)
        new_day = self.times.isin([span[0] for span in spans]) | (
            self.times == self.times.normalize()
        )
        self.day = np.cumsum(new_day) - 1
        self._days = days
        mw = _by_quarter(day.mw for day in days)
        self.unit_mw = mw[who.units]
        self.store_mw = mw[who.stores]
        self.resource_mw = mw[who.resources]
        self.bids = BidBlocks.of_case(case, self.times, with_virtual=False)
        self.bidder_mw = mw[who.bidders]
        self.bidder_usd_per_h = _by_quarter(day.cost_usd("energy_usd")[who.bidders] for day in days)
        self.energy_value = _by_quarter(day.energy_value for day in days)
        self.median = _by_quarter(day.available_mw[who.resources] for day in days)
        curves = [day.curves(fleet.reserves.names) for day in days]
        widths = _by_quarter(each.mw for each in curves)
        prices = _by_quarter(each.price for each in curves)
        self._curves = fleet.reserves.demand(tables.Steps(widths, prices))["steps"]
        self.requirements = widths.sum(axis=2)
        self.energy_price = _by_quarter(day.price("energy")[None] for day in days)[0]
        first_quarter = np.arange(len(self.times)) % PER_HOUR == 0
        start_usd = _by_quarter(day.cost_usd("startup_usd")[who.units] for day in days)
        self.start_usd = start_usd * first_quarter
        self.outages = RealTimeOutages(case, self.times, spans, self.committed)
        # What is left of a slow unit's run after an outage may be of any length.
        out = available_mw(case, self.times, QUARTER).out[: len(units)]
        self._cut_short = out.any(axis=1) & ~fleet.startable

        sold = [_by_quarter(day.flexibility_mw(way)[who.stores] for day in days) for way in SIGNS]
        stored = _by_quarter(day.stored_mwh for day in days)
        self.storage = StoragePlan(fleet, self.store_mw, stored, sold, MOVE_USD_PER_MWH)

        self.offers = RealTimeOffers(fleet, self.on, self.unit_mw, self.committed)
        # Sunk, but part of the full cost against which a commitment's gap is measured.
        sunk = self.offers.sunk_usd_per_h.sum(axis=0) + np.abs(self.bidder_usd_per_h).sum(axis=0)
        self.sunk_usd = sunk * fleet.hours

    @cached_property
    def unit_lmp(self) -> Floats:
        return _by_quarter(day.lmp[day.who.units] for day in self._days)

    @cached_property
    def actuals(self) -> Floats:
        return actual_injections(self.fleet.case, self.times)

    def curves(self, window: slice) -> tables.Steps:
        """The demand curves of the reserves that real time holds."""
        return tables.Steps(self._curves.mw[:, window], self._curves.price[:, window])

    def seen(self, window: slice, known: int) -> Floats:
        """The injections that a window expects, when actuals are known up to interval `known`."""
        if self.fleet.market.rt.foresight == "perfect":
            return self.actuals[:, window]
        case, sign = self.fleet.case, self.resources.sign[:, None]
        if known >= 0:
            error = self.actuals[:, known] - self.median[:, known]
        elif self._errors_before is not None:
            error = self._errors_before[:, known]
        else:
            error = np.zeros(len(sign))
        expected = self.median[:, window] + error[:, None]
        capacity = case.resources.capacity_mw.to_numpy(float)[:, None]
        # A zone that has been seen to export, or is forecast to, has no floor.
        so_far = self.actuals[:, : max(known + 1, 0)]
        exports = (sign * np.hstack([self.median, so_far]) < 0).any(axis=1)
        expected = np.where(
            self.resources.uncertain[:, None],
            sign * np.clip(sign * expected, np.where(exports, -np.inf, 0)[:, None], capacity),
            expected,
        )
        happened = np.arange(window.start, window.stop) <= known
        return np.where(happened, self.actuals[:, window], expected)

    def descent(self, on: Flags, out: Flags) -> Floats:
        """The most output, by [unit, period], from which each stop in `on` can still be reached.
        A stop for an outage needs no descent."""
        fleet, period = self.fleet, np.arange(on.shape[1])
        next_off = np.minimum.accumulate(np.where(on, np.inf, period)[:, ::-1], axis=1)[:, ::-1]
        next_out = np.minimum.accumulate(np.where(out, period, np.inf)[:, ::-1], axis=1)[:, ::-1]
        steps = np.clip(next_off - period - 1, 0, 1e9)
        rise = np.where(next_off == next_out, np.inf, steps * fleet.step_down[:, None])
        return np.minimum((fleet.pmin + fleet.stop_room)[:, None] + rise, fleet.pmax[:, None])

    def problem(
        self, window: slice, state: State, injections: Floats, bounds: Bounds
    ) -> tables.Problem:
        fleet = self.fleet
        shape = self.on[:, window].shape
        stores = fleet.stores(state)
        left = self.outages.during(window)
        units = fleet.units(state, left)
        required = self.requirements[:, window]
        others = tables.copper_plate(shape[1]).copy()
        others["bids"] = self.bids.table(fleet, window)
        pools, supplies = self.resources.supplies(injections)
        return tables.Problem(
            options=fleet.options(),
            periods=tables.Periods(self.resources.demand(injections)),
            units=replace(units, min_up=np.where(self._cut_short, 1, units.min_up)),
            commitment=tables.Commitment.filled(
                shape,
                on_min=bounds.must,
                on_max=bounds.may,
                cap_mw=bounds.cap_mw,
                pmin_usd_per_h=self.offers.pmin_usd_per_h[:, window],
                start_share=self.start_usd[:, window] == 0,
                **fleet.unit_terms(left, window),
            ),
            offers=self.offers.blocks(window, fleet.top_mw(left)),
            startups=fleet.startups,
            services=fleet.services,
            nesting=fleet.nesting,
            requirements=tables.Requirements.filled(required.shape, mw=required, wanted=True),
            steps=self.curves(window),
            reserve_offers=fleet.reserve_offers,
            tiers=tables.Tiers.filled((shape[1], 0)),
            flex_offers=tables.FlexOffers.filled((*shape, 0)),
            supplies=tables.Supplies.filled(pools, **supplies),
            buyers=tables.Buyers.filled((0, shape[1])),
            widths=tables.Widths.filled((0, shape[1], 0)),
            stores=stores,
            store_plans=self.storage.within(window, stores, fleet.store_terms(left, window)),
            store_services=fleet.store_services,
            **tables.no_budgets(*shape),
            **others,
        )

    def within_reach(
        self, state: State, on: Flags, cap: Floats, left: Available
    ) -> tuple[State, Floats]:
        """The state from which units can come down to their `cap`, or stop, in the first interval,
        and the MW by which they must break their ramp limits to be there. What an outage takes
        from them is not among those."""
        fleet = self.fleet
        state = replace(state, mw=np.minimum(state.mw, fleet.top_mw(left)[:, 0]))
        most = np.where(on, cap + fleet.step_down, fleet.pmin + fleet.stop_room)
        excess = np.where(state.on == 1, np.nan_to_num(np.maximum(state.mw - most, 0)), 0.0)
        return replace(state, mw=state.mw - excess), excess
