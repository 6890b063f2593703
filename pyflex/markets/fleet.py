"""A case's units, storage and services as the contract's tables, in intervals of one length."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.costs import block_prices, costs_at
from pyflex.case.model import Case
from pyflex.case.outages import Available
from pyflex.definitions.reserve import Reserve
from pyflex.engine import problem as tables
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.markets.participants import bidder_names
from pyflex.markets.reserve_table import ReserveTable
from pyflex.markets.state import State
from pyflex.network.sites import sites_of
from pyflex.products.resources import Resources
from pyflex.settings import Market

_MW_TOLERANCE = 1e-6
_MARGIN_USD = 0.01  # by which shedding load stays dearer than leaving a reserve short
_LAST_RESORT = 100  # times the dearest of the market's other penalties


def _padded(frame: pd.DataFrame, units: pd.Index, column: str) -> Floats:
    """A long table's column by [unit, row of that unit], with each unit's last value repeated."""
    owner = units.get_indexer(pd.Index(frame["unit"]))
    order = np.argsort(owner, kind="stable")
    counts = np.bincount(owner, minlength=len(units))
    places = np.minimum(np.arange(counts.max(initial=1)), counts[:, None] - 1)
    return frame[column].to_numpy(float)[order][places + (np.cumsum(counts) - counts)[:, None]]


def surplus_price(case: Case, market: Market) -> float:
    """Dumping a MWh must cost more than the lowest offer earns by making it."""
    if case.firm_price is not None:
        return case.firm_price
    strikes = [sellers.strike_down_usd_per_mwh for sellers in (case.units, case.storage)]
    widened = [(1 + market.strike_markup) * each for each in (block_prices(case, "min"), *strikes)]
    offers = [*widened, case.resources.cost_usd_per_mwh]
    earned = -float(np.nanmin(np.concatenate(offers), initial=0.0))
    return earned + 1 if earned > 0 and earned >= market.surplus_price else market.surplus_price


class Fleet:
    def __init__(
        self,
        case: Case,
        market: Market,
        hours: float,
        times: pd.DatetimeIndex,
        reserves: Sequence[Reserve],
    ) -> None:
        """`reserves` are those of the product that this stage buys."""
        self.case = case
        self.market = market
        self.hours = hours
        self.sites = sites_of(case, market)
        self.lost_load_price = case.lost_load_price or case.firm_price or market.lost_load_price
        self.costs = costs_at(case, times, market.strike_markup)
        self.fast = case.fast.to_numpy(bool)
        self.startable = self.fast.copy()
        if market.sequence == "operator":
            self.startable |= self._column("start_time_h") <= market.rt.commit_window_min / 60
        self.pmin, self.pmax = self._column("pmin_mw"), self._column("pmax_mw")
        self.must_run = case.units.must_run.to_numpy(bool)
        self._min_up_h, self._min_down_h = self._column("min_up_h"), self._column("min_down_h")
        self._start_lags_h = _padded(case.startups, case.units.index, "after_hours_off")
        self.startups = tables.Startups(
            self.periods(self._start_lags_h),
            _padded(case.startups, case.units.index, "startup_usd"),
        )
        self.reserves = ReserveTable(case, reserves, market.storage.award_hours)
        self.services = self.reserves.services
        self.nesting = self.reserves.nesting
        self.reserve_offers = self._reserve_offers()
        self._units = self._static_units()
        self.step_down = hours * self._units.ramp_down_mw_per_h
        # The most output above Pmin from which a unit can stop.
        self.stop_room = self._units.shutdown_mw - self.pmin
        may_sell = self._may_sell(case.storage) & self.reserves.from_storage
        self.store_services = tables.StoreServices(~may_sell)
        self.bidder_sites = self.site(pd.DataFrame(index=bidder_names(case)))
        self._stores = self._static_stores()
        self.surplus_price = surplus_price(case, market)
        penalties = (self.lost_load_price, self.surplus_price, market.overload_price)
        self.last_resort_price = _LAST_RESORT * max(penalties)

    def periods(self, hours: Floats) -> Ints:
        """Times rounded up to whole intervals."""
        return np.ceil(np.minimum(hours, 1e6) / self.hours - 1e-9).astype(np.int64)

    def most_reserve_price(self) -> Floats:
        """By period, the dearest that upward reserves may be without load being shed to hold them.

        A case in a benchmark's format keeps that format's own penalties.
        """
        costs = self.costs
        if self.case.single_horizon:
            return np.full(costs.no_load.shape[1], np.inf)
        offers = self.reserve_offers
        sellers = ((offers.online_mw + offers.offline_mw) @ self.services.upward) > 0
        offer = np.maximum(costs.block_prices[..., -1], costs.strike_up[: len(sellers)])[sellers]
        below = offer < self.lost_load_price - _MARGIN_USD
        return self.lost_load_price - _MARGIN_USD - offer.max(axis=0, where=below, initial=0.0)

    def options(self) -> tables.Options:
        market = self.market
        return tables.Options(
            period_hours=self.hours,
            lost_load_price=self.lost_load_price,
            surplus_price=self.surplus_price,
            award_hours=market.storage.award_hours,
            award_periods=round(market.storage.consecutive_hours / self.hours),
            drain_price=market.storage.drain_price,
        )

    def with_sheddable(
        self, problem: tables.Problem, resources: Resources, mw: Floats
    ) -> tables.Problem:
        """A copper plate's problem in which lost load never serves what cannot be shed.

        `mw` is what can be, by [resource, period].
        """
        if resources.all_sheddable:
            return problem
        shed = tables.Bids.filled(
            (1, mw.shape[1]), mw=mw.sum(axis=0), price=self.lost_load_price, slack=True
        )
        return replace(problem, bids=problem.bids.joined(shed)).edit(
            "options", lost_load_price=self.last_resort_price
        )

    def site(self, participants: pd.DataFrame) -> Ints:
        """Where each row is. A copper plate is one place."""
        if self.sites is None:
            return np.zeros(len(participants), dtype=np.int64)
        return self.sites.of(participants.index)

    def top_mw(self, left: Available) -> Floats:
        """By [unit, period], the most while on; Pmin where it is out."""
        return np.maximum(left.mw[: len(self.pmin)], self.pmin[:, None])

    def unit_terms(self, left: Available, window: slice = slice(None)) -> dict[str, Floats | Flags]:
        """The columns of `Commitment` that follow from the costs and outages in force."""
        units = slice(len(self.pmin))
        return {
            "start_fuel_usd": self.costs.start_fuel[:, window],
            "strike_up": self.costs.strike_up[units, window],
            "strike_down": self.costs.strike_down[units, window],
            "out": left.out[units],
            "derate_mw": (self.pmax[:, None] - left.mw[units]) * ~left.out[units],
        }

    def store_terms(self, left: Available, window: slice = slice(None)) -> dict[str, Floats]:
        """The same of `StorePlans`."""
        stores = slice(len(self.pmin), None)
        return {
            "strike_up": self.costs.strike_up[stores, window],
            "strike_down": self.costs.strike_down[stores, window],
            "derate_mw": self._stores.power_mw[:, None] - left.mw[stores],
        }

    def units(self, state: State, left: Available) -> tables.Units:
        """An outage in the first period takes a unit's output down with it, at once."""
        on = state.on == 1
        above_min = np.where(on, np.nan_to_num(state.mw - self.pmin), 0.0)
        span = self.top_mw(left)[:, 0] - self.pmin
        return replace(
            self._units,
            status_known=~np.isnan(state.on),
            initial_on=on,
            initial_periods_off=np.where(state.on == 0, state.hours / self.hours, 0.0),
            output_known=~np.isnan(state.mw),
            initial_high_mw=np.clip(above_min + state.up_mw, 0, span),
            initial_low_mw=np.clip(above_min - state.down_mw, 0, span),
        )

    def stores(self, state: State) -> tables.Stores:
        stored = np.clip(state.stored_mwh, 0, self._stores.energy_mwh)
        return replace(self._stores, initial_mwh=stored)

    def status_bounds(self, state: State, left: Available) -> tuple[Flags, Flags]:
        """Where a unit must be on and may be on, for must-run, for the state that it is in, and
        for its outages, which override both."""
        units, out = self.units(state, left), left.out[: len(self.pmin)]
        period, top = np.arange(out.shape[1]), self.top_mw(left)
        stay_on = self.periods(np.nan_to_num(self._min_up_h - state.hours))
        stay_off = self.periods(np.nan_to_num(self._min_down_h - state.hours))
        resting = (state.on == 0) & (left.back_h[: len(out), 0] >= state.hours)
        held = self.pmin + units.initial_high_mw + state.reserve_up_mw
        stay_on = np.maximum(stay_on, held > units.shutdown_mw + _MW_TOLERANCE)
        derated = np.maximum(-np.diff(top, prepend=top[:, :1]), 0)
        fallen = period * self.step_down[:, None] + np.cumsum(derated, axis=1) - derated
        too_high = (units.initial_high_mw - self.stop_room - _MW_TOLERANCE)[:, None] > fallen
        unbroken = ~np.logical_or.accumulate(out, axis=1)
        may = ~out & ~(resting[:, None] & (period < stay_off[:, None]) & unbroken)
        must = (state.on == 1)[:, None] & ((period < stay_on[:, None]) | too_high) & unbroken
        return (must | self.must_run[:, None]) & may, may

    def start_cost(self, state: State, on: Flags) -> Floats:
        """What each start in `on` costs, by [unit, period]."""
        cost = np.zeros(on.shape)
        was_on = np.where(np.isnan(state.on), on[:, 0], state.on == 1)
        off_h = np.where(np.isnan(state.on), np.inf, state.hours)
        for period, now in enumerate(on.T):
            off_h = np.where(was_on, 0.0, off_h)
            reached = self._start_lags_h <= off_h[:, None] + 1e-9
            reached[:, 0] = True
            price = np.where(reached, self.startups.usd, -np.inf).max(axis=1)
            price += self.costs.start_fuel[:, period]
            cost[:, period] = np.where(now & ~was_on, price, 0.0)
            was_on, off_h = now, off_h + self.hours
        return cost

    def _column(self, name: str) -> Floats:
        return self.case.units[name].to_numpy(float)

    def _from_off(self, hours: Floats) -> Floats:
        """What each startable unit can reach in each of `hours` from a call, by [unit, time]."""
        left = hours - self._column("start_time_h")[:, None]
        ramp = np.minimum(self._column("ramp_up_mw_per_h"), 1e12)[:, None]
        reach = np.minimum(self.pmax[:, None], self.pmin[:, None] + ramp * np.maximum(left, 0))
        return np.where(self.startable[:, None] & (left >= -1e-9), reach, 0.0)

    def _edge_limit(self, limit: str, ramp: str) -> Floats:
        """The most output in a run's first or last interval.

        It is that interval's share of the hour's limit, or more if the ramp could not otherwise
        cover the rest within the hour.
        """
        hourly = self._column(limit)
        ramped = np.minimum(self._column(ramp), 1e12) * (1 - self.hours)
        return np.clip(np.maximum(hourly * self.hours, hourly - ramped), self.pmin, self.pmax)

    def _static_units(self) -> tables.Units:
        # A ramp at which no limit can bind stands in for an infinite one.
        free_ramp = self.pmax * self.services.ramp_share.max(initial=1.0) / self.hours

        return tables.Units.filled(
            self.pmin.shape,
            bus=self.site(self.case.units),
            pmin_mw=self.pmin,
            pmax_mw=self.pmax,
            ramp_up_mw_per_h=np.minimum(self._column("ramp_up_mw_per_h"), free_ramp),
            ramp_down_mw_per_h=np.minimum(self._column("ramp_down_mw_per_h"), free_ramp),
            startup_mw=self._edge_limit("startup_limit_mw", "ramp_up_mw_per_h"),
            shutdown_mw=self._edge_limit("shutdown_limit_mw", "ramp_down_mw_per_h"),
            min_up=np.maximum(self.periods(self._min_up_h), 1),
            min_down=np.maximum(self.periods(self._min_down_h), 1),
            offline_mw=self._offline_reach(),
            offline_rest=np.where(self.fast, 0, self.periods(self._min_down_h)),
            standby_usd=self.startups.usd[:, -1],
            **_bids(self.case.units),
        )

    def _offline_reach(self) -> Floats:
        """The most that all of a unit's awards may add up to while it is off.

        A fast unit can also sell options, and those must be delivered within the hour.
        """
        within_the_hour = self._from_off(np.ones(1))[:, 0] * self.fast
        counted = ~self.fast[:, None] | ~self.reserves.of_case
        offered = (self.reserve_offers.offline_mw * counted).max(axis=1, initial=0.0)
        return np.maximum(within_the_hour, offered)

    def _static_stores(self) -> tables.Stores:
        storage = self.case.storage
        return tables.Stores.filled(
            (len(storage),),
            bus=self.site(storage),
            power_mw=storage.power_mw,
            energy_mwh=storage.energy_mwh,
            efficiency=storage.round_trip_efficiency,
            **_bids(storage),
        )

    def _reserve_offers(self) -> tables.ReserveOffers:
        reserves = self.reserves
        ramp = np.where(
            self.services.upward,
            self._column("ramp_up_mw_per_h")[:, None],
            self._column("ramp_down_mw_per_h")[:, None],
        )
        span = (self.pmax - self.pmin)[:, None]
        online = np.minimum(np.minimum(ramp, 1e12) * reserves.response_h, span)
        starts_in_time = self._column("start_time_h")[:, None] <= reserves.offline_start_h + 1e-9
        # A service that states no response time is due within the hour.
        offline = self._from_off(np.where(reserves.response_h > 24, 1.0, reserves.response_h))
        offline *= reserves.offline & starts_in_time
        sells = np.where(
            self.services.released,
            self.case.sells_flexibility[:, None],
            self.case.units.sells_reserves.to_numpy(bool)[:, None],
        )
        sells &= self._may_sell(self.case.units)
        return tables.ReserveOffers(online * sells, offline * sells)

    def _may_sell(self, sellers: pd.DataFrame) -> Flags:
        """By [seller, service]. A seller's list of services says nothing of a product's."""
        names = self.reserves.names
        if "services" not in sellers:
            return np.ones((len(sellers), len(names)), dtype=bool)
        listed = sellers.services.str.get_dummies("+").reindex(columns=names, fill_value=0)
        return listed.to_numpy(bool) | ~self.reserves.of_case


def _bids(sellers: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "bid_up": sellers.flex_bid_up_usd_per_mw,
        "bid_down": sellers.flex_bid_down_usd_per_mw,
    }
