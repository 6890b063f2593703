"""A case cleared with the small factors dropped, as in UnitCommitment.jl's published runs."""

from typing import Any
from unittest.mock import patch

import numpy as np
from scipy import sparse

from benchmarks.work import Bench, markets
from pyflex.case.network import Network
from pyflex.engine.tables import Floats, Ints
from pyflex.network import sites
from pyflex.network.contingencies import Contingencies
from pyflex.network.topology import Topology

LEAST_SHIFT_FACTOR, LEAST_OUTAGE_FACTOR = 0.005, 0.001


class CutTopology(Topology):
    """Shift factors are to the file's first bus, which matters once some are dropped."""

    def __init__(self, network: Network) -> None:
        self.exact = exact = Topology(network)
        vars(self).update(vars(exact))
        first, rows = exact.buses.get_loc(network.buses.index[0]), []
        for lines in np.array_split(np.arange(len(exact.lines)), len(exact.lines) // 256 + 1):
            factors = exact.factors(lines)
            rows.append(sparse.csr_array(_cut(factors - factors[:, [first]], LEAST_SHIFT_FACTOR)))
        self._kept = sparse.csr_array(sparse.vstack(rows))

    def driven(self, injections: Floats) -> Floats:
        return self._kept @ injections

    def factors(self, lines: Ints) -> Floats:
        return self._kept[lines].toarray()


class CutContingencies(Contingencies):
    """Outage factors come from the exact shift factors."""

    def __init__(self, topology: CutTopology) -> None:
        super().__init__(topology.exact)

    def factors(self, lines: Ints) -> Floats:
        return _cut(super().factors(lines), LEAST_OUTAGE_FACTOR)


def from_file(bench: Bench, **arguments: Any) -> markets.Found:
    with patch.multiple(sites, Topology=CutTopology, Contingencies=CutContingencies):
        return markets.from_file(bench, **arguments)


def _cut(factors: Floats, least: float) -> Floats:
    return np.where(np.abs(factors) < least, 0.0, factors)
