"""Who may hold an award, and how much may be bought in all."""

import numpy as np

from pyflex.audit.findings import HELD
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DIRECTIONS, DOWN


def check_reserve_holders(day: Day, stage: Stage) -> None:
    """Units and storage sell reserves. Wind and solar sell only those that give them a price."""
    check = day.check
    system = day.system
    reserves = system.reserves
    tables = stage.award_tables
    axes = (system.names, reserves.names, stage.times)
    renewable = system.of_kind("wind", "solar")[:, None]
    sells = system.of_kind("unit", "storage")[:, None]
    sells = sells | (renewable & ~np.isnan(reserves.renewable_price))
    check.at_least(tables, "the award", stage.reserves, 0, axes)
    what = "the award of one that sells none"
    check.at_most(tables, what, stage.reserves, 0, axes, where=~sells[..., None])
    if stage.name != "da":
        return

    what = "what wind or solar sells downward"
    sold = stage.flex[:, DOWN]
    schedule = np.maximum(stage.mw, 0)
    check.at_most("flex_awards da_schedule", what, sold, schedule, stage.axes, where=renewable)
    capped = ~reserves.may_exceed[:, None] | ~day.reserve_wanted
    bought = stage.reserves.sum(axis=0)
    tables = "flex_awards reserve_curves"
    check.at_most(tables, "what is bought", bought, day.curves.required, axes[1:], HELD, capped)


def check_option_holders(day: Day) -> None:
    """Units and storage sell FO's options, and load, wind and solar buy them."""
    check = day.check
    system = day.system
    axes = (system.names, DIRECTIONS, day.tiers, day.hours)
    sells = system.of_kind("storage")
    sells[system.units] = system.sells_flexibility[:, 0]
    for what, awards, allowed in (
        ("what is sold", day.sold, sells),
        ("what is bought", day.bought, day.uncertain),
        ("what is self-hedged", day.hedged, day.uncertain),
    ):
        check.at_least("flex_awards", what, awards, 0, axes)
        check.equal("flex_awards", what, awards, 0, axes, where=~allowed[:, None, None, None])
    spills = (system.of_kind("wind", "solar") & day.resources_buy)[:, None]
    check.at_least("da_spill", "the spill", day.spill, 0, day.da.axes)
    check.equal("da_spill", "the spill", day.spill, 0, day.da.axes, where=~spills)
