"""Supply against demand, for energy and each ancillary service, and the price of what is short."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import MW, USD, Floats
from pyflex.audit.stored.day import PRODUCT_ITEMS, Day, Stage, by_quarter
from pyflex.audit.stored.system import DIRECTIONS, DOWN, LOST_LOAD, OPERATOR, SURPLUS


def check_balance(day: Day, stage: Stage) -> None:
    """Injections sum to zero, and each resource gives what it has."""
    check, system, mw, table = day.check, day.system, stage.mw, stage.table
    times = (stage.times,)
    check.equal(table, "the sum of injections", mw[:OPERATOR].sum(axis=0), 0, times, 10 * MW)
    check.equal(table, "the operator's injection", mw[OPERATOR], 0, times)
    check.at_least(table, "lost load", mw[LOST_LOAD], 0, times)
    if system.unsheddable.any():
        check.at_most(table, "lost load", mw[LOST_LOAD], day.sheddable(stage).sum(axis=0), times)
    check.at_most(table, "surplus, as an injection,", mw[SURPLUS], 0, times)

    source, available = (
        ("da_forecast", day.forecast) if stage.name == "da" else ("rt_actuals", day.actuals)
    )
    tables = f"{table} {source} case/resources"
    curtailable = system.of_kind("wind", "solar")[:, None]
    firm = system.of_kind("load", "fixed")[:, None]
    floor = np.minimum(available, 0)
    check.equal(source, "the value", available, 0, stage.axes, where=~curtailable & ~firm)
    if stage.name == "da" and day.resources_buy:
        firm = system.of_kind("fixed")[:, None]
        floor = np.minimum(day.lowest(), 0)
    else:
        check.at_most(tables, "the injection", mw, available, stage.axes, where=curtailable)
    check.at_least(tables, "the injection", mw, floor, stage.axes, where=curtailable)
    check.equal(tables, "the injection", mw, available, stage.axes, where=firm)

    table, axes = f"{stage.name}_reserves", (system.names, system.services, stage.times)
    allowed = np.where(system.of_kind("unit", "storage"), np.inf, 0.0)[:, None, None]
    check.at_least(table, "the award", stage.reserves, 0, axes)
    check.at_most(table, "the award of one that sells none", stage.reserves, allowed, axes)


def check_holders(day: Day) -> None:
    check, system = day.check, day.system
    axes = (system.names, DIRECTIONS, day.tiers, day.hours)
    renewable = system.of_kind("wind", "solar")
    sells = np.column_stack([system.of_kind("unit", "storage")] * 2) & day.trades
    sells[:, DOWN] |= renewable & day.resources_sell
    buys = np.column_stack([day.uncertain] * 2) & day.resources_buy
    for what, awards, allowed in (
        ("what is sold", day.sold, sells),
        ("what is bought", day.bought, buys),
        ("what is self-hedged", day.hedged, buys),
    ):
        check.at_least("flex_awards", what, awards, 0, axes)
        check.equal("flex_awards", what, awards, 0, axes, where=~allowed[:, :, None, None])
    spills = (renewable & day.resources_buy)[:, None]
    check.at_least("da_spill", "the spill", day.spill, 0, day.da.axes)
    check.equal("da_spill", "the spill", day.spill, 0, day.da.axes, where=~spills)


def unmet(day: Day, stage: Stage) -> Floats:
    """Each requirement less the awards that count toward it, by [service, time]."""
    required = day.required if stage.name == "da" else by_quarter(day.required)
    return required - day.system.counts @ stage.reserves.sum(axis=0)


def check_shortfalls(day: Day, stage: Stage, unbought: Floats) -> Floats:
    """Recompute each shortfall and its penalty, given what `Day.check_awards` returned.

    Returns the ramp slack that the results report, in MW by [unit, time].
    """
    check, system, table = day.check, day.system, f"{stage.name}_shortfalls"
    short = np.vstack([stage.mw[LOST_LOAD], -stage.mw[SURPLUS], np.maximum(unmet(day, stage), 0)])
    scarcity = system.service("scarcity_usd_per_mw")
    prices = np.vstack([[system.lost_load_price], [system.surplus_price], scarcity])
    items = ["lost_load", "surplus", *system.services]
    mwh, usd = stage.hours * short, stage.hours * short * prices
    tables = f"{table} {stage.table} {stage.name}_reserves requirements"
    if stage.name == "da":
        items += PRODUCT_ITEMS
        mwh, usd = np.vstack([mwh, unbought[0]]), np.vstack([usd, unbought[1]])
        prices = np.vstack([prices, unbought[2, :, :1]])
        tables += f" flex_awards {day.table}"

    rows = day.tables[table]
    if system.grid is not None:
        rows = rows[rows["item"] != "overload"]  # checked with the flows
    is_ramp = (rows["item"] == "ramp") & (stage.name == "rt")
    named = rows.participant[~is_ramp] != ""
    check.never(
        table,
        "a shortfall of the system names a participant",
        named,
        (pd.Index(rows.time[~is_ramp]),),
    )
    axes = (pd.Index(items, name="item"), stage.times)
    stored_mwh, stored_usd = (
        day.sheets.grid(table, column, axes, rows=rows[~is_ramp]) for column in ("mwh", "usd")
    )
    check.equal(tables, "the shortfall in MWh", stored_mwh, mwh, axes, 10 * MW)
    rounding = np.minimum(np.abs(stored_mwh - mwh), 10 * MW) * prices
    check.equal(f"{tables} case/services", "the penalty", stored_usd, usd, axes, USD + rounding)

    ramp_mwh, ramp_usd = (
        day.sheets.grid(table, column, stage.unit_axes, rows=rows[is_ramp])
        for column in ("mwh", "usd")
    )
    expected = ramp_mwh * system.market.rt.ramp_slack_price
    check.equal(table, "the ramp penalty", ramp_usd, expected, stage.unit_axes, USD)
    return ramp_mwh / stage.hours
