"""The stored network, and its flows from the equations of bus angles."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from pyflex.audit.findings import Floats

Places = NDArray[np.intp]

BASE_MVA = 100.0
INTACT = -1  # in place of a line that is out
OUTAGES_AT_ONCE = 64
PAIRS_AT_ONCE = 20_000


class Grid:
    """Arrays by bus or by line have that axis first.

    An outage is a transfer between the line's ends, just so large that the line carries all of it.
    The rest of the grid then flows as if the line were not there.

    Attributes:
        shares: [bus, participant]. The slacks and the operator are at no bus.
        ends, link_ends: [line or link, bus], 1 where it starts and -1 where it ends.
        outages: the lines whose loss the limits must survive.
        island: by bus. `references` has each island's first bus by name.
        joins: by link, whether its ends are in two islands.
        gates: the lines, and then the interfaces. `least`, `most` and `overload_price` are theirs.
        line_weights, link_weights: [gate, line or link].
    """

    def __init__(
        self,
        case: Mapping[str, pd.DataFrame],
        names: pd.Index,
        rules: Mapping[str, Any],
        overload_price: float,
    ) -> None:
        lines = case["lines"]
        links = case["links"]
        shares = case["shares"]
        self.shared_overloads = bool(rules["shared_overloads"])
        self.buses = pd.Index(list(case["buses"].bus), name="bus")
        self.lines = pd.Index(list(lines.line), name="line")
        self.links = pd.Index(list(links.line), name="line")
        self.ends = self._ends(lines)
        self.link_ends = self._ends(links)
        places = _places(self.buses, shares.bus), _places(names, shares.participant)
        self.shares = sparse.csr_array(
            (shares.share.to_numpy(dtype=float), places), shape=(len(self.buses), len(names))
        )
        self._read_gates(case, overload_price)
        (self.emergency_limit,) = _columns(lines, "emergency_limit_mw")
        self.link_min, self.link_max = _columns(links, "min_mw", "max_mw")
        secure = {"base": False, "n-1": True}[rules["limits"]]
        self.outages = np.flatnonzero(lines.contingency.to_numpy(dtype=bool) & secure)

        reactance, shift = _columns(lines, "reactance_pu", "phase_shift_deg")
        if not (np.abs(reactance) > 0).all():
            raise ValueError("a line of case/lines has no reactance")
        self.island = connected_components(abs(self.ends).T @ abs(self.ends))[1]
        by_name = self.buses.argsort()
        self.references = by_name[np.unique(self.island[by_name], return_index=True)[1]]
        self.joins = self.link_ends @ self.island != 0
        self._mw_per_radian = BASE_MVA / reactance
        weighted = sparse.diags_array(self._mw_per_radian[:, 0]) @ self.ends
        # A reference is tied to an angle of zero. Balanced injections send nothing down that tie.
        tie = sparse.diags_array(BASE_MVA * np.isin(np.arange(len(self.buses)), self.references))
        try:
            self._angles = splu(sparse.csc_array(self.ends.T @ weighted + tie)).solve
        except RuntimeError:
            raise ValueError("the reactances of case/lines leave the angles open") from None
        pushed = self._mw_per_radian * np.radians(shift)
        self.shifted = self.driven(self.ends.T @ pushed) - pushed

    def driven(self, injections: Floats) -> Floats:
        """The flows of injections by [bus, any]. The phase shifters add `shifted` to them."""
        return self._mw_per_radian * (self.ends @ self._angles(injections))

    def at_gates(self, on_lines: Floats, transfers: Floats) -> Floats:
        """From flows by [line, any] and by [link, any]."""
        return self.line_weights @ on_lines + self.link_weights @ transfers

    def by_island(self, mw: Floats) -> Floats:
        """The sums of MW by [bus, any]."""
        total = np.zeros((len(self.references), *mw.shape[1:]))
        np.add.at(total, self.island, mw)
        return total

    def at_buses(self, mw: Floats) -> Floats:
        """From MW by [participant, time]."""
        return self.shares @ mw

    def paid_to_each(self, prices: Floats, mean: Floats) -> Floats:
        """Each participant's mean of prices by [bus, ...]. One that is at no bus has `mean`."""
        own = self.shares.T @ prices.reshape(len(prices), -1)
        own = own.reshape(len(own), *prices.shape[1:])
        own[self.shares.sum(axis=0) == 0] = mean
        return own

    def cost_of_injecting(self, shadow_prices: Floats) -> Floats:
        """What a MW sent from each bus to its reference costs, at prices by [line, time]."""
        return self._angles(self.ends.T @ (self._mw_per_radian * shadow_prices))

    def taken_over(self, lines: Places, outages: Places) -> Floats:
        """For each pair, the share of the lost line's flow that moves to the other line."""
        shares = np.zeros(len(lines))
        for lost, moved in self._losses(np.unique(outages[outages != INTACT])):
            rows = np.isin(outages, lost)
            shares[rows] = moved[lines[rows], np.searchsorted(lost, outages[rows])]
        return shares

    def overloads_in_outages(self, flows: Floats) -> Iterator[tuple[Places, Floats]]:
        """Lines, each with its MW over the limit by time in one outage. No overload is left out."""
        peak = np.abs(flows).max(axis=1, keepdims=True)
        room = self.emergency_limit - peak
        for lost, moved in self._losses(self.outages):
            pairs = np.argwhere(np.abs(moved) * peak[lost].T > room)
            for first in range(0, len(pairs), PAIRS_AT_ONCE):
                lines, at = pairs[first : first + PAIRS_AT_ONCE].T
                after = flows[lines] + moved[lines, at, None] * flows[lost[at]]
                yield lines, np.maximum(np.abs(after) - self.emergency_limit[lines], 0)

    def _losses(self, outages: Places) -> Iterator[tuple[Places, Floats]]:
        """Some outages, and the change by [line, outage] for each MW that the lost line carried."""
        for first in range(0, len(outages), OUTAGES_AT_ONCE):
            lost = outages[first : first + OUTAGES_AT_ONCE]
            moved = self.driven(self.ends[lost].toarray().T)
            itself = (lost, np.arange(len(lost)))
            around = 1 - moved[itself]
            if (splits := np.abs(around) < 1e-10).any():
                line = self.lines[lost[splits][0]]
                raise ValueError(f"the loss of {line} splits the grid of case/lines")
            moved /= around
            moved[itself] = -1
            yield lost, moved

    def _read_gates(self, case: Mapping[str, pd.DataFrame], overload_price: float) -> None:
        lines = case["lines"]
        alone = lines.assign(
            interface=lines.line, weight=1.0, min_mw=-lines.limit_mw, max_mw=lines.limit_mw
        )
        columns = ["interface", "line", "weight", "min_mw", "max_mw", "overload_usd_per_mwh"]
        parts = [alone, *([case["interfaces"]] if "interfaces" in case else [])]
        members = pd.concat([part.reindex(columns=columns) for part in parts])
        gates = members.drop_duplicates("interface")
        self.gates = pd.Index(list(gates.interface), name="line")
        self.least, self.most, own_price = _columns(gates, *columns[3:])
        self.overload_price = np.nan_to_num(own_price, nan=overload_price)
        branches = self.lines.append(self.links)
        places = _places(self.gates, members.interface), _places(branches, members.line)
        weights = sparse.csr_array(
            (members.weight.to_numpy(dtype=float), places), shape=(len(gates), len(branches))
        )
        self.line_weights = weights[:, : len(self.lines)]
        self.link_weights = weights[:, len(self.lines) :]

    def _ends(self, rows: pd.DataFrame) -> sparse.csr_array:
        buses = _places(self.buses, pd.concat([rows.from_bus, rows.to_bus]))
        entries = np.repeat([1.0, -1.0], len(rows)), (np.tile(np.arange(len(rows)), 2), buses)
        return sparse.csr_array(entries, shape=(len(rows), len(self.buses)))


def _places(index: pd.Index, names: pd.Series) -> Places:
    places = index.get_indexer(pd.Index(names))
    if (places < 0).any():
        raise ValueError(f"the case has no {index.name} {names[places < 0].iloc[0]}")
    return places


def _columns(rows: pd.DataFrame, *names: str) -> list[Floats]:
    return [rows[name].to_numpy(dtype=float)[:, None] for name in names]
