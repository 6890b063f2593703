"""One module a product: its settings, what it asks the market for, how it settles, its words.

Every module here is loaded with the settings, before Julia starts and also for an audit. So it
imports numpy, `validation` and the light parts of `base`, and anything else only as a type.
"""

from importlib import import_module
from pkgutil import iter_modules

from pyflex.products.base.product import Product

BASELINE = "none"
DEFAULT = ("ir", "fo")

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

# By key, with their default settings, in the order in which they are compared and drawn.
PRODUCTS = {p.key: p() for p in sorted(Product.__subclasses__(), key=lambda p: (p.rank, p.key))}
