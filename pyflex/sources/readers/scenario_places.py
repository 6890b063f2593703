"""Where on the network a sum of scenario assets lies, once it replaces a case's own resources."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.grid import without_network
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS
from pyflex.case.problems import listing, refusal
from pyflex.case.shares import in_order, mean_forecast_mw, trading_names
from pyflex.sources.files.sheet import key
from pyflex.sources.readers.scenario_files import Asset


def with_places(case: Case, base: Case, assets: Mapping[str, list[Asset]]) -> Case:
    """`case` is `base` with other resources, each the sum of its `assets`."""
    if (network := base.network) is None:
        return case
    kinds, notes = case.resources.kind, []
    sums = [name for name, own in assets.items() if any(key(a) != key(name) for _, a in own)]
    new = kinds.index[kinds.index.isin(sums) | (kinds != base.resources.kind.reindex(kinds.index))]
    everyone = case.units.index.append([case.storage.index, kinds.index, trading_names(case)])
    parts = [network.shares[network.shares.participant.isin(everyone.difference(new))]]
    for name in new:
        mw, how = _spread(base, kinds[name], [asset for _, asset in assets[name]])
        mw = mw[mw > 0].groupby(level=0, sort=False).sum()
        lacking = mw.index.difference(network.buses.index)
        if mw.empty or len(lacking):
            cause = f"nothing says where on the network {name} is"
            if len(lacking):
                cause = f"the network lacks the bus(es) {listing(lacking)} of {name}"
            fix = f"give the case a {kinds[name]} resource at a bus of the network"
            if network.usual != NO_LIMITS:
                raise refusal("system.scenarios", cause, fix)
            return without_network(case, str(refusal("system.scenarios", cause, fix)))
        notes.append(f"On the network, {name} is spread over {len(mw):,} bus(es), {how}.")
        parts.append(pd.DataFrame({"participant": name, "bus": mw.index, "share": mw / mw.sum()}))
    network = replace(network, shares=in_order(pd.concat(parts), case))
    return replace(case, network=network, notes=(*case.notes, *notes))


def _spread(base: Case, kind: str, assets: list[str]) -> tuple[pd.Series, str]:
    """MW by bus, and where they come from."""
    assert base.network is not None
    sites = (
        pd.DataFrame(columns=["kind", "site", "bus", "mw"]) if base.sites is None else base.sites
    )
    sites = sites[sites.kind == kind].set_index("bus")
    mapped, wanted = sites.site.map(key), set(map(key, assets))
    if wanted <= set(mapped):
        return sites.mw[mapped.isin(wanted)], "by the capacity that the site maps give its assets"
    own = base.resources[base.resources.kind == kind]
    if own.empty:
        return sites.mw[sites.site == ""], f"by the capacity of the source's {kind} plants"
    size = (
        own.capacity_mw if np.isfinite(own.capacity_mw).all() else mean_forecast_mw(base)[own.index]
    )
    size = size.clip(lower=0) if (size > 0).any() else pd.Series(1.0, own.index)
    shares = base.network.shares.set_index("bus")
    return shares.share * shares.participant.map(size), "like the resources that it replaces"
