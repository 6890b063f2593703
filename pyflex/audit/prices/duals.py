"""Prices against the quantities that they cleared."""

import numpy as np

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import HELD, MW, PRICE, Floats
from pyflex.audit.products.bids import check_bids_against_prices
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import DOWN, LOST_LOAD, SURPLUS, UP

SOME = 100 * MW


def check_prices(day: Day, stage: Stage, energy_at: Floats) -> None:
    """`energy_at` is each participant's own price, of which `cleared_prices` has the mean.

    Prices are held only to their range where their own LP's solution is not stored: in RTC, and
    where the pricing relaxes a binary."""
    table = f"{stage.name}_prices"
    prices = cleared_prices(day, stage)
    if stage.name == "rt":
        _in_range(day, stage, table, "the RTC", day.rt_price[0])
    _in_range(day, stage, table, "the RTD" if stage.name == "rt" else "the", prices)
    if not are_own(day, stage):
        return
    _scarcity(day, stage, table, prices)
    check_bids_against_prices(day, stage, energy_at, some_mw(day, stage))
    if stage.name == "rt":
        _curtailment(day, stage, table, energy_at, day.actuals)
        _dispatch_margins(day, stage, energy_at[day.system.units])
    elif not day.resources_buy:
        _curtailment(day, stage, table, energy_at, day.forecast)


def cleared_prices(day: Day, stage: Stage) -> Floats:
    """Of energy and each service, day-ahead or in dispatch."""
    if stage.name == "da":
        return np.vstack([day.energy_price, day.reserve_price])
    return day.rt_price[1]


def are_own(day: Day, stage: Stage) -> bool:
    """Whether those are duals of the LP whose solution is stored."""
    if stage.name == "da":
        return day.own_prices
    return day.system.market.pricing in ("fixed", "commitment") and not day.hides_duals(stage)


def some_mw(day: Day, stage: Stage) -> float:
    """MW that count. Those forgiven in a dispatch's look-ahead are not stored, and can add up."""
    return SOME + 10 * day.system.market.forgiven_mw * (stage.name == "rt")


def _requirement_prices(day: Day, prices: Floats) -> Floats:
    """A service is paid for each requirement that it counts toward: this undoes the stacking."""
    return np.linalg.pinv(day.system.reserves.counts.T) @ prices[1:]


def _in_range(day: Day, stage: Stage, table: str, whose: str, prices: Floats) -> None:
    check = day.check
    system = day.system
    times = (stage.times,)
    what = f"{whose} energy price"
    check.at_most(table, what, prices[0], system.lost_load_price, times, PRICE)
    if system.grid is None:  # a bus that can dump nothing may be cheaper
        check.at_least(table, what, prices[0], -system.surplus_price, times, PRICE)
    own = _requirement_prices(day, prices)
    axes = (system.services, stage.times)
    what = f"{whose} price, less those stacked in it,"
    reserves = system.reserves
    # Only an award that relieves a line can be worth less than nothing.
    relieves = reserves.deliverable & ~reserves.may_exceed & (system.grid is not None)
    check.at_least(table, what, own, 0, axes, PRICE, ~relieves[:, None])
    scarcity = day.curves_in(stage).scarcity_price
    check.at_most(f"{table} reserve_curves", what, own, scarcity, axes, PRICE)
    if stage.name == "da":
        what = "the price of a reserve that no curve asks for"
        check.equal(
            f"{table} reserve_curves", what, prices[1:], 0, axes, PRICE, ~day.reserve_wanted
        )


def _scarcity(day: Day, stage: Stage, table: str, prices: Floats) -> None:
    """What is short is priced at its penalty, and each reserve on its demand curve."""
    check = day.check
    system = day.system
    times = (stage.times,)
    some = some_mw(day, stage)
    tables = f"{table} {stage.table}"
    energy = prices[0]
    short = stage.mw[LOST_LOAD] > some
    long = stage.mw[SURPLUS] < -some
    if system.grid is None:
        what = "with load lost, the price"
        check.equal(tables, what, energy, system.lost_load_price, times, PRICE, short)
        what = "in surplus, the price"
        check.equal(tables, what, energy, -system.surplus_price, times, PRICE, long)
    tables = f"{table} {stage.award_tables} reserve_curves"
    axes = (system.services, stage.times)
    rounding_mw = np.where(system.reserves.released, HELD, some)
    least, most = day.curves_in(stage).price_range(day.counted(stage), rounding_mw)
    own = _requirement_prices(day, prices)
    what = "on its demand curve, the requirement's price"
    check.at_least(tables, what, own, least, axes, PRICE)
    check.at_most(tables, what, own, most, axes, PRICE)


def _curtailment(day: Day, stage: Stage, table: str, price: Floats, available: Floats) -> None:
    """Wind and solar are curtailed only at or below their cost, and run only at or above it."""
    check = day.check
    system = day.system
    axes = stage.axes
    some = some_mw(day, stage)
    tables = f"{table} {stage.table} case/resources"
    cost = system.resource_cost
    renewable = system.of_kind("wind", "solar")[:, None]
    curtailed = renewable & (stage.mw < available - some)
    running = renewable & (stage.mw > stage.flex[:, DOWN] + some)
    check.at_most(tables, "while it is curtailed, the price", price, cost, axes, PRICE, curtailed)
    check.at_least(tables, "while it runs, the price", price, cost, axes, PRICE, running)


def _dispatch_margins(day: Day, rt: Stage, price: Floats) -> None:
    """A unit with room to move is not offering on the wrong side of the dispatch price.

    The look-ahead is not stored, so this holds only for units that no ramp, stop or energy limit
    can hold back.
    """
    system = day.system
    who = day.system.units
    some = some_mw(day, rt)
    pmin = system.unit("pmin_mw")
    pmax = system.unit("pmax_mw")
    mw = rt.mw[who]
    ramp = np.minimum(system.reach("up", rt.hours), system.reach("down", rt.hours))
    edge = np.minimum(*(system.edge_limit(name, rt.hours) for name in ("startup", "shutdown")))
    nimble = rt.on & (ramp >= pmax - pmin) & np.isinf(system.daily_energy_mwh)
    can_fall = nimble & (mw - rt.held[who, DOWN] > pmin + some)
    can_rise = nimble & (mw + rt.held[who, UP] < rt.pmax - some) & (edge >= pmax)
    tables = "rt_prices rt_dispatch"
    what = "the RTD price"
    axes = rt.unit_axes
    last, following = _marginal_offers(day, rt, some)
    day.check.at_least(tables, f"while it could fall, {what}", price, last, axes, PRICE, can_fall)
    day.check.at_most(
        tables, f"while it could rise, {what}", price, following, axes, PRICE, can_rise
    )


def _marginal_offers(day: Day, rt: Stage, some: float) -> tuple[Floats, Floats]:
    """By [unit, quarter], what it asks for the MW just below its output, and the MW just above."""
    who = day.system.units
    offers = day.offers
    mw = rt.mw[who]
    moved = mw - by_quarter(day.da.mw[who])
    up, down = (by_quarter(offers.strike[who, way]) for way in (UP, DOWN))
    foot, top, price = offers.blocks(len(rt.times))
    last = np.where(foot < mw[:, None] - some, price, -np.inf).max(axis=1)
    following = np.where(top > mw[:, None] + some, price, np.inf).min(axis=1)
    return (
        np.where(offers.at_strikes, np.where(moved > some, up, down), last),
        np.where(offers.at_strikes, np.where(moved < -some, down, up), following),
    )
