"""Flexibility Options: the tiers, the awards in them, the premiums and the payoffs."""

from functools import cached_property

import numpy as np
import pandas as pd

from pyflex.audit.arrays import SIGN, by_quarter, ratio
from pyflex.audit.findings import HELD, MW, PRICE, Axes, Flags, Floats
from pyflex.audit.products.forecasts import NetLoad
from pyflex.audit.stored.day import OPTIONS, Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DIRECTIONS, DOWN, UP, System

IN_THE_MONEY = 1e-6


class OptionsDay(Day):
    resources_buy = True

    @cached_property
    def levels(self) -> Floats:
        return levels_of(self)[0]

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

    def check_options(self) -> None:
        _options(self)
        _self_hedging(self)

    def lowest(self) -> Floats:
        return self.levels[:, 0]

    def highest(self) -> Floats:
        return self.levels[:, -1]

    def withdrawn(self, sold: Floats) -> Floats:
        return self.bought.sum(axis=2)

    def open_tiers(self) -> Flags:
        return self.widths.sum(axis=0) > 1e-6

    def option_margins(self) -> Floats:
        return super().option_margins() - self.expected_mwh * self.offers.strike[:, :, None]

    def buyers_gain(self) -> float:
        rules = self.system.market.fo
        tier = self.tiers.to_numpy()[:, None]
        own = self.expected_mwh * np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
        who = self.uncertain
        price = self.option_price_at[who]
        side = rules.volume_penalty * np.array([tier, len(tier) + 1 - tier]) + 0 * price
        side[:, UP] -= self.energy_dual_at[who, None]
        costs = np.array([side + price, side + own])
        mw = np.array([self.bought[who], self.hedged[who]])
        best = costs.min(axis=(0, 2))[:, None]
        return float((mw * (costs - best - PRICE).clip(min=0)).sum())

    def expected_cost_term(self) -> float:
        """The expected real-time cost of everybody's position."""
        system = self.system
        rules = self.system.market.fo
        mwh = self.expected_mwh
        scarcity = np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
        total = (mwh * self.offers.strike[:, :, None] * self.sold).sum()
        total -= (mwh * system.resource_cost[..., None, None] * (self.bought + self.hedged)).sum()
        total += (mwh * scarcity * self.hedged).sum()
        total += ((system.resource_cost - rules.scarcity_down) * self.spill).sum()
        return total + self.standby_usd().sum()

    def standby_usd(self) -> Floats:
        standing_by = (self.sold[self.system.units, UP] > 0) & ~self.da.on[:, None]
        start = self.system.startup_usd[:, -1:] + self.offers.start_fuel
        return (self.expected_mwh[UP] * start[:, None] * standing_by).sum(axis=(1, 2))

    def volume_term(self) -> float:
        """M times the volume that each buyer would exercise at each of its levels."""
        up, down = (self.bought + self.hedged).sum(axis=(0, 3))
        levels = range(len(self.tiers) + 1)
        volume = sum(down[:level].sum() + up[level:].sum() + self.spill.sum() for level in levels)
        return float(self.system.market.fo.volume_penalty * volume)

    def option_payments(self, stage: Stage) -> dict[str, Floats]:
        usd = self._premiums() if stage.name == "da" else self._payoffs(stage)
        return {item: usd[:, way] for way, item in enumerate(OPTIONS)}

    def _premiums(self) -> Floats:
        """A buyer pays its share of what the tier's premiums would be at its own price."""
        delivery = self.expected_mwh * self.offers.strike[:, :, None] * self.sold
        usd = self.option_price_at * self.sold - delivery
        who = self.uncertain
        premiums = self.option_price_at[who] * self.sold.sum(axis=0) - delivery.sum(axis=0)
        usd[who] -= ratio(self.bought[who], self.bought.sum(axis=0)) * premiums
        return usd.sum(axis=2)

    def _payoffs(self, rt: Stage) -> Floats:
        """Sellers pay, and buyers receive it."""
        share, claims = _exercise(self)
        owed = _payoff_per_mwh(self)[:, :, None] * share * by_quarter(self.sold)
        payoffs = -owed.sum(axis=2)
        payoffs[self.uncertain] += (claims * owed.sum(axis=0)).sum(axis=2)
        return rt.hours * payoffs

    def basis_risk(self, rt: Stage) -> Floats:
        (share, claims), sellers = _exercise(self), self.sold.any(axis=(1, 2, 3))
        exercised = share * by_quarter(self.sold[sellers])
        strikes = by_quarter(self.offers.strike[sellers])
        paid = _payoff_per_mwh(self)[sellers]
        usd = np.zeros(rt.flex.shape)
        for buyer, claim in zip(np.flatnonzero(self.uncertain), claims, strict=True):
            more = np.maximum(SIGN * (self.rt_price_at[buyer] - strikes), 0) - paid
            usd[buyer] = (claim * np.einsum("ndt,ndrt->drt", more, exercised)).sum(axis=1)
        return rt.hours * usd

    def exposure(self, rt: Stage) -> tuple[Floats, Floats]:
        payoff = _payoff_per_mwh(self)
        exercised = np.einsum("drt,ndrt->ndt", _exercise(self)[0], by_quarter(self.sold))
        covered = np.maximum(SIGN * (rt.mw - by_quarter(self.da.mw))[:, None], 0)
        mwh = rt.hours * np.maximum(exercised * (payoff > IN_THE_MONEY) - covered, 0)
        return mwh, mwh * payoff


