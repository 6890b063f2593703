"""Which products a run compares with which."""

from itertools import chain, combinations

from pyflex.products import products_of
from pyflex.settings import Settings
from pyflex.statistics.verdict import Pair

# Matched IR is there to be compared with FO, and not with the IR that it varies.
_ASIDE = ("ir", "ir_matched")


def pairs_of(settings: Settings) -> list[Pair]:
    """Every two products, those that trade first. The order of `products` does not count."""
    products = products_of(settings)
    pairs = combinations(products, 2)
    return sorted(pairs, key=lambda pair: (not products[pair[1]].trades, pair == _ASIDE))


def headline_pairs(settings: Settings) -> list[Pair]:
    """Those that a study is for: every two products that trade, or else the first pair."""
    products = products_of(settings)
    pairs = pairs_of(settings)
    trading = [pair for pair in pairs if products[pair[1]].trades and pair != _ASIDE]
    return trading or pairs[:1]


def headline_products(settings: Settings) -> list[str]:
    """The products of the headline pairs. The others are benchmark cases."""
    return list(dict.fromkeys(chain(*headline_pairs(settings))))
