"""A yardstick: no product, and a day-ahead market that knows each hour's load, wind and solar."""

from dataclasses import dataclass

from pyflex.products.base.product import Product


@dataclass(frozen=True)
class PerfectForesight(Product, key="perfect"):
    name = full_name = "Perfect foresight"
    colour = "#3d7a6c"
    rank = 101
    trades = False
    knows_actuals = True
