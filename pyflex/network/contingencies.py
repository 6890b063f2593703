"""Flows after the loss of each one line, without the dense matrix of all their factors."""

import numpy as np
from scipy import sparse

from pyflex.engine.tables import Floats, Ints
from pyflex.network.topology import Topology

_AT_ONCE = 256
_SLIGHT = 0.005  # smaller outage factors are not kept. That only decides which lines are looked at
_SPLITS = 1e-9


class Contingencies:
    """A line takes a share of the flow of one that is lost: its outage factor."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._watched = np.flatnonzero(np.isfinite(topology.emergency_mw))
        self._lost = np.flatnonzero(topology.lines.contingency.to_numpy(bool))
        if not len(self._watched):
            self._lost = self._lost[:0]
        self._gain = np.zeros(len(topology.lines))
        large = [sparse.csc_array((len(self._watched), 0))]
        for first in range(0, len(self._lost), _AT_ONCE):
            lost = self._lost[first : first + _AT_ONCE]
            moved = topology.driven(topology.ends[lost].T.toarray())
            elsewhere = 1 - moved[lost, np.arange(len(lost))]
            self._gain[lost] = 1 / np.where(np.abs(elsewhere) > _SPLITS, elsewhere, np.inf)
            moved[lost, np.arange(len(lost))] = 0
            sizes = np.abs(moved[self._watched] * self._gain[lost])
            large.append(sparse.csc_array(np.where(sizes >= _SLIGHT, sizes, 0.0)))
        self._large = sparse.csr_array(sparse.hstack(large))
        self._rows: dict[int, Floats] = {}

    def factors(self, lines: Ints) -> Floats:
        """By [line, lost line], exactly. They are 0 for a line that is never lost."""
        new = np.array([line for line in np.unique(lines) if line not in self._rows], dtype=int)
        for first in range(0, len(new), _AT_ONCE):
            these = new[first : first + _AT_ONCE]
            rows = (self._topology.ends @ self._topology.factors(these).T).T * self._gain
            rows[np.arange(len(these)), these] = -1.0 * (self._gain[these] != 0)
            self._rows |= zip(these.tolist(), rows, strict=True)
        return np.reshape([self._rows[line] for line in lines], (len(lines), len(self._gain)))

    def straining(self, flows: Floats) -> tuple[Ints, Ints, Floats]:
        """Lines, lost lines and flows by [pair, period]: every pair that is over its limit in any
        period, and some that are not."""
        limit = self._topology.emergency_mw
        peak = np.abs(flows).max(axis=1)
        found = [(self._lost[:0], self._lost[:0], flows[:0])]
        if len(lost := self._lost):
            large = self._large.copy()
            large.data *= peak[lost][large.indices]
            most = np.maximum(large.max(axis=1).toarray().ravel(), _SLIGHT * peak[lost].max())
            suspects = self._watched[(peak - limit)[self._watched] + most > 0]
            for line in suspects:
                factor = self.factors(line[None])[0]
                these = lost[peak[line] + np.abs(factor[lost]) * peak[lost] > limit[line]]
                after = flows[line] + factor[these, None] * flows[these]
                over = np.abs(after).max(axis=1) > limit[line]
                found.append((np.full(over.sum(), line), these[over], after[over]))
        lines, lost, after = map(np.concatenate, zip(*found, strict=True))
        return lines, lost, after
