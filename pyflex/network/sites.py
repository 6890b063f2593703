"""The network that a market uses, with each participant's place on it."""

from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS, Network, Security
from pyflex.engine.grid import Floats, Ints
from pyflex.errors import InputError
from pyflex.network.contingencies import Contingencies
from pyflex.network.topology import Topology
from pyflex.settings import Market


def security(case: Case, market: Market) -> Security:
    """The limits that hold."""
    if market.network == "auto":
        return NO_LIMITS if case.network is None else case.network.usual
    if market.network != NO_LIMITS and case.network is None:
        raise InputError(
            case.network_fault
            or f"market.network={market.network} needs a network, and {case.name} has none. "
            "Fix: give the case `lines`, or leave market.network out."
        )
    return market.network


def sites_of(case: Case, market: Market) -> "Sites | None":
    """None on a copper plate."""
    limits = security(case, market)
    return None if case.network is None or limits == NO_LIMITS else _sites(case.network, limits)


class Sites:
    """What an engine calls buses: every bus, then each resource that is spread over several, then
    each DC link forward, and each backward.

    Attributes:
        shares: by [site, bus], where a MW of it goes.
    """

    def __init__(self, network: Network, limits: Security) -> None:
        self.topology = topology = Topology(network)
        self.shared_overloads, self._secure = network.shared_overloads, limits == "n-1"
        self.links = network.links.sort_index()
        rows = network.shares
        whose, names = pd.factorize(rows.participant, sort=True)
        count, at = len(topology.buses), topology.buses.get_indexer(pd.Index(rows.bus))
        own = sparse.csr_array((rows.share.to_numpy(float), (whose, at)), (len(names), count))
        spread = np.flatnonzero(np.diff(own.indptr) > 1)
        site = own.indices[own.indptr[:-1]].astype(np.int64)
        site[spread] = count + np.arange(len(spread))
        self._site, moved = pd.Series(site, names), topology.between(self.links)
        self.shares = sparse.csr_array(
            sparse.vstack([sparse.eye(count), own[spread], -moved, moved])
        )
        self.of_links = count + len(spread) + np.arange(2 * len(self.links))

    @cached_property
    def contingencies(self) -> Contingencies | None:
        return Contingencies(self.topology) if self._secure else None

    def of(self, participants: pd.Index) -> Ints:
        return self._site[participants].to_numpy(np.int64)

    def at_buses(self, *parts: tuple[Ints, Floats]) -> Floats:
        """By [bus, period], the sum of some MW by [participant, period] at their sites."""
        sites, mw = map(np.concatenate, zip(*parts, strict=True))
        return self.shares[sites].T @ mw


_sites = lru_cache(maxsize=2)(Sites)
