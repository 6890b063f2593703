"""The most of each award that a seller's schedule leaves room for, if it held no other.

Arrays are by [seller, time, award]. The awards are FO's options up and down, and each reserve.
"""

from typing import NamedTuple

import numpy as np

from pyflex.audit.arrays import before
from pyflex.audit.findings import Flags, Floats
from pyflex.audit.physics.room import by_choice
from pyflex.audit.physics.storage import promised_mwh
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DOWN, UP


class Limits(NamedTuple):
    """`spare` is how much more a seller could hold beside all its other awards."""

    size: Floats
    spare: Floats


def held_by(stage: Stage, who: slice) -> Floats:
    return by_choice(stage.options[who], stage.reserves[who])


def of_stores(day: Day, stage: Stage) -> Limits:
    """Within its power, and backed by its energy or its room."""
    system = day.system
    who = day.system.storage
    rules = day.system.market.storage
    held = held_by(stage, who)
    mw = stage.mw[who]
    power = stage.left.mw[who]
    most = np.where(_with_options(system.may_sell("storage"), True), np.inf, 0.0)[:, None]
    up, down = _ways(day)
    size, spare = _within(held, most, [(up, power - mw), (down, power + mw)])
    empty = (system.store("energy_mwh") - stage.stored) / system.store("round_trip_efficiency")
    backed_hours = np.append([rules.award_hours] * 2, system.reserves.backed_hours)
    called_hours = rules.award_hours * np.append([True] * 2, system.reserves.released)
    promised = promised_mwh(day, stage)
    intervals = mw.shape[1]
    for way, these, mwh in ((UP, up, stage.stored), (DOWN, down, empty)):
        # An hour's energy backs its own awards, and the flexibility of the hours before it.
        for ahead in range(min(rules.consecutive_hours, intervals)):
            hours = these * (called_hours if ahead else backed_hours)
            some = hours > 0
            for limit, room in ((size, mwh), (spare, mwh - promised[:, way])):
                earlier = limit[:, : intervals - ahead]
                most_mw = room[:, ahead:, None] / hours[some]
                earlier[..., some] = np.minimum(earlier[..., some], most_mw)
    return Limits(size, spare)


def of_units_in_real_time(day: Day, rt: Stage) -> Limits:
    """Of no size where the day's tables do not tell it: at the day's ends, and at a derate."""
    system, on, hours, (up, down) = day.system, rt.on, rt.hours, _ways(day)
    mw = rt.mw[system.units]
    pmin = system.unit("pmin_mw")
    earlier = before(rt.past.mw, mw)
    rise = ((mw - pmin) * on - np.nan_to_num(earlier - pmin) * rt.was_on) / hours
    top = np.minimum(
        np.where(rt.starts, system.edge_limit("startup", hours), np.inf),
        np.where(_next(rt.stops & ~rt.out), system.edge_limit("shutdown", hours), np.inf),
    )
    ramp_up = system.reach("up", 1.0)
    ramp_down = system.reach("down", 1.0)
    ramp_left = np.where(rt.starts, np.inf, ramp_up - rise)
    above = np.minimum(np.minimum(top, rt.pmax) - mw, ramp_left)
    offline = rt.offline_room(system)
    share = np.append([0.0, 0.0], system.reserves.ramp_share)
    rooms = [
        (up, np.where(on, above, offline)),
        (down, np.where(on, np.minimum(mw - pmin, ramp_down + rise), 0.0)),
        (up * share, np.where(on, ramp_up, np.inf)),
        (down * share, np.where(on, ramp_down, np.inf)),
    ]
    most = np.where(
        on[..., None],
        _with_options(system.online_limits(), 0.0)[:, None],
        _with_options(system.offline_limits(), 0.0)[:, None],
    )
    size, spare = _within(held_by(rt, system.units), most, rooms)
    known = earlier <= rt.pmax
    known[:, -1] &= ~on[:, -1]  # a stop may follow midnight
    return Limits(size * known[..., None], spare)


def _within(held: Floats, most: Floats, rooms: list[tuple[Floats, Floats]]) -> Limits:
    """Each room, by [seller, time], limits a weighted sum of the awards."""
    size = most + np.zeros(held.shape)
    spare = most - held
    for weights, room in rooms:
        some = weights > 0
        size[..., some] = np.minimum(size[..., some], room[..., None] / weights[some])
        spare[..., some] = np.minimum(spare[..., some], (room - held @ weights)[..., None])
    return Limits(size, spare)


def _ways(day: Day) -> tuple[Floats, Floats]:
    """1 for each award that is upward, and for each that is downward."""
    upward = np.append([True, False], day.system.reserves.upward).astype(float)
    return upward, 1 - upward


def _with_options(by_service: Floats | Flags, value: float) -> Floats:
    return np.hstack([np.full((len(by_service), 2), value), by_service])


def _next(flags: Flags) -> Flags:
    return np.pad(flags[:, 1:], ((0, 0), (0, 1)))
