"""The settings of Imbalance Reserves (IR), and the two reserves that they stand for."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.definitions.reserve import Reserve, check_percentiles, check_prices
from pyflex.validation import MOST_PRICE, Section

_CURVES = ("up_percentiles", "up_prices", "down_percentiles", "down_prices")


@dataclass(frozen=True)
class ImbalanceReserves(Section, key="market.ir"):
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

    def _check(self) -> None:
        self._within(0, MOST_PRICE, "renewable_down_price")
        for direction in ("up", "down"):
            edges = f"{direction}_percentiles"
            check_percentiles(self, edges, upward=direction == "up")
            check_prices(self, f"{direction}_prices", len(getattr(self, edges)) - 1, edges)

    def reserves(self) -> tuple[Reserve, Reserve]:
        up = Reserve(
            name="flex_up",
            direction="up",
            percentiles=self.up_percentiles,
            prices=self.up_prices,
            charged_to="imbalances",
        )
        down = Reserve(
            name="flex_down",
            direction="down",
            percentiles=self.down_percentiles,
            prices=self.down_prices,
            renewable_price=self.renewable_down_price,
            charged_to="imbalances",
        )
        return up, down

    def derived(self, fo: FlexibilityOptions) -> "ImbalanceReserves":
        """Itself, with FO's valuations for its curves if it is `matched`."""
        if not self.matched:
            return self
        curves = _matched_curves(fo)
        for name, derived in curves.items():
            usual = getattr(self, name) in (derived, getattr(ImbalanceReserves, name))
            self._need(usual, name, "be left out with design=matched, which derives it from FO")
        return replace(self, **curves)

    def as_given(self) -> "ImbalanceReserves":
        """Itself, with nothing derived."""
        return self.to_be_matched() if self.matched else self

    def to_be_matched(self) -> "ImbalanceReserves":
        usual = {name: getattr(ImbalanceReserves, name) for name in _CURVES}
        return replace(self, matched=True, **usual)


def _matched_curves(fo: FlexibilityOptions) -> dict[str, Any]:
    both_sides = fo.percentiles[0] < 50 < fo.percentiles[-1]
    fo._need(both_sides, "percentiles", "lie on both sides of 50 for IR to be matched to them")
    tiers = list(zip(pairwise(fo.percentiles), fo.up_probabilities, strict=True))
    up = [(100 - low, chance * fo.scarcity_up) for (low, _), chance in tiers[::-1] if low < 50]
    down = [(100 - top, (chance - 1) * fo.scarcity_down) for (_, top), chance in tiers if top > 50]
    curves = {}
    for direction, steps in (("up", up), ("down", down)):
        curves[f"{direction}_percentiles"] = (50, *(round(edge, 9) for edge, _ in steps))
        curves[f"{direction}_prices"] = tuple(round(max(0.0, usd), 9) for _, usd in steps)
    return curves
