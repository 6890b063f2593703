"""Imbalance Reserves: the demand curves, the awards on them, and the charges for imbalances."""

from functools import cached_property
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from pyflex.audit.findings import HELD, MW, PRICE, Floats
from pyflex.audit.money.payments import SIGN, ratio
from pyflex.audit.products.flexibility_options import levels_of
from pyflex.audit.stored.day import Day, NetLoad, Stage, by_hour
from pyflex.audit.stored.grid import Grid
from pyflex.audit.stored.system import DIRECTIONS, DOWN


class ReservesDay(Day):
    product, table = "ir", "ir_demand"
    trades = resources_sell = True

    @cached_property
    def withdrawal_shares(self) -> Floats:
        """On a network, by [participant, direction, hour]."""
        axes = (self.system.names, DIRECTIONS, self.hours)
        return self.sheets.grid("da_withdrawals", "share", axes)

    @staticmethod
    def check_terms(day: Day, net_load: NetLoad) -> None:
        """The steps are the differences of net load."""
        rules, (mw, _) = _rules(day), _curves(day)
        for side, edges in enumerate((rules.up_percentiles, rules.down_percentiles)):
            for step, (inner, outer) in enumerate(pairwise(edges)):
                if inner in net_load and outer in net_load:
                    tables, what = (
                        "ir_demand net_load_forecast",
                        f"{DIRECTIONS[side]} step {step + 1}",
                    )
                    width = np.abs(net_load[outer] - net_load[inner])
                    day.check.equal(tables, what, mw[side, step], width, (day.hours,), 10 * MW)

    def check_awards(self) -> Floats:
        """The dearest steps are filled first, and the price lies on the demand curve."""
        width, worth = _curves(self)
        check, da, axes = self.check, self.da, (DIRECTIONS, self.hours)
        renewable = self.system.of_kind("wind", "solar")[:, None]
        what, schedule = "IR down from wind or solar", np.maximum(da.mw, 0)
        tables = "flex_awards da_schedule"
        check.at_most(tables, what, da.flex[:, DOWN], schedule, da.axes, where=renewable)
        supply = da.flex.sum(axis=0)
        check.at_most("flex_awards ir_demand", "IR bought", supply, width.sum(axis=1), axes, HELD)

        short, floor, ceiling = _place_on_curve(supply, width, worth)
        if not self.own_prices:
            floor, ceiling = np.full(floor.shape, -np.inf), worth.max(axis=1)
        if self.buses:
            _withdrawals(self, width.sum(axis=1))
        else:  # only an award that relieves a line can be worth less than nothing
            floor = np.maximum(floor, 0)
        tables, price = "da_prices flex_awards ir_demand", self.flex_price[:, 0]
        check.at_most(tables, "on the demand curve, the IR price", price, ceiling, axes, PRICE)
        check.at_least(tables, "on the demand curve, the IR price", price, floor, axes, PRICE)
        return np.array([short.sum(axis=1), (short * worth).sum(axis=1), worth.max(axis=1)])

    def equally_good_totals(self) -> tuple[Floats, Floats]:
        """The least and most MW that an optimum can buy, by [direction, hour]: the steps worth more
        than the price, and those worth at least it. If the price of the schedule's own LP is not
        the one published, it is any that the awards allow."""
        width, worth = _curves(self)
        low = high = self.flex_price[:, 0]
        if not self.own_prices:
            _, low, high = _place_on_curve(self.da.flex.sum(axis=0), width, worth)
        needed, welcome = worth > high[:, None] + PRICE, worth >= low[:, None] - PRICE
        return (width * needed).sum(axis=1), (width * welcome).sum(axis=1)

    def wanted(self) -> Floats:
        return _curves(self)[0].sum(axis=1)[:, None]

    def flex_term(self) -> float:
        renewable = self.da.flex[self.system.of_kind("wind", "solar"), DOWN].sum()
        return self.system.market.ir.renewable_down_price * renewable

    def operators_purchase(self) -> Floats:
        return self.flex_price[:, 0] * self.da.flex.sum(axis=0)

    def withdrawn(self) -> Floats:
        return self.withdrawal_shares * self.da.flex.sum(axis=0)

    def flex_weights(self, grid: Grid) -> Floats:
        return np.stack([grid.at_buses(self.withdrawal_shares[:, way]) for way in (0, 1)], axis=1)

    def flex_charges(self, rt: Stage) -> Floats:
        """Each pays for its own imbalance, at the IR price or the average cost if that is less."""
        shortage = (self.da.mw - by_hour(self.actuals) / 4) * self.uncertain[:, None]
        imbalance = np.maximum(SIGN * shortage[:, None], 0)
        price, usd = self.flex_price[:, 0].clip(min=0), np.zeros(rt.flex.shape)
        average = ratio(price * self.da.flex.sum(axis=0), imbalance.sum(axis=0))
        usd[..., ::4] = -imbalance * np.minimum(price, average)  # in the hour's first interval
        return usd


