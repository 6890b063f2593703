"""Flexibility Options: premiums day-ahead, and payoffs when both triggers are met."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from pyflex.products.base.arrays import (
    INTERVAL_H,
    NARROWEST_MW,
    SIGNS,
    Array,
    Entry,
    ratio,
    share,
    shares,
)
from pyflex.products.base.demand import Awards, Demand
from pyflex.products.base.product import Product, Rows
from pyflex.validation import MOST_PRICE

if TYPE_CHECKING:
    from pyflex.engine.solution import Solution
    from pyflex.forecast.outlook import Outlook
    from pyflex.products.base.day import Day
    from pyflex.products.base.resources import Resources

# A marginal seller's strike equals the price but for the solver's rounding.
AT_THE_MONEY_USD_PER_MWH = 1e-6


@dataclass(frozen=True)
class FlexibilityOptions(Product, key="fo"):
    """The tiers and their terms: the paper's q, M, VC-up and VC-down."""

    percentiles: tuple[float, ...] = (5, 10, 20, 35, 50, 65, 80, 90, 95)
    volume_penalty: float = 2.8
    scarcity_up: float = 225.0
    scarcity_down: float = 0.0
    probability: Literal["lower", "midpoint"] = "lower"
    trigger: Literal["joint", "each"] = "joint"

    name = "FO"
    full_name = "Flexibility Options"
    colour = "#1f6cb0"
    rank = 2
    operator_buys = False
    introduction = (
        "Flexibility Options (FO) are bought day-ahead by load, wind and solar, and pay off when "
        "their output and the real-time price both cross a trigger."
    )
    notes: ClassVar[dict[str, str]] = {
        "prices": "For FO that is the premium, which is the price less the expected cost of "
        "delivering.",
        "up_price_duration": "For FO, the highest price among the tiers that traded; it includes "
        "the seller's expected cost of delivering.",
        "day_flexibility_prices": "FO's tier 1 is at the highest net load. Its prices include the "
        "expected cost of delivering, so a downward price, which holds a saving, is usually "
        "negative.",
    }

    def _check(self) -> None:
        self._within(0, 100, "percentiles")
        self._need(2 <= len(self.percentiles) <= 101, "percentiles", "have 2 to 101 values")
        self._need(all(a < b for a, b in pairwise(self.percentiles)), "percentiles", "rise")
        self._within(0, MOST_PRICE, "volume_penalty", "scarcity_up")
        self._within(-MOST_PRICE, MOST_PRICE, "scarcity_down")
        self._need(
            self.scarcity_down <= self.scarcity_up,
            "scarcity_down",
            f"be at most market.fo.scarcity_up ({self.scarcity_up:g})",
        )

    @property
    def up_probabilities(self) -> tuple[float, ...]:
        """The chance that each tier's upward option is exercised. Downward is one less this."""
        weight = 0.5 if self.probability == "midpoint" else 0.0
        pairs = zip(self.percentiles, self.percentiles[1:], strict=False)
        return tuple((low + weight * (high - low)) / 100 for low, high in pairs)

    def demand(self, resources: "Resources", outlook: "Outlook") -> Demand:
        return Buyers(self, resources, outlook)

    def tables(self, resources: "Resources", outlook: "Outlook") -> dict[str, list[Rows]]:
        mw = outlook.levels(self.percentiles)[resources.uncertain].transpose(0, 2, 1)
        names, levels = resources.names[resources.uncertain], np.arange(mw.shape[2]) + 1
        values = {"percentile": np.zeros(mw.shape) + self.percentiles, "mw": mw}
        return {"da_levels": [Rows({}, {"participant": names, "level": levels}, values)]}

    def settle(self, day: "Day") -> list[Entry]:
        return [entry for direction in SIGNS for entry in Options(day, self, direction).entries()]

    def uncovered(self, day: "Day") -> list[tuple[Array, Array]]:
        return [Options(day, self, direction).uncovered() for direction in SIGNS]

    def basis_risk(self, day: "Day") -> list[Array]:
        return [Options(day, self, direction).basis_risk() for direction in SIGNS]

    def assumption(self) -> str:
        trigger = "as one account" if self.trigger == "joint" else "each alone"
        return (
            f"FO has {len(self.percentiles) - 1} tiers and a volume penalty of "
            f"${self.volume_penalty:g}/MW. Load, wind and solar trigger their options "
            f"{trigger}. A buyer that hedges an upward imbalance itself values it at "
            f"${self.scarcity_up:,g}/MWh."
        )


