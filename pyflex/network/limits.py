"""The limits that have been found so far, each with its row of factors."""

import numpy as np
import pandas as pd

from pyflex.engine.tables import Floats, Ints
from pyflex.network.flowgates import flowgates_of
from pyflex.network.sites import BASE, Sites

STATE_NAMES = ("base", "up", "down")
_LOST = "out:"
_ROUNDING = 1e-11


class KnownLimits:
    """Each is a flowgate, a state, and the sign of the flow that it holds back.

    Factors are to the buses by `reference` weights. They, `limit_mw` and `circulating_mw` count in
    the limit's direction.

    Attributes:
        gate_price: by flowgate, the price of an overload.
    """

    def __init__(
        self, sites: Sites, reference: Floats, overload_price: float, last_resort_price: float
    ) -> None:
        self.sites = sites
        self.gates = gates = flowgates_of(sites)
        self.gate_price = np.full(len(gates), last_resort_price)
        self.gate_price[: len(gates.names)] = np.nan_to_num(gates.own_price, nan=overload_price)
        self._reference = reference
        self.gate, self.state, self.sign = np.zeros((3, 0), dtype=np.int64)
        self.factors = np.zeros((0, len(sites)))
        self.limit_mw, self.circulating_mw = np.zeros((2, 0))

    def __len__(self) -> int:
        return len(self.gate)

    @property
    def at_buses(self) -> Floats:
        return self.factors[:, : len(self._reference)]

    @property
    def groups(self) -> Ints:
        """For each, the limit whose overload is its own too."""
        if not self.sites.shared_overloads:
            return np.arange(len(self))
        _, first, group = np.unique(self.gate, return_index=True, return_inverse=True)
        return first[group]

    def places(self, gate: Ints, state: Ints, sign: Ints) -> Ints:
        """-1 for those that are not known."""
        known = pd.Index(self._keys(self.gate, self.state, self.sign))
        return known.get_indexer(self._keys(gate, state, sign))

    def add(self, gate: Ints, state: Ints, sign: Ints) -> Ints:
        """The places of these limits, which are added unless they are known."""
        new = np.unique(self._keys(gate, state, sign), return_index=True)[1]
        if len(new := new[self.places(gate, state, sign)[new] < 0]):
            self._append(gate[new], state[new], sign[new])
        return self.places(gate, state, sign)

    def add_island_balances(self, states: tuple[int, ...]) -> None:
        """Each is a pair of limits, one in each direction."""
        gate, state, sign = np.meshgrid(self.gates.islands, states, (1, -1), indexing="ij")
        self.add(gate.ravel(), state.ravel(), sign.ravel())

    def state_names(self) -> list[str]:
        lines = self.sites.topology.lines.index
        return [STATE_NAMES[state] if state < 0 else _LOST + lines[state] for state in self.state]

    def states_named(self, names: pd.Series) -> Ints:
        """With `base` for a state of deployment."""
        lost = self.sites.topology.lines.index.get_indexer(pd.Index(names.str[len(_LOST) :]))
        return np.where(names.str.startswith(_LOST), lost, BASE)

    def _keys(self, gate: Ints, state: Ints, sign: Ints) -> Ints:
        return ((state - BASE) * len(self.gates) + gate) * 2 + (sign > 0)

    def _append(self, gate: Ints, state: Ints, sign: Ints) -> None:
        sites = self.sites
        gates = self.gates
        factors = gates.bus_factors(gate)
        circulating = gates.circulating_mw[gate]
        limit = np.where(sign > 0, gates.most_mw[gate], -gates.least_mw[gate])
        if sites.contingencies is not None and len(rows := np.flatnonzero(state >= 0)):
            lost = state[rows]
            share = sites.contingencies.factors(gate[rows])[np.arange(len(rows)), lost]
            factors[rows] += share[:, None] * sites.topology.factors(lost)
            circulating[rows] += share * sites.topology.circulating_mw[lost]
            limit[rows] = sites.topology.emergency_mw[gate[rows]]
        factors -= (factors @ self._reference)[:, None]
        factors = gates.site_factors(gate, factors) * sign[:, None]
        factors *= [sites.in_state(each) for each in state]
        self.factors = np.vstack([self.factors, factors * (np.abs(factors) > _ROUNDING)])
        self.limit_mw = np.append(self.limit_mw, limit)
        self.circulating_mw = np.append(self.circulating_mw, sign * circulating)
        self.gate, self.state, self.sign = np.hstack(
            [[self.gate, self.state, self.sign], [gate, state, sign]]
        )
