"""Storage: power, stored energy, and the backing of its awards."""

import numpy as np

from pyflex.audit.arrays import before
from pyflex.audit.findings import Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DOWN, UP


def check_storage(day: Day, stage: Stage) -> None:
    """Charging and discharging at once would burn energy, and so break the energy balance."""
    check = day.check
    system = day.system
    axes = stage.storage_axes
    rules = system.market.storage
    who = system.storage
    tables = f"{stage.name}_storage {stage.table} case/storage"
    mw = stage.mw[who]
    stored = stage.stored
    power = stage.left.mw[who]
    efficiency = system.store("round_trip_efficiency")
    initial = system.store("initial_mwh")

    first = np.where(np.isnan(stage.past.stored_mwh), initial, stage.past.stored_mwh)
    gained = -stage.hours * np.where(mw < 0, efficiency * mw, mw)
    check.equal(tables, "stored energy", stored, before(first, stored) + gained, axes)
    if stage.name == "da" and rules.refill_daily:
        last = (axes[0], stage.times[-1:])
        final = system.store("final_mwh") if "final_mwh" in system.case["storage"] else initial
        target = np.minimum(final, first + efficiency * power.sum(axis=1, keepdims=True))
        check.at_least(tables, "stored energy at the day's end", stored[:, -1:], target, last)

    _awards(day, stage, f"{tables} {stage.award_tables}")


def _awards(day: Day, stage: Stage, tables: str) -> None:
    """Awards fit within its power. Its energy, or its room, backs each reserve for that reserve's
    duration, and beside those the flexibility that real time may have called in recent hours."""
    check = day.check
    system = day.system
    who = system.storage
    axes = stage.storage_axes
    if "outages" in system.case:
        tables += " case/outages"
    barred = stage.reserves[who] * ~system.may_sell("storage")[..., None]
    check.equal(tables, "a service it may not sell", barred, 0, (axes[0], system.services, axes[1]))

    mw = stage.mw[who]
    power = stage.left.mw[who]
    awards = stage.awards[who]
    check.at_most(tables, "discharge plus upward awards", mw + awards[:, UP], power, axes)
    check.at_most(tables, "charge plus downward awards", awards[:, DOWN] - mw, power, axes)

    promised = promised_mwh(day, stage)
    room = system.store("energy_mwh") - stage.stored
    absorbed = system.store("round_trip_efficiency") * promised[:, DOWN]
    what = "stored energy behind upward awards"
    check.at_least(tables, what, stage.stored, promised[:, UP], axes)
    check.at_least(tables, "the room behind downward awards", room, absorbed, axes)


def promised_mwh(day: Day, stage: Stage) -> Floats:
    """What may be called of each store, by [store, direction, time]."""
    system = day.system
    rules = system.market.storage
    who = system.storage
    mwh = system.reserves.by_direction(stage.reserves[who], system.reserves.backed_hours)
    mwh += rules.award_hours * stage.options[who]
    for ago in range(1, min(rules.consecutive_hours, len(stage.times))):
        mwh[..., ago:] += rules.award_hours * stage.flex[who, :, :-ago]
    return mwh
