"""The totals of one day's tables, from which the summary is added up."""

import pandas as pd

from pyflex.case.model import LOST_LOAD, OPERATOR, SURPLUS, Case
from pyflex.markets.grid_tables import OVERLOAD
from pyflex.products import Product
from pyflex.settlement.ledger import CONGESTION
from pyflex.study.totals.exposures import exposures


def day_figures(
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
    if "rt_solves" in tables:
        figures |= _real_time(tables, product.market.rt.settlement_price)
    if "ledger" in tables:
        figures |= _settlements(case, product, tables["ledger"])
        figures["uplift_usd"] = tables["uplift"].usd.sum()
    figures |= _network(tables)
    if day_ahead:
        figures |= exposures(
            case.units.index.append(case.storage.index),
            case.resources.kind,
            product.items,
            day_ahead | tables,
        )
    if "oos_costs" in tables:
        figures["out_of_sample_cost_usd"] = tables["oos_costs"].total_usd.mean()
    return {name: float(value) for name, value in figures.items()}


def _day_ahead(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    solves, prices = tables["da_solves"], tables["da_prices"]
    energy = prices.price[prices.service == "energy"]
    spread = tables["net_load_forecast"].groupby("time").mw.agg(["min", "max"])
    return {
        "hours": len(energy),
        "uncertain_hours": (spread["max"] - spread["min"] > 1e-9).sum(),
        "da_cost_usd": solves.cost_usd.sum(),
        "da_objective_usd": solves.objective_usd.sum(),
        "da_bound_usd": solves.bound_usd.fillna(float("-inf")).sum(),
        "da_penalty_usd": solves.penalty_usd.sum(),
        "da_price_sum": energy.sum(),
        "da_gap_asked": solves.gap_asked.max(),
        "da_ties_left": (~solves.ties_broken).sum(),
        "da_price_low": solves.mean_price_low.mean(),
        "da_price_high": solves.mean_price_high.mean(),
        **_quality("da", solves, tables["da_shortfalls"]),
    }


def _real_time(tables: dict[str, pd.DataFrame], stage: str) -> dict[str, float]:
    costs, prices = tables["rt_costs"], tables["rt_prices"]
    energy = prices.price[(prices.service == "energy") & (prices.stage == stage)]
    return {
        "rt_cost_usd": costs[["energy_usd", "no_load_usd", "startup_usd"]].sum().sum(),
        "rt_penalty_usd": tables["rt_shortfalls"].usd.sum(),
        "rt_price_sum": energy.sum() / 4,
        **_quality("rt", tables["rt_solves"], tables["rt_shortfalls"]),
    }


def _network(tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    figures = {}
    for stage in ("da", "rt"):
        if f"{stage}_flows" in tables:
            short = tables[f"{stage}_shortfalls"]
            figures[f"{stage}_overload_mwh"] = short.mwh[short["item"] == OVERLOAD].sum()
        if "basis_risk" in tables:
            rent = tables["ledger"][tables["ledger"]["item"] == CONGESTION]
            figures[f"{stage}_congestion_usd"] = rent.usd[rent.stage == stage].sum()
    if "da_delivery" in tables:
        delivery = tables["da_delivery"]
        figures["awarded_mwh"] = delivery.awarded_mw.sum()
        figures["undelivered_mwh"] = delivery.undelivered_mw.sum()
    return figures


def _quality(stage: str, solves: pd.DataFrame, shortfalls: pd.DataFrame) -> dict[str, float]:
    return {
        f"{stage}_gap_max": solves.gap.fillna(float("inf")).max(),
        f"{stage}_gaps_missed": len(solves) - solves.gap_met.sum(),
        f"{stage}_lost_load_mwh": shortfalls.mwh[shortfalls["item"] == LOST_LOAD].sum(),
        f"{stage}_surplus_mwh": shortfalls.mwh[shortfalls["item"] == SURPLUS].sum(),
    }


def _settlements(case: Case, product: Product, ledger: pd.DataFrame) -> dict[str, float]:
    """What the product's sellers, its buyers and the operator receive, by stage."""
    rows = ledger[ledger["item"].isin(product.items)]
    operator = rows.participant == OPERATOR
    # Where the operator buys, wind and solar are paid day-ahead only as sellers.
    loads = case.resources.index[case.resources.kind == "load"]
    selling = (rows.stage == "da") & ~rows.participant.isin(loads) & product.operator_buys
    buyer = rows.participant.isin(case.resources.index) & ~selling
    figures = {"operator_balance_usd": rows.usd[operator].sum()}
    for stage in ("da", "rt"):
        figures[f"sellers_{stage}_usd"] = rows.usd[~operator & ~buyer & (rows.stage == stage)].sum()
        figures[f"buyers_{stage}_usd"] = rows.usd[buyer & (rows.stage == stage)].sum()
    return figures
