"""The rule for ties: units with equal offers take equal shares of what each could.

A unit is *free* if none of its limits binds, so that it could trade places with another. The free
ones among equals have one share, and no other has more of an award. What a unit could hold of an
award is the most that its schedule leaves room for, with no other award.
"""

import numpy as np
import pandas as pd

from pyflex.audit.findings import Flags, Floats
from pyflex.audit.imbalance_reserves import ReservesDay
from pyflex.audit.room import Room
from pyflex.audit.system import DIRECTIONS, UP

SPARE_MW = 0.1  # nearer to a limit than this, the solver may have felt it
SHARE, SHARED_MW = 0.002, 0.02  # the accuracy of a share, and of its MW


def check_shares(room: Room) -> None:
    day, system, who, blocks = room.day, room.day.system, room.day.system.units, room.blocks
    if not day.tables["da_solves"].ties_broken.all():
        return
    (size, free), held = _sizes(room), room.held

    def check(table: str, what: str, choice: int | slice, mw: Floats, price: Floats) -> None:
        own = np.atleast_3d(size[..., choice]), np.atleast_3d(free[..., choice])
        _check(room, table, what, *own, np.atleast_3d(mw), np.atleast_3d(price))

    price = day.offers.price.swapaxes(1, 2)
    check("da_schedule", "output", slice(blocks), held[..., :blocks], price)
    for at, name in enumerate(system.services, blocks + 2):
        check("da_reserves", name, at, held[..., at], np.zeros(day.da.on.shape))
    cost = (day.flex_price_at - day.tier_margins()[0])[who]
    if isinstance(day, ReservesDay) and system.market.ir.ties != "pro_rata":
        cost = cost + 1j * day.offers.strike[who, :, None]  # equals have the same strike too
    for way, tier in np.ndindex(2, len(day.tiers) * day.trades):
        what = (
            f"{DIRECTIONS[way]}ward flexibility" + f" in tier {day.tiers[tier]}" * day.has_standby
        )
        check("flex_awards", what, blocks + way, day.sold[who, way, tier], cost[:, way, tier])


def _sizes(room: Room) -> tuple[Floats, Flags]:
    """By [unit, hour, choice]: the most of each, and whether the unit is free to move it."""
    day, system, on = room.day, room.day.system, room.day.da.on[..., None]
    awards = np.arange(room.most.shape[2]) >= room.blocks
    size, spare = room.most * on, np.where(awards, room.most - room.chosen, np.inf)
    for now, earlier, limit in room.rules:
        left, alone = (
            limit - mw @ now - np.pad(mw @ earlier, ((0, 0), (1, 0)))[:, :-1]
            for mw in (room.chosen, room.chosen * ~awards)
        )
        for weights, ahead in ((now, 0), (earlier, 1)):
            hours, some = slice(on.shape[1] - ahead), weights != 0
            spare[:, hours, some] = np.minimum(spare[:, hours, some], left[:, ahead:, None])
            some &= awards
            reach = alone[:, ahead:, None] / weights[some]
            size[:, hours, some] = np.minimum(size[:, hours, some], reach)

    # Standby is a binary, so what is sold under it has no rule for ties.
    reach = np.minimum(system.offline_reach(1.0), day.da.pmax)[..., None] * ~day.da.out[..., None]
    idle, held = np.zeros(size.shape), room.held
    idle[..., room.blocks + UP] = reach[..., 0] * (not day.has_standby)
    idle[..., room.blocks + 2 :] = np.minimum(system.offline_limits()[:, None], reach)
    unused = np.minimum(idle - held, reach - held.sum(axis=2, keepdims=True))
    return np.where(on, size, idle), np.where(on, spare, unused) > SPARE_MW


def _check(
    room: Room, table: str, what: str, size: Floats, free: Flags, mw: Floats, price: Floats
) -> None:
    """The arrays are by [unit, hour, block]. Only output has several blocks."""
    day, cells = room.day, (size > SPARE_MW) & _uncongested(room)[:, None]
    unit, hour, _ = np.nonzero(cells)
    equal = np.unique(price[cells].round(9), return_inverse=True)[1]
    rows = pd.DataFrame({"size": size[cells], "mw": mw[cells], "free": free[cells]})
    rows = rows.groupby([unit, hour, equal]).agg({"size": "sum", "mw": "sum", "free": "all"})
    common = rows[["mw", "size"]].mul(rows.free, axis=0).groupby(level=[1, 2]).transform("sum")
    due = (rows["size"] * common.mw / common["size"]).to_numpy()
    excess = np.where(rows.free, abs(rows.mw - due), (rows.mw - due) * (what != "output"))
    wrong = np.flatnonzero(excess > SHARED_MW + SHARE * rows["size"])
    place = tuple(rows.index.get_level_values(level)[wrong] for level in (0, 1))
    stored, expected = np.zeros((2, *day.da.on.shape))
    stored[place], expected[place] = rows.mw.to_numpy()[wrong], due[wrong]
    what = f"as its share among equal offers, its {what}"
    day.check.equal(table, what, stored, expected, day.da.unit_axes)


def _uncongested(room: Room) -> Flags:
    """By hour. Where a line is full, equal offers at two buses cannot trade places."""
    day = room.day
    if not day.buses:
        return np.ones(len(day.hours), dtype=bool)
    flows = day.tables["da_flows"]
    return ~day.hours.isin(flows.time[flows.mw.abs() > flows.limit_mw - SPARE_MW])
