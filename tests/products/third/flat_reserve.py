"""A third product, whole: so many MW upward in every hour, and load pays for them."""

from dataclasses import dataclass

import numpy as np

from pyflex.products.base.arrays import Entry
from pyflex.products.base.demand import Curves
from pyflex.products.base.product import Product


@dataclass(frozen=True)
class FlatReserve(Product, key="flat"):
    mw: float = 10.0
    price: float = 500.0

    name = "Flat"
    full_name = "Flat Reserve"
    colour = "#8a3b63"
    introduction = "A Flat Reserve is the same in every hour, and load pays for it."

    def _check(self):
        self._positive(1e6, "mw", "price")

    def demand(self, resources, outlook):
        mw = np.full((len(outlook.hours), 1), self.mw)
        return Curves(resources, outlook, np.array([True]), mw, np.array([self.price]))

    def settle(self, day):
        paid = day.da_price("flex_up") * day.flex("sell", "up", range(1)).sum(axis=1)
        yield Entry("da", "flex_up", day.hours, day.charged_to_load(paid, day.schedule))

    def assumption(self):
        return f"The Flat Reserve is {self.mw:g} MW."
