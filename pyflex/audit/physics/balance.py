"""Supply against demand for energy, and the shortfalls of energy and of each reserve."""

import numpy as np
import pandas as pd

from pyflex.audit.findings import MW, USD, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.stage import Stage
from pyflex.audit.stored.system import LOST_LOAD, OPERATOR, SURPLUS


def check_balance(day: Day, stage: Stage) -> None:
    """Injections sum to zero, and each resource gives what it has."""
    check = day.check
    table = stage.table
    mw = stage.mw
    times = (stage.times,)
    check.equal(table, "the sum of injections", mw[:OPERATOR].sum(axis=0), 0, times, 10 * MW)
    check.equal(table, "the operator's injection", mw[OPERATOR], 0, times)
    check.at_least(table, "lost load", mw[LOST_LOAD], 0, times)
    if day.system.unsheddable.any():
        check.at_most(table, "lost load", mw[LOST_LOAD], day.sheddable(stage).sum(axis=0), times)
    check.at_most(table, "surplus, as an injection,", mw[SURPLUS], 0, times)
    _resources(day, stage)


def _resources(day: Day, stage: Stage) -> None:
    check = day.check
    system = day.system
    source = "da_forecast" if stage.name == "da" else "rt_actuals"
    available = day.forecast if stage.name == "da" else day.actuals
    tables = f"{stage.table} {source} case/resources"
    curtailable = system.of_kind("wind", "solar")[:, None]
    firm = system.of_kind("load", "fixed")[:, None]
    floor = np.minimum(available, 0)
    check.equal(source, "the value", available, 0, stage.axes, where=~curtailable & ~firm)
    if stage.name == "da" and day.resources_buy:
        firm = system.of_kind("fixed")[:, None]
        floor = np.minimum(day.lowest(), 0)
    else:
        check.at_most(tables, "the injection", stage.mw, available, stage.axes, where=curtailable)
    check.at_least(tables, "the injection", stage.mw, floor, stage.axes, where=curtailable)
    check.equal(tables, "the injection", stage.mw, available, stage.axes, where=firm)


def check_shortfalls(day: Day, stage: Stage) -> Floats:
    """Recompute each shortfall and its penalty. A reserve lacks its cheapest steps first.

    Returns the ramp slack that the results report, in MW by [unit, time].
    """
    check = day.check
    system = day.system
    table = f"{stage.name}_shortfalls"
    curves = day.curves_in(stage)
    unmet = curves.unmet(day.counted(stage))
    energy_mw = np.array([stage.mw[LOST_LOAD], -stage.mw[SURPLUS]])
    energy_prices = np.array([[system.lost_load_price], [system.surplus_price]]) + 0 * energy_mw
    mwh = stage.hours * np.vstack([energy_mw, unmet.sum(axis=1)])
    usd = stage.hours * np.vstack([energy_mw * energy_prices, (unmet * curves.price).sum(axis=1)])

    rows = day.tables[table]
    if system.grid is not None:
        rows = rows[rows["item"] != "overload"]  # checked with the flows
    is_ramp = (rows["item"] == "ramp") & (stage.name == "rt")
    of_system = rows[~is_ramp]
    problem = "a shortfall of the system names a participant"
    check.never(table, problem, of_system.participant != "", (pd.Index(of_system.time),))

    axes = (pd.Index(["lost_load", "surplus", *system.services], name="item"), stage.times)
    stored_mwh = day.sheets.grid(table, "mwh", axes, rows=of_system)
    stored_usd = day.sheets.grid(table, "usd", axes, rows=of_system)
    tables = f"{table} {stage.table} {stage.award_tables} reserve_curves"
    check.equal(tables, "the shortfall in MWh", stored_mwh, mwh, axes, 10 * MW)
    dearest = np.vstack([energy_prices, curves.scarcity_price])
    rounding = np.minimum(np.abs(stored_mwh - mwh), 10 * MW) * dearest
    check.equal(tables, "the penalty", stored_usd, usd, axes, USD + rounding)

    ramp_mwh = day.sheets.grid(table, "mwh", stage.unit_axes, rows=rows[is_ramp])
    ramp_usd = day.sheets.grid(table, "usd", stage.unit_axes, rows=rows[is_ramp])
    expected = ramp_mwh * system.market.rt.ramp_slack_price
    check.equal(table, "the ramp penalty", ramp_usd, expected, stage.unit_axes, USD)
    return ramp_mwh / stage.hours
