"""Storage: power, stored energy, and the backing of its awards."""

import numpy as np

from pyflex.audit.findings import Floats
from pyflex.audit.stored.day import Day, Stage, before
from pyflex.audit.stored.system import DOWN, UP


def check_storage(day: Day, stage: Stage) -> None:
    """Charging and discharging at once would burn energy, and so break the energy balance."""
    check, system, axes = day.check, day.system, stage.storage_axes
    rules, who = system.market.storage, system.storage
    tables = f"{stage.name}_storage {stage.table} case/storage"
    mw, stored, flex = stage.mw[who], stage.stored, stage.flex[who]
    power, energy = stage.left.mw[who], system.store("energy_mwh")
    efficiency, initial = system.store("round_trip_efficiency"), system.store("initial_mwh")

    first = np.where(np.isnan(stage.past.stored_mwh), initial, stage.past.stored_mwh)
    gained = -stage.hours * np.where(mw < 0, efficiency * mw, mw)
    check.equal(tables, "stored energy", stored, before(first, stored) + gained, axes)
    if stage.name == "da" and rules.refill_daily:
        last = (axes[0], stage.times[-1:])
        final = system.store("final_mwh") if "final_mwh" in system.case["storage"] else initial
        target = np.minimum(final, first + efficiency * power.sum(axis=1, keepdims=True))
        check.at_least(tables, "stored energy at the day's end", stored[:, -1:], target, last)

    tables += f" {stage.name}_reserves" + (" flex_awards" if stage.name == "da" else "")
    tables += " case/outages" * ("outages" in system.case)
    up, down = stage.reserve_up[who], stage.reserve_down[who]
    barred, by_service = ~system.may_sell("storage")[..., None], (axes[0], system.services, axes[1])
    check.equal(tables, "a service it may not sell", stage.reserves[who] * barred, 0, by_service)
    check.at_most(tables, "discharge plus upward awards", mw + up + flex[:, UP], power, axes)
    check.at_most(tables, "charge plus downward awards", down + flex[:, DOWN] - mw, power, axes)
    promised = rules.award_hours * (up + _recent(flex[:, UP], rules.consecutive_hours))
    check.at_least(tables, "stored energy behind upward awards", stored, promised, axes)
    promised = rules.award_hours * (down + _recent(flex[:, DOWN], rules.consecutive_hours))
    room = energy - stored
    check.at_least(tables, "the room behind downward awards", room, efficiency * promised, axes)


def _recent(awards: Floats, hours: int) -> Floats:
    """Each hour's award with those of the hours just before it, `hours` in all."""
    total = np.cumsum(awards, axis=1)
    return total - np.pad(total, ((0, 0), (hours, 0)))[:, : total.shape[1]]
