"""The rules under which one product of a run was cleared and settled."""

from dataclasses import dataclass

import numpy as np

from pyflex.definitions.reserve import Reserve
from pyflex.settings import Market, Settings


@dataclass(frozen=True)
class Design:
    """
    Attributes:
        preset: the preset that the product is, or is `like`. It is empty for a user's reserves.
        defined: those reserves, or those of an operator's product.
        settlement: the name of the user's class that settled it, if one did. It is never run here.
    """

    market: Market
    preset: str = "none"
    defined: tuple[Reserve, ...] = ()
    settlement: str | None = None

    @classmethod
    def of(cls, settings: Settings, product: str) -> "Design":
        market = settings.market_of(product)
        root = settings.lineage(product)[-1]
        preset = "" if root in settings.define else root
        name = settings.settled_by(product)
        settlement = settings.define[name].settlement if name else None
        return cls(market, preset, settings.reserves_of(product), settlement)

    @property
    def is_ir(self) -> bool:
        return self.preset in ("ir", "ir_matched")

    @property
    def is_fo(self) -> bool:
        return self.preset == "fo"

    @property
    def knows_actuals(self) -> bool:
        return self.preset == "perfect"

    @property
    def has_virtual_bids(self) -> bool:
        return bool(self.market.virtuals) and not self.knows_actuals

    @property
    def has_ruc(self) -> bool:
        return bool(self.market.reliability.enabled) or self.knows_actuals

    @property
    def reserves(self) -> tuple[Reserve, ...]:
        """What the operator buys, beside the case's ancillary services."""
        return imbalance_reserves(self.market) if self.is_ir else self.defined

    @property
    def items(self) -> list[str]:
        """The product's own items in the ledger."""
        if self.is_fo:
            return ["flex_up", "flex_down"]
        return [reserve.name for reserve in self.reserves]


def imbalance_reserves(market: Market) -> tuple[Reserve, Reserve]:
    """IR is two reserves that are charged to imbalances. Wind and solar may sell the downward."""
    ir = market.ir
    up = (ir.up_percentiles, ir.up_prices)
    down = (ir.down_percentiles, ir.down_prices)
    if ir.matched:
        up, down = _matched_curves(market)
    upward = Reserve("flex_up", "up", percentiles=up[0], prices=up[1], charged_to="imbalances")
    downward = Reserve(
        "flex_down",
        "down",
        percentiles=down[0],
        prices=down[1],
        renewable_price=ir.renewable_down_price,
        charged_to="imbalances",
    )
    return upward, downward


def _matched_curves(market: Market) -> list[tuple[tuple[float, ...], tuple[float, ...]]]:
    """Percentiles and prices, up and then down: a step for each of FO's tiers, worth what a buyer
    expects to lose by hedging it alone."""
    fo = market.fo
    levels = np.array(fo.percentiles, dtype=float)
    lower = levels[:-1]
    upper = levels[1:]
    chance = ((lower + upper) / 2 if fo.probability == "midpoint" else lower) / 100
    short = lower < 50
    long = upper > 50
    up = (100 - lower[short][::-1], fo.scarcity_up * chance[short][::-1])
    down = (100 - upper[long], np.maximum(-fo.scarcity_down * (1 - chance[long]), 0))
    return [((50.0, *edges.tolist()), tuple(prices.tolist())) for edges, prices in (up, down)]
