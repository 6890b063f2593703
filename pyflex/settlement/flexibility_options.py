"""Flexibility Options: premiums day-ahead, and payoffs when both triggers are met."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.products.arrays import INTERVAL_H, SIGNS, Array, ratio, shares
from pyflex.settlement.day import Day
from pyflex.settlement.ledger import Entry

# A marginal seller's strike equals the price but for the solver's rounding.
AT_THE_MONEY_USD_PER_MWH = 1e-6


class Options:
    """The options of one direction. Holdings are arrays of [participant, tier, hour]."""

    def __init__(self, day: Day, rules: FlexibilityOptions, direction: str) -> None:
        self.day = day
        self.rules = rules
        self.direction = direction
        self.sign = SIGNS[direction]
        self.item = f"flex_{direction}"
        self.strikes = day.strikes(direction)
        self.tiers = range(1, len(rules.percentiles))
        self.sold, self.bought = (
            day.da.options_mw(side, direction, self.tiers) for side in ("sell", "buy")
        )

    def entries(self) -> Iterator[Entry]:
        all_rent = 0.0 if self.day.on_network else None
        yield Entry("da", self.item, self.day.hours, self._premiums(), all_rent)
        if self.day.has_real_time:
            yield Entry("rt", self.item, self.day.intervals, self._payoffs())

    def uncovered(self) -> tuple[Array, Array]:
        """MWh on which each seller paid out without being dispatched to match, and the dollars."""
        exercised = self._called.sum(axis=1) * (self._moneyness > AT_THE_MONEY_USD_PER_MWH)
        redispatch = self.day.rt.mw - self.day.by_interval(self.day.da.mw)
        covered = np.maximum(self.sign * redispatch, 0)
        mwh = INTERVAL_H * np.maximum(exercised - covered, 0)
        return mwh, mwh * self._moneyness

    def basis_risk(self) -> Array:
        """Each buyer's share of the payoffs if its own price were the trigger, less its share."""
        day, part = self.day, shares(self._exercised)
        sellers = np.flatnonzero(self.sold.any(axis=(1, 2)))
        strikes, prices = day.by_interval(self.strikes[sellers]), day.rt.lmp
        missed = np.zeros(prices.shape)
        for buyer in np.flatnonzero(part.any(axis=(1, 2))):
            more = np.maximum(self.sign * (prices[buyer] - strikes), 0) - self._moneyness[sellers]
            missed[buyer] = np.einsum("rt,st,srt->t", part[buyer], more, self._called[sellers])
        return INTERVAL_H * missed

    def _premiums(self) -> Array:
        """(price -+ probability x strike) x MW sold; a tier's buyers pay it by MW bought. On a
        network each also gets or pays what its own price differs by."""
        price = self.day.da.tier_prices(self.item, self.tiers)
        up = np.array(self.rules.up_probabilities)
        probability = up if self.direction == "up" else 1 - up
        paid = (price - self.sign * (probability[:, None] * self.strikes[:, None])) * self.sold
        own = self.day.da.award_congestion(self.item, self.tiers) * (self.sold - self.bought)
        return (paid + own - shares(self.bought) * paid.sum(axis=0)).sum(axis=1)

    def _payoffs(self) -> Array:
        """Sellers pay on their part of what is exercised; buyers share it by what they exercise."""
        owed = INTERVAL_H * self._moneyness[:, None, :] * self._called
        return (shares(self._exercised) * owed.sum(axis=0) - owed).sum(axis=1)

    @cached_property
    def _moneyness(self) -> Array:
        """The price trigger: max(0, price - strike) upward, max(0, strike - price) downward."""
        strikes = self.day.by_interval(self.strikes)
        return np.maximum(self.sign * (self.day.rt.lmp - strikes), 0)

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
        levels = day.da.levels_mw(range(1, len(self.tiers) + 2))
        edges = levels[:, 1:] if self.direction == "up" else levels[:, :-1]
        depth = self.sign * (day.by_interval(edges) - day.available[:, None, :])
        held = day.by_interval(self.bought)
        if self.rules.trigger == "each":
            return np.minimum(held, np.maximum(depth, 0))
        jointly = np.maximum(depth[day.who.is_uncertain].sum(axis=0), 0)
        return shares(held) * np.minimum(held.sum(axis=0), jointly)