class Buyers(Demand):
    """Load, wind and solar choose their schedule and cover every tier, as one buyer a site."""

    def __init__(
        self, rules: FlexibilityOptions, resources: "Resources", outlook: "Outlook"
    ) -> None:
        super().__init__(resources, outlook)
        levels, up = outlook.levels(rules.percentiles), np.array(rules.up_probabilities)
        widths = np.diff(levels, axis=1).transpose(0, 2, 1)
        self._widths = np.where(widths.sum(axis=0) > NARROWEST_MW, widths, 0.0)
        self._lowest = levels[:, 0]
        self._spillable = np.maximum(self._lowest, 0) * resources.curtailable[:, None]
        pooled, hours = self._widths.sum(axis=0), len(self.hours)
        self.wanted, self.tiers = (pooled, pooled), np.arange(len(up)) + 1
        self.options = {
            "standby": True,
            "volume_penalty": rules.volume_penalty,
            "self_up_price": rules.scarcity_up,
            "self_down_price": rules.scarcity_down,
        }
        sites = np.unique(resources.site[resources.uncertain] if resources.uncertain.any() else [0])
        self._pool = np.minimum(np.searchsorted(sites, resources.site), len(sites) - 1)
        self._count, uncertain = len(sites), resources.uncertain[:, None]
        self.certain = self.median * ~uncertain
        self.sheddable = resources.sheddable(levels[:, -1])
        self.dumpable = resources.dumpable(self._lowest)
        buyers = {
            "bus": sites[:, None],
            "lowest_mw": self._pooled(self._lowest * uncertain),
            "spill_max_mw": self._pooled(self._spillable),
        }
        self.tables = {
            "periods": ((hours,), {"demand_mw": -self.median[~resources.uncertain].sum(axis=0)}),
            "tiers": (pooled.shape, {"up_probability": up, "down_probability": 1 - up}),
            "buyers": ((len(sites), hours), buyers),
            "widths": ((len(sites), *pooled.shape), {"mw": self._pooled(self._widths)}),
        }
        # The cost of a schedule and of its expected imbalances add up to that of expected output.
        expected = self._lowest + self._widths @ (1 - up)
        self.constant_usd = float(resources.cost @ expected.sum(axis=1))

    def awards(self, solution: "Solution") -> Awards:
        pool, own = solution.hedges, self._pool
        part = share(self._widths, self._pooled(self._widths)[own])
        hedges = {
            ("buy", "up"): part * pool.buy_up_mw[own],
            ("buy", "down"): part * pool.buy_down_mw[own],
            ("self", "up"): part * pool.self_up_mw[own],
            ("self", "down"): part * pool.self_down_mw[own],
        }
        part = share(self._spillable, self._pooled(self._spillable)[own])
        spill = part * solution.buyer_results.spill_mw[own]
        mw = self._lowest + (hedges["buy", "up"] + hedges["self", "up"]).sum(axis=2) - spill
        return Awards(mw, spill, hedges)

    def _pooled(self, mw: Array) -> Array:
        total = np.zeros((self._count, *mw.shape[1:]))
        np.add.at(total, self._pool, mw)
        return total


