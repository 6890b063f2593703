"""Imbalance Reserves: the operator buys day-ahead, and recovers what it can from imbalances."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pyflex.products.base.arrays import NARROWEST_MW, SIGNS, Array, Entry, ratio
from pyflex.products.base.demand import Curves
from pyflex.products.base.product import Product, Rows
from pyflex.validation import MOST_PRICE

if TYPE_CHECKING:
    from pyflex.forecast.outlook import Outlook
    from pyflex.products.base.day import Day
    from pyflex.products.base.resources import Resources


_CURVES = ("up_percentiles", "up_prices", "down_percentiles", "down_prices")


@dataclass(frozen=True)
class ImbalanceReserves(Product, key="ir"):
    """The demand curves. Step k lies between percentiles k and k + 1, outward from the median.

    If they are `matched`, a step is one of FO's tiers, and is worth what FO's buyers lose by
    leaving a MW of it to themselves.
    """

    up_percentiles: tuple[float, ...] = (50, 65, 80, 90, 95)
    up_prices: tuple[float, ...] = (1200, 1000, 800, 600)
    down_percentiles: tuple[float, ...] = (50, 35, 20, 10, 5)
    down_prices: tuple[float, ...] = (150, 125, 100, 75)
    renewable_down_price: float = 0.01
    ties: Literal["pro_rata", "cheapest", "dearest"] = "pro_rata"
    matched: bool = False

    name = "IR"
    full_name = "Imbalance Reserves"
    colour = "#d9661f"
    rank = 0
    curve_table = "ir_demand"
    introduction = (
        "Imbalance Reserves (IR) are bought by the operator on a demand curve, and charged "
        "afterwards to those with imbalances."
    )

    def _check(self) -> None:
        self._within(0, 100, "up_percentiles", "down_percentiles")
        self._within(0, MOST_PRICE, "up_prices", "down_prices", "renewable_down_price")
        for direction, sign, verb in (("up", 1, "rise"), ("down", -1, "fall")):
            edges, prices = f"{direction}_percentiles", f"{direction}_prices"
            outward = [sign * (q - 50) for q in getattr(self, edges)]
            self._need(len(outward) >= 2, edges, "have at least two values")
            ordered = outward[0] >= 0 and all(a < b for a, b in pairwise(outward))
            self._need(ordered, edges, f"{verb} away from the median, 50")
            steps = len(outward) - 1
            self._need(
                len(getattr(self, prices)) == steps,
                prices,
                f"have one price for each of the {steps} steps of {self._key}.{edges}",
            )
            falling = all(a >= b for a, b in pairwise(getattr(self, prices)))
            self._need(falling, prices, "not rise from one step to the next")

    def within(self, market: Any) -> "ImbalanceReserves":
        if not self.matched:
            return self
        fo, rule = market.fo, "lie on both sides of 50 for IR to be matched to them"
        fo._need(fo.percentiles[0] < 50 < fo.percentiles[-1], "percentiles", rule)
        tiers = list(zip(fo.percentiles, fo.percentiles[1:], fo.up_probabilities, strict=False))
        up = [(100 - low, chance * fo.scarcity_up) for low, _, chance in tiers if low < 50][::-1]
        down = [
            (100 - top, (chance - 1) * fo.scarcity_down) for _, top, chance in tiers if top > 50
        ]
        curves = {}
        for way, steps in (("up", up), ("down", down)):
            curves[f"{way}_percentiles"] = (50, *(round(edge, 9) for edge, _ in steps))
            curves[f"{way}_prices"] = tuple(round(max(0.0, usd), 9) for _, usd in steps)
        for name, derived in curves.items():
            usual = getattr(self, name) in (derived, getattr(ImbalanceReserves, name))
            self._need(usual, name, "be left out with design=matched, which derives it from FO")
        return replace(self, **curves)  # type: ignore[arg-type]

    def as_given(self) -> "ImbalanceReserves":
        return self.to_be_matched() if self.matched else self

    def to_be_matched(self) -> "ImbalanceReserves":
        usual = {name: getattr(ImbalanceReserves, name) for name in _CURVES}
        return replace(self, matched=True, **usual)

    def demand(self, resources: "Resources", outlook: "Outlook") -> Curves:
        mw = np.ascontiguousarray(np.vstack(self._widths(outlook)).T)
        price = np.array([*self.up_prices, *self.down_prices])
        upward = np.arange(len(price)) < len(self.up_prices)
        outermost = self.up_percentiles[-1], self.down_percentiles[-1]
        curves = Curves(resources, outlook, upward, mw, price, self.renewable_down_price, outermost)
        curves.ties = (self.ties, "cheapest", "dearest")
        return curves

    def tables(self, resources: "Resources", outlook: "Outlook") -> dict[str, list[Rows]]:
        rows = []
        for direction, mw in zip(SIGNS, self._widths(outlook), strict=True):
            price = np.zeros(mw.shape) + np.array(getattr(self, f"{direction}_prices"))[:, None]
            steps = {"step": np.arange(len(mw)) + 1}
            rows.append(Rows({"direction": direction}, steps, {"mw": mw, "price": price}))
        return {self.curve_table: rows}

    def _widths(self, outlook: "Outlook") -> list[Array]:
        """Upward and downward MW by [step, hour]."""
        up = np.diff(outlook.net_load(self.up_percentiles), axis=0)
        down = -np.diff(outlook.net_load(self.down_percentiles), axis=0)
        return [np.where(mw > NARROWEST_MW, mw, 0.0) for mw in (up, down)]

    def settle(self, day: "Day") -> Iterator[Entry]:
        """Sellers get price x award. An imbalance pays min(price, the hour's cost / all imbalance).

        A resource's imbalance is its available energy in the hour less its schedule. Too little
        injection calls on upward reserves, and too much on downward ones.
        """
        for direction, sign in SIGNS.items():
            item = f"flex_{direction}"
            price = day.da_price(item)
            sold = day.flex("sell", direction, range(1))[:, 0]
            cost = price * sold.sum(axis=0)
            paid = (price + day.flex_congestion(direction, range(1))[:, 0]) * sold
            yield Entry("da", item, day.hours, paid, -cost if day.on_network else None)
            if day.has_real_time:
                excess = day.hourly_mwh(day.available - day.by_interval(day.schedule))
                imbalance = np.maximum(-sign * excess, 0) * day.is_uncertain[:, None]
                rate = np.minimum(price, ratio(cost, imbalance.sum(axis=0))).clip(0)
                yield Entry("rt", item, day.hours, -rate * imbalance)

    def assumption(self) -> str:
        up, down = (", ".join(f"${p:,g}" for p in ps) for ps in (self.up_prices, self.down_prices))
        worth = f"demand curve is worth {up} a MW upward, and {down} downward."
        if self.matched:
            return f"Matched to what FO's buyers would pay, IR's {worth}"
        given = "The paper's text gives only its first two upward steps, $1,200 and $1,000."
        return f"IR's {worth} {given}"
