"""Problems are solved in order of name, so that a case's order of rows decides nothing."""

from typing import TypeVar

import numpy as np

from pyflex.engine.tables import Bundle
from pyflex.markets.fleet import Fleet

Tables = TypeVar("Tables", bound=Bundle)


class NameOrder:
    """`units` and `stores` are the case's rows in order.

    Without `with_units`, the caller takes the units' rows itself.
    """

    def __init__(self, fleet: Fleet, with_units: bool) -> None:
        self.units = np.argsort(fleet.case.units.index.to_numpy(str))
        self.stores = np.argsort(fleet.case.storage.index.to_numpy(str))
        services = np.argsort(fleet.reserves.names.to_numpy(str))
        orders = {"store": self.stores, "service": services, "member": services}
        orders |= {"unit": self.units} if with_units else {}
        self._orders = {axis: rows for axis, rows in orders.items() if (np.diff(rows) < 0).any()}
        self._back = {axis: np.argsort(rows) for axis, rows in self._orders.items()}

    def sorted(self, tables: Tables) -> Tables:
        return tables.along(self._orders)

    def restored(self, tables: Tables) -> Tables:
        return tables.along(self._back)
