"""Every quantity that a network holds between limits, as a linear function of injections."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from pyflex.engine.tables import Floats, Ints
from pyflex.network.sites import Sites

_PRICE = "overload_usd_per_mwh"


class Flowgates:
    """Lines, then interfaces, then islands, then plants.

    An island's net injection is 0. The first island needs no flowgate, as the system balances. A
    plant's net output, after what is dumped there, is at least 0.

    Attributes:
        names: those of the lines and interfaces. Only these may be overloaded.
        own_price: the overload price of each of those, and NaN for the market's.
        least_mw, most_mw: the limits while every line is in service.
        circulating_mw: what phase shifters alone drive.
    """

    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        topology = sites.topology
        lines = topology.lines
        columns = ["interface", "line", "weight", "min_mw", "max_mw", _PRICE]
        members = pd.DataFrame(columns=columns) if sites.interfaces is None else sites.interfaces
        interfaces = members.groupby("interface").first()
        self.names = lines.index.append(interfaces.index).astype("str")
        self.own_price = np.concatenate(
            [rows.reindex(columns=[_PRICE])[_PRICE].to_numpy(float) for rows in (lines, interfaces)]
        )
        self.islands = len(self.names) + np.arange(len(topology.references) - 1)
        self.plants = len(self.names) + len(self.islands) + np.arange(len(sites.plants))
        self.least_mw = np.zeros(len(self))
        self.most_mw = np.zeros(len(self))
        named = slice(len(self.names))
        self.least_mw[named] = np.append(-topology.limit_mw, interfaces.min_mw.to_numpy(float))
        self.most_mw[named] = np.append(topology.limit_mw, interfaces.max_mw.to_numpy(float))
        self.most_mw[self.plants] = np.inf

        members = members.assign(gate=self.names.get_indexer(pd.Index(members.interface)))
        self._of_lines = self._line_weights(members)
        self._of_sites = self._site_weights(members)
        others = np.flatnonzero(topology.island > 0)
        island_gates = self.islands[topology.island[others] - 1]
        self._of_buses = self._matrix(1.0, island_gates, others, len(topology.buses))
        self.circulating_mw = self._of_lines @ topology.circulating_mw

    def __len__(self) -> int:
        return len(self.names) + len(self.islands) + len(self.plants)

    def driven(self, injections: Floats) -> Floats:
        """By [flowgate, column], what injections by [site, column] add to the flows."""
        at_buses = self._sites.shares.T @ injections
        on_lines = self._sites.topology.driven(at_buses)
        return self._of_lines @ on_lines + self._of_buses @ at_buses + self._of_sites @ injections

    def flows(self, injections: Floats, state: int) -> Floats:
        """By [flowgate, period], in a state that has every line in service."""
        flowing = injections * self._sites.in_state(state)[:, None]
        return self.driven(flowing) + self.circulating_mw[:, None]

    def bus_factors(self, gates: Ints) -> Floats:
        """By [flowgate, bus], the flow that a MW drives."""
        through_lines = self._sites.topology.factors_of_sums(self._of_lines[gates])
        return through_lines + self._of_buses[gates].toarray()

    def site_factors(self, gates: Ints, bus_factors: Floats) -> Floats:
        """The same by [flowgate, site]."""
        return (self._sites.shares @ bus_factors.T).T + self._of_sites[gates].toarray()

    def _line_weights(self, members: pd.DataFrame) -> sparse.csr_array:
        lines = self._sites.topology.lines.index
        own = members[members.line.isin(lines)]
        every = np.arange(len(lines))
        at = lines.get_indexer(pd.Index(own.line))
        of_interfaces = self._matrix(own.weight.to_numpy(float), own.gate, at, len(lines))
        return self._matrix(1.0, every, every, len(lines)) + of_interfaces

    def _site_weights(self, members: pd.DataFrame) -> sparse.csr_array:
        """Each plant's own, and those of the links in interfaces."""
        sites = self._sites
        weights = self._matrix(1.0, self.plants, sites.plants, len(sites))
        transfers = sites.transfers[["line"]].astype("str").reset_index(names="transfer")
        own = members.astype({"line": "str"}).merge(transfers, on="line")
        for sign, way in zip((1.0, -1.0), sites.of_transfers, strict=True):
            signed = sign * own.weight.to_numpy(float)
            weights += self._matrix(signed, own.gate, way[own.transfer], len(sites))
        return weights

    def _matrix(
        self, values: Floats | float, gates: Ints | pd.Series, columns: Ints, width: int
    ) -> sparse.csr_array:
        entries = np.zeros(len(columns)) + values
        return sparse.csr_array((entries, (np.asarray(gates), columns)), (len(self), width))


flowgates_of = lru_cache(maxsize=2)(Flowgates)
