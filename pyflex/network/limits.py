"""The limits that have been found so far, each with its row of factors."""

import numpy as np
import pandas as pd

from pyflex.engine.grid import Floats, Ints
from pyflex.network.sites import Sites

# A state is one of these, or else the number of the line that is lost.
BASE, UP, DOWN = -3, -2, -1
_NAMES = ("base", "up", "down")
_LOST = "out:"
_ROUNDING = 1e-11


class KnownLimits:
    """Each is a line, a state, and the sign of the flow that it holds back. Factors are to the
    buses by `reference` weights, and they and `circulating_mw` count in the limit's direction."""

    def __init__(self, sites: Sites, reference: Floats) -> None:
        self.sites, self._reference = sites, reference
        self.line, self.state, self.sign = np.zeros((3, 0), dtype=np.int64)
        self.factors = np.zeros((0, sites.shares.shape[0]))
        self.limit_mw, self.circulating_mw = np.zeros((2, 0))

    def __len__(self) -> int:
        return len(self.line)

    @property
    def at_buses(self) -> Floats:
        return self.factors[:, : len(self._reference)]

    @property
    def groups(self) -> Ints:
        """For each, the limit whose overload is its own too."""
        if not self.sites.shared_overloads:
            return np.arange(len(self))
        _, first, group = np.unique(self.line, return_index=True, return_inverse=True)
        return first[group]

    def places(self, line: Ints, state: Ints, sign: Ints) -> Ints:
        """-1 for those that are not known."""
        known = pd.Index(self._keys(self.line, self.state, self.sign))
        return known.get_indexer(self._keys(line, state, sign))

    def add(self, line: Ints, state: Ints, sign: Ints) -> Ints:
        """The places of these limits, which are added unless they are known."""
        new = np.unique(self._keys(line, state, sign), return_index=True)[1]
        if len(new := new[self.places(line, state, sign)[new] < 0]):
            self._append(line[new], state[new], sign[new])
        return self.places(line, state, sign)

    def state_names(self) -> list[str]:
        lines = self.sites.topology.lines.index
        return [_NAMES[state] if state < 0 else _LOST + lines[state] for state in self.state]

    def states_named(self, names: pd.Series) -> Ints:
        """With `base` for a state of deployment."""
        lost = self.sites.topology.lines.index.get_indexer(pd.Index(names.str[len(_LOST) :]))
        return np.where(names.str.startswith(_LOST), lost, BASE)

    def _keys(self, line: Ints, state: Ints, sign: Ints) -> Ints:
        return ((state - BASE) * len(self.sites.topology.lines) + line) * 2 + (sign > 0)

    def _append(self, line: Ints, state: Ints, sign: Ints) -> None:
        topology, contingencies = self.sites.topology, self.sites.contingencies
        factors, circulating = topology.factors(line), topology.circulating_mw[line]
        if contingencies is not None and len(rows := np.flatnonzero(state >= 0)):
            share = contingencies.factors(line[rows])[np.arange(len(rows)), state[rows]]
            factors[rows] += share[:, None] * topology.factors(state[rows])
            circulating[rows] += share * topology.circulating_mw[state[rows]]
        factors -= (factors @ self._reference)[:, None]
        factors = (self.sites.shares @ factors.T).T * sign[:, None]
        limit = np.where(state >= 0, topology.emergency_mw[line], topology.limit_mw[line])
        self.factors = np.vstack([self.factors, factors * (np.abs(factors) > _ROUNDING)])
        self.limit_mw = np.append(self.limit_mw, limit)
        self.circulating_mw = np.append(self.circulating_mw, sign * circulating)
        self.line, self.state, self.sign = np.hstack(
            [[self.line, self.state, self.sign], [line, state, sign]]
        )
