"""The network that a market uses, with each participant's place on it."""

from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS, Network, Security
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.errors import InputError
from pyflex.network.contingencies import Contingencies
from pyflex.network.topology import Topology
from pyflex.settings import Market

# A state of the network is one of these, or else the number of the line that is lost. In the last
# two, the upward or the downward awards are deployed.
BASE = -3
UP = -2
DOWN = -1


def security(case: Case, market: Market) -> Security:
    """The limits that hold."""
    if market.network == "auto":
        return NO_LIMITS if case.network is None else case.network.usual
    if market.network != NO_LIMITS and case.network is None:
        raise InputError(
            case.network_fault
            or f"market.network={market.network} needs a network, and {case.name} has none. "
            "Fix: give the case `lines` or `links`, or leave market.network out."
        )
    return market.network


def sites_of(case: Case, market: Market) -> "Sites | None":
    """None on a copper plate."""
    limits = security(case, market)
    if case.network is None or limits == NO_LIMITS:
        return None
    return _sites(case.network, limits, frozenset(case.units.index))


class Sites:
    """What an engine calls buses.

    They are every bus, each resource that is spread over several, the plant at each bus that has
    units, and each transfer forward and then backward. A plant is apart from its bus, as only what
    is made there can be dumped there.

    Attributes:
        shares: by [site, bus], where a MW of it goes.
        plants: the sites of units.
        transfers: `line`, `state`, `min_mw` and `max_mw`. A link within an AC island has one, which
            flows in every state. One that `joins` two has another for each state of deployment.
        of_transfers: the site of each, by [forward or backward, transfer].
    """

    def __init__(self, network: Network, limits: Security, units: frozenset[str]) -> None:
        self.topology = topology = Topology(network)
        self.interfaces = network.interfaces
        self.shared_overloads = network.shared_overloads
        self._secure = limits == "n-1"

        rows = network.shares
        whose, names = pd.factorize(rows.participant, sort=True)
        count = len(topology.buses)
        at = topology.buses.get_indexer(pd.Index(rows.bus))
        own = sparse.csr_array((rows.share.to_numpy(float), (whose, at)), (len(names), count))
        site = own.indices[own.indptr[:-1]].astype(np.int64)
        spread = np.flatnonzero(np.diff(own.indptr) > 1)
        site[spread] = count + np.arange(len(spread))
        is_unit = names.isin(units)
        plant_buses, plant = np.unique(site[is_unit], return_inverse=True)
        self.plants = count + len(spread) + np.arange(len(plant_buses))
        site[is_unit] = self.plants[plant]
        self._site = pd.Series(site, names)

        self.transfers = _transfers(network.links, topology)
        moved = topology.between(self.transfers)
        buses = sparse.eye_array(count, format="csr")
        parts = [buses, own[spread], buses[plant_buses], -moved, moved]
        self.shares = sparse.csr_array(sparse.vstack(parts))
        first = len(self) - 2 * len(self.transfers)
        self.of_transfers = np.arange(first, len(self)).reshape(2, -1)
        self._flowing = {state: self._sites_in(state) for state in (BASE, UP, DOWN)}

    def __len__(self) -> int:
        return self.shares.shape[0]

    @cached_property
    def contingencies(self) -> Contingencies | None:
        return Contingencies(self.topology) if self._secure else None

    def of(self, participants: pd.Index) -> Ints:
        return self._site[participants].to_numpy(np.int64)

    def in_state(self, state: int) -> Flags:
        """The sites whose MW flow in a state."""
        return self._flowing.get(state, self._flowing[BASE])

    def gathered(self, *parts: tuple[Ints, Floats]) -> Floats:
        """By [site, period], the sum of some MW by [participant, period] at their sites."""
        sites, mw = map(np.concatenate, zip(*parts, strict=True))
        total = np.zeros((len(self), mw.shape[1]))
        np.add.at(total, sites, mw)
        return total

    def at_buses(self, *parts: tuple[Ints, Floats]) -> Floats:
        """The same by [bus, period]."""
        return self.shares.T @ self.gathered(*parts)

    def _sites_in(self, state: int) -> Flags:
        own = (self.transfers.state == state) | ~self.transfers.joins
        flowing = np.ones(len(self), dtype=bool)
        flowing[self.of_transfers] = own.to_numpy(bool)
        return flowing


def _transfers(links: pd.DataFrame, topology: Topology) -> pd.DataFrame:
    links = links.sort_index().reset_index()
    island = pd.Series(topology.island, topology.buses)
    links["joins"] = island.loc[links.from_bus].to_numpy() != island.loc[links.to_bus].to_numpy()
    deployed = [links[links.joins].assign(state=state) for state in (UP, DOWN)]
    return pd.concat([links.assign(state=BASE), *deployed], ignore_index=True)


_sites = lru_cache(maxsize=2)(Sites)
