"""A product by its name, for the tests that call a market directly."""

from pyflex.products import product_of
from pyflex.settings import Market, Settings


def preset(name, market=None):
    return product_of(Settings(market=market or Market()), name)


def defined(*reserves, market=None):
    """A product called `own`, with these reserves."""
    settings = Settings(market=market or Market(), define={"own": {"reserves": reserves}})
    return product_of(settings, "own")
