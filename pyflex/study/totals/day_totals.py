"""The totals of one day's tables, from which the summary and the analyses are added up."""

import numpy as np
import pandas as pd

from pyflex.case.model import CURTAILABLE_KINDS, LOST_LOAD, SURPLUS, Case
from pyflex.markets.grid_tables import OVERLOAD
from pyflex.markets.participants import Participants
from pyflex.markets.results import COST_COLUMNS
from pyflex.products import Product
from pyflex.products.arrays import INTERVAL_H
from pyflex.study.totals.exposures import (
    Parties,
    congestion_rents,
    imbalance_cash_flows,
    ledger_flows,
    product_settlements,
    upward_moments,
)


def day_totals(
    case: Case,
    product: Product,
    tables: dict[str, pd.DataFrame],
    day_ahead: dict[str, pd.DataFrame] | None = None,
) -> dict[str, float]:
    """Totals of whichever stages are among the tables. Real time's follow those `day_ahead`."""
    figures: dict[str, float] = {}
    if "da_solves" in tables:
        figures |= _day_ahead(tables)
    if "lost_opportunity" in tables:
        figures["lost_opportunity_usd"] = tables["lost_opportunity"].usd.sum()
    if "ruc_costs" in tables:
        figures["ruc_cost_usd"] = tables["ruc_costs"].drop(columns="time").to_numpy().sum()
    if "rt_solves" in tables:
        figures |= _real_time(product, tables)
    if "ledger" in tables:
        figures |= _money(case, product, tables)
        figures |= _curtailment_and_emissions(case, product, tables)
    figures |= _network(tables)
    if day_ahead:
        figures |= _cost_against_error(day_ahead["da_forecast"], tables)
    if "oos_costs" in tables:
        figures["out_of_sample_cost_usd"] = tables["oos_costs"].total_usd.mean()
    return {name: float(value) for name, value in figures.items()}


def day_ahead_costs(solves: pd.DataFrame) -> dict[str, float]:
    """A solve that proved no bound has one of minus infinity."""
    return {
        "da_cost_usd": solves.cost_usd.sum(),
        "da_objective_usd": solves.objective_usd.sum(),
        "da_bound_usd": solves.bound_usd.fillna(float("-inf")).sum(),
    }


def worst_gap(solves: pd.DataFrame) -> float:
    return solves.gap.fillna(float("inf")).max()


def real_time_costs(costs: pd.DataFrame, shortfalls: pd.DataFrame) -> dict[str, float]:
    return {"rt_cost_usd": _usd(costs).sum(), "rt_penalty_usd": shortfalls.usd.sum()}


def sellers_cost(parties: Parties, costs: pd.DataFrame) -> float:
    return _usd(costs)[costs.participant.isin(parties.sellers)].sum()


def hourly_cost_rate(costs: pd.DataFrame, intervals: pd.Index) -> pd.Series:
    """Each 15 minutes' real-time cost, in $ an hour."""
    return 4 * _usd(costs).groupby(costs.time).sum().reindex(intervals, fill_value=0.0)


def settlement_prices(product: Product, prices: pd.DataFrame) -> pd.Series:
    """The real-time energy price at which the day settled, by time."""
    settling = prices.stage == product.market.rt.settlement_price
    return prices[settling & (prices.service == "energy")].set_index("time").price


def _usd(costs: pd.DataFrame) -> pd.Series:
    return costs[COST_COLUMNS].sum(axis=1)


