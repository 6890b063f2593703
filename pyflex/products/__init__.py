"""From a product's definition to what it asks of the day-ahead market."""

from pyflex.products.catalogue import BASELINE, PRODUCTS, product_of, products_of
from pyflex.products.product import Product

__all__ = ["BASELINE", "PRODUCTS", "Product", "product_of", "products_of"]