class MatchedDay(ReservesDay):
    product = "ir_matched"


def _withdrawals(day: ReservesDay, total: Floats) -> None:
    """Each resource's share of the curves' `total` MW is its own width. That is known where one of
    `da_levels` stands at the curve's outermost percentile, and otherwise lies between two."""
    check, shares, rules = day.check, day.withdrawal_shares, _rules(day)
    table, axes = "da_withdrawals", (day.system.names, DIRECTIONS, day.hours)
    check.at_least(table, "the share", shares, 0, axes, 1e-9)
    check.equal(table, "the share", shares, 0, axes, 1e-9, ~day.uncertain[:, None, None])
    check.equal(table, "the sum of shares", shares.sum(axis=0), 1, axes[1:], 1e-6, total > HELD)
    stored, known = levels_of(day)[0], 100 - np.array(day.system.market.fo.percentiles)
    medians = day.forecast * day.uncertain[:, None]
    widths = SIGN[:, None] * (medians[:, None, None] - stored[:, None])
    edges = np.array([rules.up_percentiles[-1], rules.down_percentiles[-1]])[:, None]
    beyond = (SIGN * (known - edges))[..., None]
    least = np.where(beyond <= 0, widths, 0).max(axis=2)
    most = np.where(beyond >= 0, widths, np.inf).min(axis=2)
    whole = np.array([rules.up_percentiles[0], rules.down_percentiles[0]])[:, None] == 50
    tables, what = f"{table} ir_demand da_levels da_forecast", "its share of the curve's MW"
    check.at_least(tables, what, shares * total, least, axes, HELD, whole)
    check.at_most(tables, what, shares * total, most, axes, HELD, whole)


def _place_on_curve(supply: Floats, width: Floats, worth: Floats) -> tuple[Floats, Floats, Floats]:
    """What each step lacks if the dearest are filled first, and the range of prices that fits."""
    order = np.argsort(-worth, axis=1, kind="stable")
    ordered = np.take_along_axis(width, order, axis=1)
    ahead = np.take_along_axis(ordered.cumsum(axis=1) - ordered, order.argsort(axis=1), axis=1)
    filled = np.clip(supply[:, None] - ahead, 0, width)
    floor = np.where(width - filled > HELD, worth, -np.inf).max(axis=1)
    return width - filled, floor, np.where(filled > HELD, worth, np.inf).min(axis=1)


def _rules(day: Day) -> Any:
    """The curves' settings. Matched ones are worked out again, a step for each of FO's tiers."""
    market = day.system.market
    if not (market.ir.matched or isinstance(day, MatchedDay)):
        return market.ir
    q, fo = np.array(market.fo.percentiles, dtype=float), market.fo
    chance = ((q[:-1] + q[1:]) / 2 if fo.probability == "midpoint" else q[:-1]) / 100
    below, above = q[:-1] < 50, q[1:] > 50
    return SimpleNamespace(
        up_percentiles=[50, *(100 - q[:-1][below][::-1])],
        up_prices=fo.scarcity_up * chance[below][::-1],
        down_percentiles=[50, *(100 - q[1:][above])],
        down_prices=np.maximum(-fo.scarcity_down * (1 - chance[above]), 0),
    )


def _curves(day: Day) -> tuple[Floats, Floats]:
    """The stored MW and prices of IR's steps, by [direction, step, hour]."""
    rules = _rules(day)
    steps = pd.Index(range(1, max(len(rules.up_prices), len(rules.down_prices)) + 1), name="step")
    axes = (DIRECTIONS, steps, day.hours)
    asked = np.full((2, len(steps), 1), np.nan)
    for at, prices in enumerate((rules.up_prices, rules.down_prices)):
        asked[at, : len(prices), 0] = prices
    mw, price = (
        day.sheets.grid("ir_demand", column, axes, ~np.isnan(asked)) for column in ("mw", "price")
    )
    day.check.equal("ir_demand", "the step's price", price, np.nan_to_num(asked), axes, PRICE)
    day.check.at_least("ir_demand", "the step's width", mw, 0, axes)
    return mw, price
