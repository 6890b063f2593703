"""Load, wind, solar and fixed profiles in the markets.

Resources that the market cannot tell apart clear as one, and share the result by size. So no tie
between them is broken arbitrarily, and their number hardly changes the time that a solve takes.
"""

from typing import Any

import numpy as np

from pyflex.case.model import CURTAILABLE_KINDS, UNCERTAIN_KINDS, Case
from pyflex.products.base.arrays import Array, share


class Resources:
    def __init__(self, case: Case) -> None:
        kinds = case.resources.kind
        self.names = case.resources.index
        self.sign = np.where(kinds == "load", -1.0, 1.0)
        self.uncertain = kinds.isin(UNCERTAIN_KINDS).to_numpy(bool)
        self.curtailable = kinds.isin(CURTAILABLE_KINDS).to_numpy(bool)
        self.cost = case.resources.cost_usd_per_mwh.to_numpy(float)
        self._pool_prices = np.unique(self.cost[self.curtailable])
        self._members = ((self.cost == self._pool_prices[:, None]) & self.curtailable).astype(float)

    def demand(self, injections: Array) -> Array:
        """What cannot be curtailed, as demand by period."""
        return -injections[~self.curtailable].sum(axis=0)

    def supplies(
        self, injections: Array, down_price: float | None = None
    ) -> tuple[tuple[int, ...], dict[str, Any]]:
        """A supply for each cost of wind and solar. With a price, they sell flexibility down."""
        mw = self._members @ injections
        selling = {"sells_down": down_price is not None, "down_price": down_price or 0.0}
        return mw.shape, {"mw": mw, "price": self._pool_prices[:, None], **selling}

    def spread(self, pooled: Array, injections: Array) -> Array:
        """A quantity of each supply, shared among its members by what they could inject."""
        return injections * (self._members.T @ share(pooled, self._members @ injections))

    def scheduled(self, pooled: Array, injections: Array) -> Array:
        """Every resource's injection, given what the supplies were scheduled for."""
        return np.where(self.curtailable[:, None], self.spread(pooled, injections), injections)
