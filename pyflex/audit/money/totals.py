"""summary.json against the days that it adds up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import MW, USD, Checks, Floats
from pyflex.audit.stored.day import Day
from pyflex.audit.stored.system import LOST_LOAD, SURPLUS

HOURS_A_YEAR = 8760


def day_figures(day: Day) -> dict[str, float]:
    """A day's part in the summary's figures, other than costs and payments."""
    solves = day.tables["da_solves"]
    published = day.energy_price - day.energy_premium
    figures = {"days": 1.0, "hours": len(day.hours), "da_price_mean": published.mean()}
    for column in ("objective_usd", "bound_usd", "penalty_usd"):
        figures[f"da_{column}"] = solves[column].sum()
    for stage in day.stages:
        solves = day.tables[f"{stage.name}_solves"]
        figures[f"{stage.name}_gap_max"] = solves.gap.max()
        figures[f"{stage.name}_gaps_missed"] = len(solves) - solves.gap_met.sum()
        figures[f"{stage.name}_lost_load_mwh"] = stage.hours * stage.mw[LOST_LOAD].sum()
        figures[f"{stage.name}_surplus_mwh"] = -stage.hours * stage.mw[SURPLUS].sum()
    if day.rt is not None:
        figures["rt_price_mean"] = day.settling[0].mean()
    figures |= _operators_figures(day)
    if day.buses:
        for stage in day.stages:
            rows = day.tables[f"{stage.name}_shortfalls"]
            figures[f"{stage.name}_overload_mwh"] = rows.mwh[rows["item"] == "overload"].sum()
        for what in ("awarded", "undelivered"):
            figures[f"{what}_mwh"] = day.tables["da_delivery"][f"{what}_mw"].sum()
    by_hour = day.tables["net_load_forecast"].groupby("time").mw
    figures["uncertain_hours"] = (by_hour.max() - by_hour.min() > 1e-9).sum()
    if "lost_opportunity" in day.tables:
        figures["lost_opportunity_usd"] = day.tables["lost_opportunity"].usd.sum()
        figures["ties_left"] = (~day.tables["da_solves"].ties_broken).sum()
    if "oos_costs" in day.tables:
        figures["out_of_sample_cost_usd"] = day.tables["oos_costs"].total_usd.mean()
    return figures


def _operators_figures(day: Day) -> dict[str, float]:
    """RUC's cost and virtual bids' profit, and the last stage's curtailment and emissions."""
    system = day.system
    last = day.stages[-1]
    figures = {"ruc_cost_usd": 0.0, "virtual_profit_usd": 0.0}
    unused = day.spill if day.resources_buy else day.forecast - day.da.mw
    if day.rt is not None:
        unused = day.actuals - day.rt.mw
        ruc = day.tables["ruc_costs"]
        figures["ruc_cost_usd"] = ruc.startup_usd.sum() + ruc.minimum_load_usd.sum()
        ledger = day.tables["ledger"]
        virtual = ledger.participant.isin(system.names[system.is_virtual[:, 0]])
        figures["virtual_profit_usd"] = ledger.usd[virtual].sum()
    figures["curtailed_mwh"] = last.hours * unused[system.of_kind("wind", "solar")].clip(0).sum()
    if "co2_t_per_mwh" in system.case["units"]:
        rates = np.nan_to_num(system.unit("co2_t_per_mwh"))
        figures["co2_t"] = last.hours * (rates * last.mw[system.units]).sum()
    return figures


def exposures(day: Day, change: Floats) -> dict[str, float]:
    """What imbalances mean for sellers and buyers, from a ledger that is checked by itself, and the
    sums behind the slope of real-time cost, whose `change` is given, against upward error."""
    system = day.system
    ledger = day.tables["ledger"]
    own = ledger["item"].isin(system.design.items) | (
        (ledger.stage == "rt") & (ledger["item"] == "energy")
    )
    flows, bills = (
        rows.groupby("participant").usd.sum().reindex(system.names, fill_value=0.0).to_numpy()
        for rows in (ledger[own], ledger)
    )
    x = np.maximum(by_quarter(day.forecast.sum(axis=0)) - day.actuals.sum(axis=0), 0)
    upward = x > MW
    x = x[upward]
    y = 4 * change.sum(axis=(0, 1))[upward]
    return {
        "sellers_revenue_usd": flows[system.sellers].sum(),
        "sellers_margin_usd": flows[system.sellers].sum() - change[:, system.sellers].sum(),
        "buyers_payment_usd": -flows[day.uncertain].sum(),
        "load_bill_usd": -bills[system.of_kind("load")].sum(),
        **{"up_count": len(x), "up_x": x.sum(), "up_y": y.sum(), "up_xx": x @ x, "up_xy": x @ y},
    }


def check_summary(check: Checks, stored: Mapping[str, Any], days: pd.DataFrame) -> None:
    """`days` has a row of one product's figures for each day, and the day's `weight`."""
    weight, days = days.weight, days.filter(regex="^(?!up_|(weight|day|draw|product)$)")
    totals = days.sum().to_dict()
    for name in days:
        if name.endswith("_max"):
            totals[name] = days[name].max()
        if name.endswith("_mean"):
            totals[name] = np.average(days[name], weights=days.hours)
    unproven = max(totals["da_objective_usd"] - totals["da_bound_usd"], 0)
    totals["da_gap"] = unproven / max(abs(totals["da_cost_usd"]), 1)
    compare_figures(check, "", stored, totals, USD * len(days))

    if not (weight > 0).all():
        return  # reported with study/days
    scale = HOURS_A_YEAR / (weight * days.hours).sum()
    amounts = [name for name in days if name.endswith(("_usd", "_mwh", "_t"))]
    annual = {name: scale * (weight * days[name]).sum() for name in amounts}
    compare_figures(check, "annual.", stored.get("annual", {}), annual, USD * scale * weight.sum())


def compare_figures(
    check: Checks,
    prefix: str,
    stored: Mapping[str, Any],
    totals: Mapping[str, float],
    usd: float,
    file: str = "summary.json",
) -> None:
    """JSON holds what is infinite, such as a bound that was never proven, as null."""
    for name, expected in totals.items():
        value = stored.get(name)
        tables = f"{file} study/days" if prefix else file
        if value is None and not np.isfinite(expected):
            continue
        if not isinstance(value, int | float):
            check.report(tables, f"{prefix}{name} is not a number, but should be {expected:,.10g}")
            continue
        tolerance = (
            10 * usd if name.endswith("_usd") else usd if name.endswith(("_mwh", "_t")) else 1e-6
        )
        check.equal(tables, prefix + name, value, expected, tolerance=tolerance)