def check_levels(day: Day, net_load: NetLoad) -> None:
    """Levels rise, stand at the percentiles that were set, and lie around the median.

    They are stored under every product, to be compared.
    """
    check, system, (levels, axes) = day.check, day.system, levels_of(day)
    percentiles = np.array(system.market.fo.percentiles, dtype=float)[:, None]
    uncertain = day.uncertain[:, None, None]
    stored = day.sheets.grid("da_levels", "percentile", axes)
    check.equal("da_levels", "the percentile", stored, percentiles * uncertain, axes)
    widths = (system.names, OptionsDay.tiers_of(system), day.hours)
    check.at_least("da_levels", "the tier's width", np.diff(levels, axis=1), 0, widths)
    tables = "da_levels da_forecast"
    median = day.forecast[:, None]
    low = uncertain & (percentiles <= 50)
    high = uncertain & (percentiles >= 50)
    check.at_most(tables, "a level up to the median", levels, median, axes, where=low)
    check.at_least(tables, "a level from the median up", levels, median, axes, where=high)
    tables = "net_load_forecast da_levels"
    fixed = day.forecast[system.of_kind("fixed")]
    for level, q in enumerate(100 - percentiles[:, 0]):
        mw = -levels[:, level].sum(axis=0) - fixed.sum(axis=0)
        stored = np.clip(mw, *net_load.bounds(q))
        check.equal(tables, f"net load at {q:g}%", stored, mw, (day.hours,), 10 * MW)


def levels_of(day: Day) -> tuple[Floats, Axes]:
    """The stored MW by [participant, level, hour], and those axes."""
    numbers = pd.Index(range(1, len(day.system.market.fo.percentiles) + 1), name="level")
    axes = (day.system.names, numbers, day.hours)
    return day.sheets.grid("da_levels", "mw", axes, day.uncertain[:, None, None]), axes


def _options(day: OptionsDay) -> None:
    """Each tier clears, and takes each buyer from its schedule to any of its levels."""
    check = day.check
    system = day.system
    axes = (DIRECTIONS, day.tiers, day.hours)
    sold = day.sold.sum(axis=0)
    bought = day.bought.sum(axis=0)
    check.equal("flex_awards", "what the tier sold", sold, bought, axes, HELD)
    covered = day.bought + day.hedged
    axes = (system.names, day.tiers, day.hours)
    what = "the cover of the tier, up and down,"
    check.equal("flex_awards da_levels", what, covered.sum(axis=1), day.widths, axes)
    schedule = day.levels[:, 0] + covered[:, UP].sum(axis=1) - day.spill
    tables = "da_schedule flex_awards da_levels da_spill"
    buyers = day.uncertain[:, None]
    check.equal(tables, "the buyer's schedule", day.da.mw, schedule, day.da.axes, where=buyers)


