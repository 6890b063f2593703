"""Flexibility awards against IR's demand curves and FO's tiers."""

import numpy as np

from pyflex.audit.day import Day
from pyflex.audit.findings import MW, PRICE, Floats
from pyflex.audit.system import DIRECTIONS, DOWN, UP

HELD = 10 * MW


def check_awards(day: Day, curves: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Returns what IR leaves unbought, in MW and in dollars, by [direction, hour]."""
    _who_may_hold(day)
    if day.product == "ir":
        return _imbalance_reserves(day, *curves)
    if day.product == "fo":
        _options(day)
        _self_hedging(day)
    else:
        axes = (DIRECTIONS, day.tiers, day.hours)
        day.check.equal("da_prices", "with no product, the price", day.flex_price, 0, axes, PRICE)
    nothing = np.zeros((2, len(day.hours)))
    return nothing, nothing


def _who_may_hold(day: Day) -> None:
    check, system = day.check, day.system
    axes = (system.names, DIRECTIONS, day.tiers, day.hours)
    renewable = system.of_kind("wind", "solar")
    sells = np.column_stack([system.of_kind("unit", "storage")] * 2) & (day.product != "none")
    sells[:, DOWN] |= renewable & (day.product == "ir")
    buys = np.column_stack([day.uncertain] * 2) & (day.product == "fo")
    for what, awards, allowed in (
        ("what is sold", day.sold, sells),
        ("what is bought", day.bought, buys),
        ("what is self-hedged", day.hedged, buys),
    ):
        check.at_least("flex_awards", what, awards, 0, axes)
        check.equal("flex_awards", what, awards, 0, axes, where=~allowed[:, :, None, None])
    spills = (renewable & (day.product == "fo"))[:, None]
    check.at_least("da_spill", "the spill", day.spill, 0, day.da.axes)
    check.equal("da_spill", "the spill", day.spill, 0, day.da.axes, where=~spills)


def _imbalance_reserves(day: Day, width: Floats, worth: Floats) -> tuple[Floats, Floats]:
    """The dearest steps are filled first, and the price lies on the demand curve."""
    check, da, axes = day.check, day.da, (DIRECTIONS, day.hours)
    renewable = day.system.of_kind("wind", "solar")[:, None]
    what, schedule = "IR down from wind or solar", np.maximum(da.mw, 0)
    tables = "flex_awards da_schedule"
    check.at_most(tables, what, da.flex[:, DOWN], schedule, da.axes, where=renewable)
    supply = da.flex.sum(axis=0)
    check.at_most("flex_awards ir_demand", "IR bought", supply, width.sum(axis=1), axes, HELD)

    order = np.argsort(-worth, axis=1, kind="stable")
    width, worth = (np.take_along_axis(values, order, axis=1) for values in (width, worth))
    filled = np.clip(supply[:, None] - (width.cumsum(axis=1) - width), 0, width)
    short = width - filled
    ceiling = np.where(filled > HELD, worth, np.inf).min(axis=1)
    floor = np.where(short > HELD, worth, 0).max(axis=1)
    tables, price = "da_prices flex_awards ir_demand", day.flex_price[:, 0]
    check.at_most(tables, "on the demand curve, the IR price", price, ceiling, axes, PRICE)
    check.at_least(tables, "on the demand curve, the IR price", price, floor, axes, PRICE)
    return short.sum(axis=1), (short * worth).sum(axis=1)


def _options(day: Day) -> None:
    """Each tier clears, and takes each buyer from its schedule to any of its levels."""
    check, system = day.check, day.system
    axes = (DIRECTIONS, day.tiers, day.hours)
    sold, bought = day.sold.sum(axis=0), day.bought.sum(axis=0)
    check.equal("flex_awards", "what the tier sold", sold, bought, axes, HELD)
    covered = day.bought + day.hedged
    axes = (system.names, day.tiers, day.hours)
    what = "the cover of the tier, up and down,"
    check.equal("flex_awards da_levels", what, covered.sum(axis=1), day.widths, axes)
    schedule = day.levels[:, 0] + covered[:, UP].sum(axis=1) - day.spill
    tables, buyers = "da_schedule flex_awards da_levels da_spill", day.uncertain[:, None]
    check.equal(tables, "the buyer's schedule", day.da.mw, schedule, day.da.axes, where=buyers)


def _self_hedging(day: Day) -> None:
    """Buyers buy a tier only up to the expected cost of hedging it themselves."""
    check, rules = day.check, day.system.market.fo
    scarcity = np.array([rules.scarcity_up, rules.scarcity_down])[:, None, None]
    own_cost = day.system.expected_mwh * scarcity
    tables, axes = "da_prices flex_awards", (DIRECTIONS, day.tiers, day.hours)
    price, bought, hedged = day.flex_price, day.bought.sum(axis=0), day.hedged.sum(axis=0)
    what = "the price of a tier that is bought"
    check.at_most(tables, what, price, own_cost, axes, PRICE, bought > HELD)
    what = "the price of a tier that is self-hedged"
    check.at_least(tables, what, price, own_cost, axes, PRICE, hedged > HELD)
    _positions(day, np.minimum(price, own_cost))
    empty = day.widths.sum(axis=0) == 0
    check.equal("da_prices da_levels", "the price of an empty tier", price, 0, axes, PRICE, empty)


def _positions(day: Day, cover_price: Floats) -> None:
    """No buyer would rather move its schedule, given the cheaper of buying and self-hedging."""
    check, rules = day.check, day.system.market.fo
    tier, levels = day.tiers.to_numpy()[:, None], len(day.tiers) + 1
    volume = rules.volume_penalty * (tier - (levels - tier))
    worth = cover_price[UP] - cover_price[DOWN] + volume
    up, down = (day.bought + day.hedged).sum(axis=0) > HELD
    tables, axes, price = "da_prices flex_awards", (day.tiers, day.hours), day.energy_price
    what = "with the tier covered {}ward, the energy price"
    check.at_least(tables, what.format("up"), price, worth, axes, PRICE, up)
    check.at_most(tables, what.format("down"), price, worth, axes, PRICE, down)

    worth, axes = rules.scarcity_down - rules.volume_penalty * levels, day.da.axes
    could_spill = day.system.of_kind("wind", "solar")[:, None] & (
        day.levels[:, 0] > day.spill + HELD
    )
    tables, what = "da_prices da_spill", "the energy price"
    check.at_most(tables, f"with a spill, {what}", price, worth, axes, PRICE, day.spill > HELD)
    check.at_least(tables, f"with more to spill, {what}", price, worth, axes, PRICE, could_spill)
