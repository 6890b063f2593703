"""From a product's definition to what it asks of the day-ahead market."""

from pyflex.products.catalogue import BASELINE, product_of, products_of
from pyflex.products.product import Product

__all__ = ["BASELINE", "Product", "product_of", "products_of"]
