"""The market as it is without a flexibility product."""

from dataclasses import dataclass

from pyflex.products.base.product import Product


@dataclass(frozen=True)
class NoProduct(Product, key="none"):
    name = full_name = "No product"
    colour = "#6b7280"
    rank = 100
    trades = False