def _self_hedging(day: OptionsDay) -> None:
    """Buyers buy a tier only up to the expected cost of hedging it themselves."""
    check = day.check
    rules = day.system.market.fo
    who = day.uncertain
    scarcity = np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
    own_cost = day.expected_mwh * scarcity
    price = day.option_price_at[who]
    tables = _priced(day, "flex_awards")
    axes = (day.system.names[who], DIRECTIONS, day.tiers, day.hours)
    if day.own_prices or not day.buses:  # another LP may have the tier bought at other buses
        what = "the price of a tier that is bought"
        check.at_most(tables, what, price, own_cost, axes, PRICE, _holders(day.bought[who]))
    if day.own_prices:
        what = "the price of a tier that is self-hedged"
        check.at_least(tables, what, price, own_cost, axes, PRICE, _holders(day.hedged[who]))
        _positions(day, np.minimum(price, own_cost))
        _spills(day)
    empty, what = day.widths.sum(axis=0) == 0, "the price of an empty tier"
    check.equal("da_prices da_levels", what, day.option_price, 0, axes[1:], PRICE, empty)


def _holders(mw: Floats) -> Flags:
    """The buyers that hold more than rounding. If only their sum does, the largest."""
    return (mw.sum(axis=0) > HELD) & (mw >= mw.max(axis=0, initial=0).clip(max=HELD))


def _priced(day: Day, table: str) -> str:
    return f"da_prices {table} da_bus_prices" if day.buses else f"da_prices {table}"


def _positions(day: OptionsDay, cover_price: Floats) -> None:
    """No buyer would rather move its schedule, given the cheaper of buying and self-hedging."""
    check = day.check
    rules = day.system.market.fo
    who = day.uncertain
    tier = day.tiers.to_numpy()[:, None]
    levels = len(day.tiers) + 1
    volume = rules.volume_penalty * (tier - (levels - tier))
    worth = cover_price[:, UP] - cover_price[:, DOWN] + volume
    up, down = _holders(day.bought[who] + day.hedged[who]).swapaxes(0, 1)
    tables = _priced(day, "flex_awards")
    axes = (day.system.names[who], day.tiers, day.hours)
    what = "with the tier covered {}ward, the energy price"
    price = day.energy_dual_at[who, None]
    check.at_least(tables, what.format("up"), price, worth, axes, PRICE, up)
    check.at_most(tables, what.format("down"), price, worth, axes, PRICE, down)


def _spills(day: OptionsDay) -> None:
    check = day.check
    rules = day.system.market.fo
    axes = day.da.axes
    worth = rules.scarcity_down - rules.volume_penalty * (len(day.tiers) + 1)
    could_spill = day.system.of_kind("wind", "solar")[:, None] & (
        day.levels[:, 0] > day.spill + HELD
    )
    tables = _priced(day, "da_spill")
    what = "the energy price"
    price = day.energy_dual_at
    check.at_most(tables, f"with a spill, {what}", price, worth, axes, PRICE, day.spill > HELD)
    check.at_least(tables, f"with more to spill, {what}", price, worth, axes, PRICE, could_spill)


def _payoff_per_mwh(day: OptionsDay) -> Floats:
    """The price trigger, by [participant, direction, time]."""
    return np.maximum(SIGN * (day.rt_price_at[:, None] - by_quarter(day.offers.strike)), 0)


def _exercise(day: OptionsDay) -> tuple[Floats, Floats]:
    """The quantity trigger.

    Returns the share exercised by [direction, tier, time], and each buyer's part of the payoff by
    [buyer, direction, tier, time].
    """
    buyers = day.uncertain
    held = by_quarter(day.bought[buyers])
    levels = by_quarter(day.levels[buyers])
    accounts = [held, levels, day.actuals[buyers, None]]
    joint = day.system.market.fo.trigger == "joint"
    if joint:
        accounts = [values.sum(axis=0, keepdims=True) for values in accounts]
    holding, level, actual = accounts
    need = np.empty(holding.shape)
    need[:, UP] = level[:, 1:] - actual
    need[:, DOWN] = actual - level[:, :-1]
    called = np.minimum(holding, np.maximum(need, 0))
    claims = held if joint else called
    return ratio(called.sum(axis=0), held.sum(axis=0)), ratio(claims, claims.sum(axis=0))