def _day_ahead(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    solves = tables["da_solves"]
    prices = tables["da_prices"]
    energy = prices.price[prices.service == "energy"]
    spread = tables["net_load_forecast"].groupby("time").mw.agg(["min", "max"])
    return {
        "hours": len(energy),
        "uncertain_hours": (spread["max"] - spread["min"] > 1e-9).sum(),
        **day_ahead_costs(solves),
        "da_penalty_usd": solves.penalty_usd.sum(),
        "da_price_sum": energy.sum(),
        "da_gap_asked": solves.gap_asked.max(),
        "da_ties_left": (~solves.ties_broken).sum(),
        "da_price_low": solves.mean_price_low.mean(),
        "da_price_high": solves.mean_price_high.mean(),
        **_quality("da", solves, tables["da_shortfalls"]),
    }


def _real_time(product: Product, tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    return {
        **real_time_costs(tables["rt_costs"], tables["rt_shortfalls"]),
        "rt_price_sum": settlement_prices(product, tables["rt_prices"]).sum() / 4,
        **_quality("rt", tables["rt_solves"], tables["rt_shortfalls"]),
    }


def _network(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    figures = {}
    for stage in ("da", "rt"):
        if f"{stage}_flows" in tables:
            short = tables[f"{stage}_shortfalls"]
            figures[f"{stage}_overload_mwh"] = short.mwh[short["item"] == OVERLOAD].sum()
    if "basis_risk" in tables:
        figures |= congestion_rents(tables["ledger"])
    if "da_delivery" in tables:
        delivery = tables["da_delivery"]
        figures["awarded_mwh"] = delivery.awarded_mw.sum()
        figures["undelivered_mwh"] = delivery.undelivered_mw.sum()
    return figures


def _quality(stage: str, solves: pd.DataFrame, shortfalls: pd.DataFrame) -> dict[str, float]:
    return {
        f"{stage}_gap_max": worst_gap(solves),
        f"{stage}_gaps_missed": len(solves) - solves.gap_met.sum(),
        f"{stage}_lost_load_mwh": shortfalls.mwh[shortfalls["item"] == LOST_LOAD].sum(),
        f"{stage}_surplus_mwh": shortfalls.mwh[shortfalls["item"] == SURPLUS].sum(),
    }


def _money(case: Case, product: Product, tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    parties = Parties.of(case.units.index.append(case.storage.index), case.resources.kind)
    flows = ledger_flows(parties, product, tables["ledger"])
    figures = product_settlements(product, flows)
    figures["uplift_usd"] = tables["uplift"].usd.sum()
    if "rt_costs" in tables:
        figures |= imbalance_cash_flows(flows, sellers_cost(parties, tables["rt_costs"]))
        figures["load_bill_usd"] = flows["load_bill_usd"]
        who = Participants(case)
        ledger = tables["ledger"]
        virtual = ledger.participant.isin(who.names[who.is_virtual])
        figures["virtual_profit_usd"] = ledger.usd[virtual].sum()
    return figures


def _curtailment_and_emissions(
    case: Case, product: Product, tables: dict[str, pd.DataFrame]
) -> dict[str, float]:
    """Of real time if it was run, and otherwise of the day-ahead schedule."""

    def mwh(table: str) -> pd.Series:
        hours = INTERVAL_H if table.startswith("rt_") else 1.0
        return hours * tables[table].groupby("participant").mw.sum()

    real_time = "rt_dispatch" in tables
    made = mwh("rt_dispatch" if real_time else "da_schedule")
    unused = mwh("rt_actuals" if real_time else "da_forecast") - made
    if product.options and not real_time:
        unused = mwh("da_spill")
    renewables = case.resources.index[case.resources.kind.isin(CURTAILABLE_KINDS)]
    figures = {"curtailed_mwh": unused.reindex(renewables).clip(lower=0).sum()}
    if not np.isnan(case.co2_t_per_mwh).all():
        figures["co2_t"] = (made[case.units.index] * case.co2_t_per_mwh).sum()
    return figures


def _cost_against_error(
    forecast: pd.DataFrame, tables: dict[str, pd.DataFrame]
) -> dict[str, float]:
    """The tables hold injections, so net load's error is the median less the actual."""
    actual = tables["rt_actuals"].groupby("time").mw.sum()
    median = forecast.groupby("time").mw.sum().reindex(actual.index, method="ffill")
    return upward_moments(median - actual, hourly_cost_rate(tables["rt_costs"], actual.index))