class Options:
    """The options of one direction. Holdings are arrays of [participant, tier, hour]."""

    def __init__(self, day: "Day", rules: FlexibilityOptions, direction: str) -> None:
        self.day = day
        self.rules = rules
        self.direction = direction
        self.sign = SIGNS[direction]
        self.item = f"flex_{direction}"
        self.strikes = day.strikes(direction)
        self.tiers = range(1, len(rules.percentiles))
        self.sold, self.bought = (day.flex(side, direction, self.tiers) for side in ("sell", "buy"))

    def entries(self) -> Iterator[Entry]:
        all_rent = 0.0 if self.day.on_network else None
        yield Entry("da", self.item, self.day.hours, self._premiums(), all_rent)
        if self.day.has_real_time:
            yield Entry("rt", self.item, self.day.intervals, self._payoffs())

    def uncovered(self) -> tuple[Array, Array]:
        """MWh on which each seller paid out without being dispatched to match, and the dollars."""
        exercised = self._called.sum(axis=1) * (self._moneyness > AT_THE_MONEY_USD_PER_MWH)
        covered = np.maximum(self.sign * self.day.redispatch, 0)
        mwh = INTERVAL_H * np.maximum(exercised - covered, 0)
        return mwh, mwh * self._moneyness

    def basis_risk(self) -> Array:
        """Each buyer's share of the payoffs if its own price were the trigger, less its share."""
        day, part = self.day, shares(self._exercised)
        sellers = np.flatnonzero(self.sold.any(axis=(1, 2)))
        strikes, prices = day.by_interval(self.strikes[sellers]), day.energy_price("rt")
        missed = np.zeros(prices.shape)
        for buyer in np.flatnonzero(part.any(axis=(1, 2))):
            more = np.maximum(self.sign * (prices[buyer] - strikes), 0) - self._moneyness[sellers]
            missed[buyer] = np.einsum("rt,st,srt->t", part[buyer], more, self._called[sellers])
        return INTERVAL_H * missed

    def _premiums(self) -> Array:
        """(price -+ probability x strike) x MW sold; a tier's buyers pay it by MW bought. On a
        network each also gets or pays what its own price differs by."""
        price = self.day.flex_price(self.direction, self.tiers)
        up = np.array(self.rules.up_probabilities)
        probability = up if self.direction == "up" else 1 - up
        paid = (price - self.sign * (probability[:, None] * self.strikes[:, None])) * self.sold
        own = self.day.flex_congestion(self.direction, self.tiers) * (self.sold - self.bought)
        return (paid + own - shares(self.bought) * paid.sum(axis=0)).sum(axis=1)

    def _payoffs(self) -> Array:
        """Sellers pay on their part of what is exercised; buyers share it by what they exercise."""
        owed = INTERVAL_H * self._moneyness[:, None, :] * self._called
        return (shares(self._exercised) * owed.sum(axis=0) - owed).sum(axis=1)

    @cached_property
    def _moneyness(self) -> Array:
        """The price trigger: max(0, price - strike) upward, max(0, strike - price) downward."""
        strikes = self.day.by_interval(self.strikes)
        return np.maximum(self.sign * (self.day.energy_price("rt") - strikes), 0)

    @cached_property
    def _called(self) -> Array:
        """Each seller's MW times the share of its tier that the buyers exercise."""
        bought = self.day.by_interval(self.bought.sum(axis=0))
        return ratio(self._exercised.sum(axis=0), bought) * self.day.by_interval(self.sold)

    @cached_property
    def _exercised(self) -> Array:
        """The quantity trigger: MW by which a buyer is short of a tier's top, or over its bottom.

        It is capped by what the buyer holds. The joint account has every load, wind and solar
        resource in it, even one that holds nothing, and is shared out by holdings.
        """
        day = self.day
        levels = day.by_level("da_levels", range(1, len(self.tiers) + 2))
        edges = levels[:, 1:] if self.direction == "up" else levels[:, :-1]
        depth = self.sign * (day.by_interval(edges) - day.available[:, None, :])
        held = day.by_interval(self.bought)
        if self.rules.trigger == "each":
            return np.minimum(held, np.maximum(depth, 0))
        jointly = np.maximum(depth[day.is_uncertain].sum(axis=0), 0)
        return shares(held) * np.minimum(held.sum(axis=0), jointly)
