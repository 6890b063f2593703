"""Small random meshed grids under the random systems, and their flows by bus angles."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.build import make_case
from tests.properties.systems import random_market


def nodal_market(seed, **others):
    """An overload is sometimes cheaper than a start, and sometimes dearer than lost load."""
    rng = np.random.default_rng([seed, 3])
    drawn = {
        "network": ("base", "n-1")[seed % 2],
        "deployment_factor": float(rng.choice([1, 1, 1, 0.5, 0])),
        "overload_price": float(rng.choice([5000, 5000, 45])),
        "lost_load_price": float(rng.choice([9000, 1000])),
    }
    return random_market(seed, **drawn | others)


def on_grid(case, seed, buses=5, rating=0.5, shuffled=False, islands=1):
    """`rating` scales every limit. `shuffled` writes the same grid in another order and sense.

    With several `islands`, the lines between them become links, and there are interfaces.
    """
    rng, size = np.random.default_rng([seed, 4]), case.units.pmax_mw.sum()
    names = [f"N{number}" for number in range(buses)]
    lines, links = _lines(rng, names, size * rating), _links(rng, names, size)
    shares = pd.DataFrame(
        (name, bus, share)
        for name in case.resources.index
        for count in [rng.integers(2, buses + 1) if name == "town" else rng.integers(1, 3)]
        for bus, share in zip(
            rng.choice(names, count, replace=False), rng.dirichlet([3] * count), strict=True
        )
    ).set_axis(["resource", "bus", "share"], axis=1)
    units = case.units[["pmax_mw"]].assign(cost_usd_per_mwh=1.0)
    stores = case.storage[["power_mw", "energy_mwh"]]
    units, stores = (t.assign(bus=rng.choice(names, len(t))).reset_index() for t in (units, stores))
    shared = bool(rng.random() < 0.4)
    interfaces = None
    if islands > 1:
        lines, links = _split(rng, names, lines, links, islands, size * rating)
        interfaces = _interfaces(rng, [*lines.line, *links.line], size * rating)
    if shuffled:
        if interfaces is not None:
            interfaces = interfaces.assign(weight=-interfaces.weight)[::-1].reset_index(drop=True)
        names, shares = names[::-1], shares[::-1]
        lines, links = _turned(lines).sample(frac=1, random_state=seed), _turned(links)[::-1]
        lines = lines.assign(phase_shift_deg=-lines.phase_shift_deg)
        links = links.assign(min_mw=-links.max_mw, max_mw=-links.min_mw)
    bidders = {}
    if case.bids is not None:
        homes = {name: rng.choice(names) for name in case.bids.bidder.unique()}
        bidders["bids"] = case.bids.assign(bus=case.bids.bidder.map(homes))
    if case.traders is not None:
        bidders["traders"] = case.traders.reset_index()
    stand_in = make_case(
        **bidders,
        units=units,
        storage=stores if len(stores) else None,
        resources=case.resources[["kind"]].reset_index(),
        forecast=case.forecast,
        buses=pd.DataFrame({"bus": names}),
        lines=lines.reset_index(drop=True),
        links=links.reset_index(drop=True) if len(links) else None,
        interfaces=interfaces,
        shares=shares.reset_index(drop=True),
        shared_overloads=shared,
    )
    return replace(case, network=stand_in.network)


def _turned(table):
    return table.assign(from_bus=table.to_bus, to_bus=table.from_bus)


def _lines(rng, names, size):
    """A ring with chords and a parallel line, and a spur to the last bus."""
    ring = names[:-1]
    ends = list(zip(ring, np.roll(ring, 1), strict=True))
    ends += [tuple(rng.choice(ring, 2, replace=False)) for _ in range(len(names) // 3)]
    ends += [ends[1][::-1], (names[-1], rng.choice(ring))]
    count = len(ends)
    reactance = rng.uniform(0.05, 0.2, count)
    reactance[0] *= rng.choice([1, -0.1])
    limits = np.where(rng.random(count) < 0.2, np.inf, size * rng.uniform(0.04, 0.2, count))
    return pd.DataFrame(ends, columns=["from_bus", "to_bus"]).assign(
        line=[f"L{number}" for number in range(count)],
        reactance_pu=reactance,
        limit_mw=limits,
        emergency_limit_mw=limits * rng.choice([1, 1.1, 1.4, np.inf], count),
        phase_shift_deg=rng.uniform(-3, 3, count) * (rng.random(count) < 0.15),
    )


def _links(rng, names, size):
    rows = [
        (f"DC{number}", *rng.choice(names, 2, replace=False), most * rng.choice([-1, 0, 0.3]), most)
        for number, most in enumerate(size * rng.uniform(0.01, 0.08, rng.integers(0, 3)))
    ]
    return pd.DataFrame(rows, columns=["line", "from_bus", "to_bus", "min_mw", "max_mw"])


def _split(rng, names, lines, links, islands, size):
    island = dict(zip(names, np.arange(len(names)) * islands // len(names), strict=True))
    crosses = lines.from_bus.map(island) != lines.to_bus.map(island)
    most = size * rng.uniform(0.03, 0.2, crosses.sum())
    ties = lines[crosses][["line", "from_bus", "to_bus"]]
    ties = ties.assign(min_mw=-most * rng.choice([1, 0.4, 0], len(most)), max_mw=most)
    own_price = rng.choice([np.nan, 60, 2000], (~crosses).sum())
    free_links = links.assign(min_mw=links.min_mw.clip(upper=0))
    return lines[~crosses].assign(overload_usd_per_mwh=own_price), pd.concat([ties, free_links])


def _interfaces(rng, branches, size):
    rows = []
    for name in ("I0", "I1"):
        least, most = size * rng.uniform(-0.1, 0.01), size * rng.uniform(0.02, 0.1)
        limits = (rng.choice([least, least, -np.inf]), most, rng.choice([np.nan, 80]))
        for member in rng.choice(branches, 2, replace=False):
            rows.append((name, member, rng.choice([1, -1, 0.5]), *limits))
    columns = ["interface", "line", "weight", "min_mw", "max_mw", "overload_usd_per_mwh"]
    return pd.DataFrame(rows, columns=columns)


def flows(network, net, state="base"):
    """MW by line, of the net injections by bus."""
    lines = network.lines[[f"out:{name}" != state for name in network.lines.index]]
    buses = network.buses.index.to_numpy()
    leaves, enters = (lines[end].to_numpy()[:, None] == buses for end in ("from_bus", "to_bus"))
    incidence, mw_per_radian = leaves * 1.0 - enters, 100 / lines.reactance_pu.to_numpy()
    shifted = mw_per_radian * np.radians(lines.phase_shift_deg.to_numpy())
    by_angle = mw_per_radian[:, None] * incidence
    driven = net.reindex(buses, fill_value=0.0).to_numpy() + incidence.T @ shifted
    angles = np.linalg.solve((incidence.T @ by_angle)[1:, 1:], driven[1:])
    return pd.Series(by_angle[:, 1:] @ angles - shifted, lines.index)


def at_buses(network, mw):
    """MW by bus, of MW by participant."""
    rows = network.shares
    placed = rows.share * rows.participant.map(mw).fillna(0.0)
    return placed.groupby(rows.bus).sum().reindex(network.buses.index, fill_value=0.0)
