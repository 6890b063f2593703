"""Flexibility Options: the tiers, the awards in them, the premiums and the payoffs."""

from functools import cached_property

import numpy as np
import pandas as pd

from pyflex.audit.day import Day, NetLoad, Stage, by_quarter
from pyflex.audit.findings import HELD, MW, PRICE, Axes, Flags, Floats
from pyflex.audit.payments import SIGN, ratio, settlement_prices
from pyflex.audit.system import DIRECTIONS, DOWN, UP, System

IN_THE_MONEY = 1e-6


class OptionsDay(Day):
    product, table = "fo", "da_levels"
    trades = resources_buy = has_standby = True

    @cached_property
    def levels(self) -> Floats:
        return _levels(self)[0]

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.levels, axis=1)

    @cached_property
    def expected_mwh(self) -> Floats:
        """[direction, tier, 1]: the chance of exercise, signed as the energy that follows."""
        rules = self.system.market.fo
        q = np.array(rules.percentiles, dtype=float)
        up = ((q[:-1] + q[1:]) / 2 if rules.probability == "midpoint" else q[:-1]) / 100
        return np.array([up, up - 1])[:, :, None]

    @staticmethod
    def tiers_of(system: System) -> pd.Index:
        return pd.Index(range(1, len(system.market.fo.percentiles)), name="tier")

    @staticmethod
    def check_terms(day: Day, net_load: NetLoad) -> None:
        """Levels rise, stand at the percentiles that were set, and lie around the median."""
        check, system, (levels, axes) = day.check, day.system, _levels(day)
        percentiles = np.array(system.market.fo.percentiles, dtype=float)[:, None]
        uncertain = day.uncertain[:, None, None]
        stored = day.sheets.grid("da_levels", "percentile", axes)
        check.equal("da_levels", "the percentile", stored, percentiles * uncertain, axes)
        widths = (system.names, OptionsDay.tiers_of(system), day.hours)
        check.at_least("da_levels", "the tier's width", np.diff(levels, axis=1), 0, widths)
        tables, median = "da_levels da_forecast", day.forecast[:, None]
        low, high = uncertain & (percentiles <= 50), uncertain & (percentiles >= 50)
        check.at_most(tables, "a level up to the median", levels, median, axes, where=low)
        check.at_least(tables, "a level from the median up", levels, median, axes, where=high)
        tables, fixed = "net_load_forecast da_levels", day.forecast[system.of_kind("fixed")]
        for level, q in enumerate(100 - percentiles[:, 0]):
            if q in net_load:
                what, mw = f"net load at {q:g}%", -levels[:, level].sum(axis=0) - fixed.sum(axis=0)
                check.equal(tables, what, net_load[q], mw, (day.hours,), 10 * MW)

    def check_awards(self) -> Floats:
        _options(self)
        _self_hedging(self)
        return super().check_awards()

    def lowest(self) -> Floats:
        return self.levels[:, 0]

    def tier_margins(self) -> tuple[Floats, Flags]:
        delivery = self.expected_mwh * self.offers.strike[:, :, None]
        return super().tier_margins()[0] - delivery, self.widths.sum(axis=0) > 1e-6

    def buyers_gain(self) -> float:
        rules, tier = self.system.market.fo, self.tiers.to_numpy()[:, None]
        own = self.expected_mwh * np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
        side = rules.volume_penalty * np.array([tier, len(tier) + 1 - tier]) + 0 * self.flex_price
        side[UP] -= self.energy_price
        costs = np.array([side + self.flex_price, side + own])
        mw = np.array([self.bought.sum(axis=0), self.hedged.sum(axis=0)])
        return float((mw * (costs - costs.min(axis=(0, 1)) - PRICE).clip(min=0)).sum())

    def flex_term(self) -> float:
        """The expected real-time cost of everybody's position."""
        system, rules, mwh = self.system, self.system.market.fo, self.expected_mwh
        scarcity = np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
        total = (mwh * self.offers.strike[:, :, None] * self.sold).sum()
        total -= (mwh * system.resource_cost[..., None, None] * (self.bought + self.hedged)).sum()
        total += (mwh * scarcity * self.hedged).sum()
        total += ((system.resource_cost - rules.scarcity_down) * self.spill).sum()
        standing_by = (self.sold[system.units, UP] > 0) & ~self.da.on[:, None]
        start = system.startup_usd[:, -1:] + self.offers.start_fuel
        return total + (mwh[UP] * start[:, None] * standing_by).sum()

    def volume_term(self) -> float:
        """M times the volume that each buyer would exercise at each of its levels."""
        up, down = (self.bought + self.hedged).sum(axis=(0, 3))
        levels = range(len(self.tiers) + 1)
        volume = sum(down[:level].sum() + up[level:].sum() + self.spill.sum() for level in levels)
        return float(self.system.market.fo.volume_penalty * volume)

    def flex_payments(self) -> Floats:
        premium = (self.flex_price - self.expected_mwh * self.offers.strike[:, :, None]) * self.sold
        shares = ratio(self.bought, self.bought.sum(axis=0))
        return (premium - shares * premium.sum(axis=0)).sum(axis=2)

    def flex_charges(self, rt: Stage) -> Floats:
        """Sellers pay, and buyers receive it."""
        share, claims = _exercise(self)
        owed = _payoff_per_mwh(self)[:, :, None] * share * by_quarter(self.sold)
        payoffs = -owed.sum(axis=2)
        payoffs[self.uncertain] += (claims * owed.sum(axis=0)).sum(axis=2)
        return rt.hours * payoffs

    def exposure(self, rt: Stage) -> tuple[Floats, Floats]:
        payoff = _payoff_per_mwh(self)
        exercised = np.einsum("drt,ndrt->ndt", _exercise(self)[0], by_quarter(self.sold))
        covered = np.maximum(SIGN * (rt.mw - by_quarter(self.da.mw))[:, None], 0)
        mwh = rt.hours * np.maximum(exercised * (payoff > IN_THE_MONEY) - covered, 0)
        return mwh, mwh * payoff


