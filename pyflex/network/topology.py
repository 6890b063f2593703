"""Lossless DC flows from one sparse factorisation."""

import numpy as np
import pandas as pd
from scipy import sparse

from pyflex.case.network import BASE_MVA, Network
from pyflex.engine.tables import Floats, Ints
from pyflex.errors import InputError


class Topology:
    """Buses and lines are in order of name, so that a case's order of rows decides nothing.

    Attributes:
        island: by bus, the number of its AC island.
        references: by island, its first bus, whose angle is 0.
    """

    def __init__(self, network: Network) -> None:
        from scipy.sparse.csgraph import connected_components
        from scipy.sparse.linalg import splu

        self.buses = network.buses.index.sort_values()
        self.lines = network.lines.sort_index()
        self.limit_mw = self.lines.limit_mw.to_numpy(float)
        self.emergency_mw = self.lines.emergency_limit_mw.to_numpy(float)
        self.ends = self.between(self.lines)
        self.island = connected_components(abs(self.ends).T @ abs(self.ends))[1]
        self.references = np.unique(self.island, return_index=True)[1]

        susceptance = 1 / self.lines.reactance_pu.to_numpy(float)
        self._by_angle = sparse.csr_array(self.ends * susceptance[:, None])
        self._free = np.delete(np.arange(len(self.buses)), self.references)
        laplacian = sparse.csc_array(self.ends.T @ self._by_angle)[self._free][:, self._free]
        try:
            self._factorised = splu(laplacian, "MMD_AT_PLUS_A", options={"SymmetricMode": True})
        except RuntimeError:
            raise InputError(
                "The network's negative reactances cancel its positive ones, so its flows have no "
                "solution. Fix: check reactance_pu in `lines`."
            ) from None
        shift = BASE_MVA * np.radians(self.lines.phase_shift_deg.to_numpy(float)) * susceptance
        self.circulating_mw = self.driven(self.ends.T @ shift[:, None])[:, 0] - shift

    def between(self, branches: pd.DataFrame) -> sparse.csr_array:
        """By [branch, bus]: 1 where it starts, and -1 where it ends."""
        count = len(branches)
        at = np.concatenate([self.buses.get_indexer(pd.Index(branches[end])) for end in _ENDS])
        entries = np.repeat([1.0, -1.0], count), (np.tile(np.arange(count), 2), at)
        return sparse.csr_array(entries, shape=(count, len(self.buses)))

    def driven(self, injections: Floats) -> Floats:
        """By [line, column], the flows that balanced injections add."""
        return self._by_angle @ self._angles(injections)

    def flows(self, injections: Floats) -> Floats:
        return self.driven(injections) + self.circulating_mw[:, None]

    def factors(self, lines: Ints) -> Floats:
        """The PTDF by [line, bus]: the flow that a MW drives on its way to the reference."""
        return self._angles(self._by_angle[lines].T.toarray()).T

    def factors_of_sums(self, weights: sparse.csr_array) -> Floats:
        """The same of sums of flows, whose `weights` are by [sum, line]."""
        return self._angles((weights @ self._by_angle).T.toarray()).T

    def _angles(self, injections: Floats) -> Floats:
        angles = np.zeros(injections.shape)
        angles[self._free] = self._factorised.solve(np.asfortranarray(injections[self._free]))
        return angles


_ENDS = ("from_bus", "to_bus")
