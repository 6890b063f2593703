"""Imbalance Reserves that value a MW as FO does, to run beside those of the paper."""

from dataclasses import dataclass
from typing import Any

from pyflex.products.base.product import Product


@dataclass(frozen=True)
class MatchedReserves(Product, key="ir_matched"):
    name = "Matched IR"
    full_name = "Matched Imbalance Reserves"
    colour = "#a8841a"
    rank = 1
    variant_of = "ir"
    introduction = "Matched IR values each step of that curve as FO's buyers value the same MW."

    def within(self, market: Any) -> Product:
        return market.ir.to_be_matched().within(market)
