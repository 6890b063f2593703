"""Load, wind, solar and fixed profiles in the markets.

Resources that the market cannot tell apart clear as one, and share the result by size. So no tie
between them is broken arbitrarily, and their number hardly changes the time that a solve takes.
"""

from typing import Any

import numpy as np

from pyflex.case.model import CURTAILABLE_KINDS, UNCERTAIN_KINDS, Case
from pyflex.products.arrays import Array, share


class Resources:
    def __init__(self, case: Case, site: Any = 0) -> None:
        """`site` is where each is on the network."""
        kinds = case.resources.kind
        self.names = case.resources.index
        self.sign = np.where(kinds == "load", -1.0, 1.0)
        self.uncertain = kinds.isin(UNCERTAIN_KINDS).to_numpy(bool)
        self.curtailable = kinds.isin(CURTAILABLE_KINDS).to_numpy(bool)
        self._firm = ~case.resources.get("sheddable", kinds.notna()).to_numpy(bool)
        self._firm &= ~self.uncertain
        self.cost = case.resources.cost_usd_per_mwh.to_numpy(float)
        self.site = np.zeros(len(kinds), dtype=np.int64) + site
        terms = np.column_stack([self.cost, self.site])
        self._pools = np.unique(terms[self.curtailable], axis=0)
        self._members = ((terms == self._pools[:, None]).all(axis=2) & self.curtailable) * 1.0

    @property
    def all_sheddable(self) -> bool:
        return not self._firm.any()

    def certain(self, injections: Array) -> Array:
        """Those that cannot be curtailed, and 0 for the rest."""
        return injections * ~self.curtailable[:, None]

    def sheddable(self, injections: Array) -> Array:
        """The part of each withdrawal that can be shed."""
        return np.maximum(-self.certain(injections), 0) * ~self._firm[:, None]

    def dumpable(self, injections: Array) -> Array:
        """The part of each injection that must be dumped if it cannot be used."""
        return np.maximum(self.certain(injections), 0)

    def demand(self, injections: Array) -> Array:
        """What cannot be curtailed, as demand by period."""
        return -injections[~self.curtailable].sum(axis=0)

    def supplies(self, injections: Array) -> tuple[tuple[int, ...], dict[str, Any]]:
        """A supply for each cost and site of wind and solar."""
        mw = self._members @ injections
        return mw.shape, {"mw": mw, "price": self._pools[:, :1], "bus": self._pools[:, 1:]}

    def spread(self, pooled: Array, injections: Array) -> Array:
        """A quantity of each supply, shared among its members by what they could inject."""
        return injections * (self._members.T @ share(pooled, self._members @ injections))

    def scheduled(self, pooled: Array, injections: Array) -> Array:
        """Every resource's injection, given what the supplies were scheduled for."""
        return np.where(self.curtailable[:, None], self.spread(pooled, injections), injections)
