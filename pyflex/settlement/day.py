"""One day's markets, side by side, as settlement needs them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from pyflex.case.costs import Costs, costs_at
from pyflex.markets.results import DayAheadResult, MarketResult, RealTimeResult
from pyflex.products.arrays import INTERVAL_H, Array, shares


class Day:
    """Arrays are by [participant, hour] or [participant, interval], and the operator comes last."""

    def __init__(
        self, day_ahead: DayAheadResult, real_time: RealTimeResult | None, strike_markup: float
    ) -> None:
        self._strike_markup = strike_markup
        self.case = day_ahead.case
        self.who = day_ahead.who
        self.da = day_ahead
        self._real_time = real_time
        self.has_real_time = real_time is not None
        self.on_network = day_ahead.on_network
        self.hours = day_ahead.times
        self.intervals = self.hours[:0] if real_time is None else real_time.times
        self._hour_of = self.hours.searchsorted(self.intervals, side="right") - 1

    @property
    def rt(self) -> RealTimeResult:
        assert self._real_time is not None
        return self._real_time

    @property
    def markets(self) -> list[MarketResult]:
        return [self.da, self.rt] if self.has_real_time else [self.da]

    def by_interval(self, hourly: Array) -> Array:
        """Hourly steps, repeated along the last axis for each real-time interval."""
        return hourly[..., self._hour_of]

    def in_first_interval(self, hourly: Array) -> Array:
        """Each hour's amount in its first real-time interval, and 0 in the others."""
        return self.by_interval(hourly) * self.intervals.isin(self.hours)

    def hourly_mwh(self, mw: Array) -> Array:
        """The energy in each hour, from MW by interval."""
        return INTERVAL_H * mw @ np.eye(len(self.hours))[self._hour_of]

    def traded_mwh(self, market: MarketResult, quantity: Callable[[MarketResult], Array]) -> Array:
        """What a market settles of a quantity in MW: its own, less the day-ahead market's."""
        if market is self.da:
            return quantity(market)
        return market.period_hours * (quantity(market) - self.by_interval(quantity(self.da)))

    def load_shares(self, mw: Array) -> Array:
        """Each load's share of what all loads withdraw, given everyone's injections."""
        return shares(np.maximum(-mw, 0) * self.who.is_load[:, None])

    def charged_to_load(self, usd: Array, mw: Array) -> Array:
        """The payments `usd`, and the loads' charges for them. With no load the operator pays."""
        return usd - self.load_shares(mw) * usd.sum(axis=0)

    def strikes(self, direction: str) -> Array:
        """The strikes in force, by hour; 0 for those who cannot sell options."""
        strikes = getattr(self._costs, f"strike_{direction}")
        return np.pad(strikes, ((0, len(self.who) - len(strikes)), (0, 0)))

    @cached_property
    def _costs(self) -> Costs:
        return costs_at(self.case, self.hours, self._strike_markup)

    @cached_property
    def available(self) -> Array:
        """What load, wind and solar could inject, before curtailment; 0 for all others."""
        return self.rt.available_mw * self.who.is_uncertain[:, None]