def _levels(day: Day) -> tuple[Floats, Axes]:
    """The stored MW by [participant, level, hour], and those axes."""
    numbers = pd.Index(range(1, len(day.system.market.fo.percentiles) + 1), name="level")
    axes = (day.system.names, numbers, day.hours)
    return day.sheets.grid("da_levels", "mw", axes, day.uncertain[:, None, None]), axes


def _options(day: OptionsDay) -> None:
    """Each tier clears, and takes each buyer from its schedule to any of its levels."""
    check, system = day.check, day.system
    axes = (DIRECTIONS, day.tiers, day.hours)
    sold, bought = day.sold.sum(axis=0), day.bought.sum(axis=0)
    check.equal("flex_awards", "what the tier sold", sold, bought, axes, HELD)
    covered = day.bought + day.hedged
    axes = (system.names, day.tiers, day.hours)
    what = "the cover of the tier, up and down,"
    check.equal("flex_awards da_levels", what, covered.sum(axis=1), day.widths, axes)
    schedule = day.levels[:, 0] + covered[:, UP].sum(axis=1) - day.spill
    tables, buyers = "da_schedule flex_awards da_levels da_spill", day.uncertain[:, None]
    check.equal(tables, "the buyer's schedule", day.da.mw, schedule, day.da.axes, where=buyers)


def _self_hedging(day: OptionsDay) -> None:
    """Buyers buy a tier only up to the expected cost of hedging it themselves."""
    check, rules = day.check, day.system.market.fo
    scarcity = np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
    own_cost = day.expected_mwh * scarcity
    tables, axes = "da_prices flex_awards", (DIRECTIONS, day.tiers, day.hours)
    price, bought, hedged = day.flex_price, day.bought.sum(axis=0), day.hedged.sum(axis=0)
    what = "the price of a tier that is bought"
    check.at_most(tables, what, price, own_cost, axes, PRICE, bought > HELD)
    if day.own_prices:
        what = "the price of a tier that is self-hedged"
        check.at_least(tables, what, price, own_cost, axes, PRICE, hedged > HELD)
        _positions(day, np.minimum(price, own_cost))
    empty = day.widths.sum(axis=0) == 0
    check.equal("da_prices da_levels", "the price of an empty tier", price, 0, axes, PRICE, empty)


def _positions(day: OptionsDay, cover_price: Floats) -> None:
    """No buyer would rather move its schedule, given the cheaper of buying and self-hedging."""
    check, rules = day.check, day.system.market.fo
    tier, levels = day.tiers.to_numpy()[:, None], len(day.tiers) + 1
    volume = rules.volume_penalty * (tier - (levels - tier))
    worth = cover_price[UP] - cover_price[DOWN] + volume
    up, down = (day.bought + day.hedged).sum(axis=0) > HELD
    tables, axes, price = "da_prices flex_awards", (day.tiers, day.hours), day.energy_price
    what = "with the tier covered {}ward, the energy price"
    check.at_least(tables, what.format("up"), price, worth, axes, PRICE, up)
    check.at_most(tables, what.format("down"), price, worth, axes, PRICE, down)

    worth, axes = rules.scarcity_down - rules.volume_penalty * levels, day.da.axes
    could_spill = day.system.of_kind("wind", "solar")[:, None] & (
        day.levels[:, 0] > day.spill + HELD
    )
    tables, what = "da_prices da_spill", "the energy price"
    check.at_most(tables, f"with a spill, {what}", price, worth, axes, PRICE, day.spill > HELD)
    check.at_least(tables, f"with more to spill, {what}", price, worth, axes, PRICE, could_spill)


def _payoff_per_mwh(day: OptionsDay) -> Floats:
    """The price trigger, by [participant, direction, time]."""
    return np.maximum(SIGN * (settlement_prices(day)[0] - by_quarter(day.offers.strike)), 0)


def _exercise(day: OptionsDay) -> tuple[Floats, Floats]:
    """The quantity trigger.

    Returns the share exercised by [direction, tier, time], and each buyer's part of the payoff by
    [buyer, direction, tier, time].
    """
    buyers = day.uncertain
    held, levels = by_quarter(day.bought[buyers]), by_quarter(day.levels[buyers])
    accounts = [held, levels, day.actuals[buyers, None]]
    joint = day.system.market.fo.trigger == "joint"
    if joint:
        accounts = [values.sum(axis=0, keepdims=True) for values in accounts]
    holding, level, actual = accounts
    need = np.empty(holding.shape)
    need[:, UP], need[:, DOWN] = level[:, 1:] - actual, actual - level[:, :-1]
    called = np.minimum(holding, np.maximum(need, 0))
    claims = held if joint else called
    return ratio(called.sum(axis=0), held.sum(axis=0)), ratio(claims, claims.sum(axis=0))
