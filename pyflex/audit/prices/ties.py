"""The rule for ties: sellers with equal offers take equal shares of what each could.

A seller is *free* if none of its limits binds, so that it could trade places with another. The free
ones among equals have one share, and no other has more of an award.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pyflex.audit.findings import Flags, Floats
from pyflex.audit.physics.award_limits import Limits, held_by, of_stores, of_units_in_real_time
from pyflex.audit.physics.room import Room
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DIRECTIONS, DOWN, UP

SPARE_MW = 0.1  # nearer to a limit than this, the solver may have felt it
SHARE, SHARED_MW = 0.002, 0.02  # the accuracy of a share, and of its MW


def check_shares(room: Room) -> None:
    day = room.day
    who = day.system.sellers
    blocks = room.blocks
    if not day.tables["da_solves"].ties_broken.all():
        return
    (size, spare), uncongested = _sizes(room), _uncongested(day)[:, None]
    size = size * uncongested
    unlimited = np.isinf(day.system.daily_energy_mwh)[..., None]
    output = size[..., :blocks] * unlimited, spare[..., :blocks], room.held[..., :blocks]
    _check(day, day.da, "da_schedule", "output", *output, day.offers.price.swapaxes(1, 2))

    stores = of_stores(day, day.da)
    size = np.vstack([size[..., blocks:], np.where(uncongested, stores.size, 0.0)])
    spare = np.vstack([spare[..., blocks:], stores.spare])
    _check_services(day, day.da, Limits(size, spare))
    cost = (day.option_price_at - day.option_margins())[who]
    for way, tier in np.ndindex(2, len(day.tiers)):
        what = f"{DIRECTIONS[way]}ward flexibility in tier {day.tiers[tier]}"
        own = size[..., way], spare[..., way], day.sold[who, way, tier], cost[:, way, tier]
        _check(day, day.da, "flex_awards", what, *own)


def check_real_time_shares(day: Day, rt: Stage) -> None:
    both = zip(of_units_in_real_time(day, rt), of_stores(day, rt), strict=True)
    _check_services(day, rt, Limits(*map(np.vstack, both)))


def _check_services(day: Day, stage: Stage, limits: Limits) -> None:
    system = day.system
    reserves = system.reserves
    held = held_by(stage, system.sellers)
    by_strike = system.design.is_ir and system.market.ir.ties != "pro_rata"
    for service, name in enumerate(reserves.names):
        table = f"{stage.name}_reserves"
        bid = np.zeros(held.shape[:2])
        if reserves.released[service]:
            if stage.name == "rt":
                continue
            table = "flex_awards"
            bid = day.reserve_bids[system.sellers, service]
            if by_strike:  # equals then have the same strike too
                way = UP if reserves.upward[service] else DOWN
                bid = bid + 1j * day.offers.strike[system.sellers, way]
        at = 2 + service
        own = limits.size[..., at], limits.spare[..., at], held[..., at], bid
        _check(day, stage, table, name, *own)


def _sizes(room: Room) -> Limits:
    """By [unit, hour, choice]: day-ahead, where the first choices are offer blocks."""
    day = room.day
    system = room.day.system
    on = room.day.da.on[..., None]
    awards = np.arange(room.most.shape[2]) >= room.blocks
    size = room.most * on
    spare = np.where(awards, room.most - room.chosen, np.inf)
    for now, earlier, limit in room.rules:
        left, alone = (
            limit - mw @ now - np.pad(mw @ earlier, ((0, 0), (1, 0)))[:, :-1]
            for mw in (room.chosen, room.chosen * ~awards)
        )
        for weights, ahead in ((now, 0), (earlier, 1)):
            hours = slice(on.shape[1] - ahead)
            some = weights != 0
            spare[:, hours, some] = np.minimum(spare[:, hours, some], left[:, ahead:, None])
            some &= awards
            reach = alone[:, ahead:, None] / weights[some]
            size[:, hours, some] = np.minimum(size[:, hours, some], reach)

    # Standby is a binary, so what is sold under it has no rule for ties.
    reach = day.da.offline_room(system)[..., None]
    idle = np.zeros(size.shape)
    held = room.held
    idle[..., room.blocks + 2 :] = np.minimum(system.offline_limits()[:, None], reach)
    unused = np.minimum(idle - held, reach - held.sum(axis=2, keepdims=True))
    return Limits(np.where(on, size, idle), np.where(on, spare, unused))


def _check(day: Day, stage: Stage, table: str, what: str, *arrays: Floats) -> None:
    """Sizes, spare MW, MW and prices, by [seller, time]. Those of output are by block too."""
    size, spare, mw, price = map(np.atleast_3d, arrays)
    cells = size > SPARE_MW
    free = spare > SPARE_MW
    seller, time, _ = np.nonzero(cells)
    equal = np.unique(price[cells].round(9), return_inverse=True)[1]
    rows = pd.DataFrame({"size": size[cells], "mw": mw[cells], "free": free[cells]})
    rows = rows.groupby([seller, time, equal]).agg({"size": "sum", "mw": "sum", "free": "all"})
    common = rows[["mw", "size"]].mul(rows.free, axis=0).groupby(level=[1, 2]).transform("sum")
    due = (rows["size"] * common.mw / common["size"]).to_numpy()
    excess = np.where(rows.free, abs(rows.mw - due), (rows.mw - due) * (what != "output"))
    wrong = np.flatnonzero(excess > SHARED_MW + SHARE * rows["size"])
    place = tuple(rows.index.get_level_values(level)[wrong] for level in (0, 1))
    stored, expected = np.zeros((2, *size.shape[:2]))
    stored[place] = rows.mw.to_numpy()[wrong]
    expected[place] = due[wrong]
    what = f"as its share among equal offers, its {what}"
    day.check.equal(table, what, stored, expected, (day.system.names[: len(size)], stage.times))


def _uncongested(day: Day) -> Flags:
    """By hour. Where a line is full, equal offers at two buses cannot trade places."""
    if not day.buses:
        return np.ones(len(day.hours), dtype=bool)
    grid = day.system.grid
    flows = day.tables["da_flows"]
    assert grid is not None
    branches = sparse.vstack([abs(grid.ends), abs(grid.link_ends)])
    if connected_components(branches.T @ branches)[0] > 1:
        return np.zeros(len(day.hours), dtype=bool)
    links = day.system.case["links"].set_index("line").reindex(flows.line)
    link_room = np.minimum(links.max_mw.to_numpy() - flows.mw, flows.mw - links.min_mw.to_numpy())
    room = link_room.fillna(flows.limit_mw - flows.mw.abs())
    return ~day.hours.isin(flows.time[room < SPARE_MW])
