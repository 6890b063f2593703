"""summary.json: each product's totals, the time by stage, and what the user must be told."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from pyflex.case.costs import block_prices
from pyflex.case.grid import notes_under
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS
from pyflex.case.problems import listing
from pyflex.markets.fleet import surplus_price
from pyflex.network.sites import security
from pyflex.results.rules import Maker
from pyflex.settings import Market, Settings
from pyflex.statistics import weighted
from pyflex.statistics.evidence import best_evidence
from pyflex.study.planning.pairs import pairs_of
from pyflex.study.planning.plan import Plan
from pyflex.study.totals.forecast_warnings import forecast_warnings
from pyflex.study.totals.imbalance_warnings import imbalance_warnings
from pyflex.study.totals.observations import (
    ESTIMATES,
    REPLAYED,
    Records,
    comparison_of,
    day_ahead_only_rows,
    observations,
)
from pyflex.study.totals.solve_warnings import day_ahead_only_warnings, find_warnings, open_prices

STAGES = (
    *("data", "warm_up", "build", "solve", "price"),
    *("reliability", "real_time", "settle", "out_of_sample", "write"),
)
HOURS_A_YEAR = 8760


def summarise(case: Case, settings: Settings, plan: Plan, records: Records) -> dict[str, Any]:
    """The content of summary.json, from the records of all the run's jobs."""
    rows = observations(settings, plan, records)
    day_ahead_only = day_ahead_only_rows(settings, plan, records)
    simulated = [(job, record) for job, record in records if not job.block.day_ahead_only]
    as_happened = [(job, record) for job, record in simulated if not job.draw]
    products = {}
    for product in settings.products:
        own = [(job, record) for job, record in simulated if job.product == product]
        products[product] = _product([(job, r) for job, r in own if r["totals"] and not job.draw])
        if replays := [record for job, record in own if job.draw]:
            products[product]["replays"] = _replays(best_evidence(rows, (product,)), replays)
    days_a_year = HOURS_A_YEAR / weighted.mean(rows.hours, rows.weight)
    first = min(job.block.days[0] for job, _ in as_happened)
    limits = security(case, settings.market)
    summary = {
        **Maker.current().record(),
        "task": settings.task,
        "system": case.name,
        "synthetic": case.synthetic,
        "single_horizon": case.single_horizon,
        "firm_price": case.firm_price,
        "lost_load_price": case.lost_load_price,
        "first_hour": f"{case.forecast.hours[0]:%Y-%m-%d %H:%M}",
        "surplus_price": surplus_price(case, settings.market),
        "notes": [*notes_under(case, limits), *plan.notes, *_price_notes(case, settings.market)],
        "warnings": [
            *forecast_warnings(case, settings, first),
            *imbalance_warnings(records),
            *find_warnings(products, settings),
            *day_ahead_only_warnings(day_ahead_only),
            *open_prices(as_happened),
        ],
        "products": products,
        "comparison": {
            "-".join(pair): comparison_of(rows, pair, settings, day_ahead_only).record(days_a_year)
            for pair in pairs_of(settings)
        },
        "seconds": _seconds(record for _, record in records),
    }
    if case.network is not None and limits != NO_LIMITS:
        summary["network"] = {"limits": limits, "shared_overloads": case.network.shared_overloads}
    return finite(summary)


def _price_notes(case: Case, market: Market) -> Iterator[str]:
    """Where offers lie beyond the prices of surplus and of lost load."""
    if case.firm_price is not None:
        return
    if (used := surplus_price(case, market)) != market.surplus_price:
        yield (
            f"Surplus costs ${used:,g}/MWh in place of market.surplus_price, so that the lowest "
            "offer gains nothing by making energy to dump."
        )
    if (dear := block_prices(case, "max") > market.lost_load_price).any():
        yield (
            "Load is shed before these are run in full, as they offer above "
            f"market.lost_load_price: {listing(case.offers.unit[dear].unique())}."
        )


def _product(records: Records) -> dict[str, Any]:
    jobs = pd.DataFrame([record["totals"] for _, record in records]).fillna(0.0)
    jobs = jobs.drop(columns=ESTIMATES, errors="ignore")
    for name in ("rt_cost_usd", "rt_penalty_usd", "ruc_cost_usd", "virtual_profit_usd"):
        jobs[name] = jobs.get(name, 0.0)
    jobs["system_cost_usd"] = jobs.da_cost_usd + jobs.rt_cost_usd + jobs.rt_penalty_usd
    amounts = [name for name in jobs if name.endswith(("_usd", "_mwh", "_t"))]
    totals: dict[str, Any] = {
        "days": sum(job.step == "da" for job, _ in records),
        "hours": int(jobs.hours.sum()),
        "uncertain_hours": int(jobs.uncertain_hours.sum()),
        "ties_left": int(jobs.da_ties_left.sum()),
        "co2_t": None,  # unless the case gives emission rates
        **jobs[amounts].sum().to_dict(),
    }
    open_usd = max(0.0, totals["da_objective_usd"] - totals["da_bound_usd"])
    totals["da_gap"] = open_usd / max(abs(totals["da_cost_usd"]), 1.0)
    for stage in ("da", "rt"):
        if f"{stage}_gap_max" in jobs:
            totals[f"{stage}_gap_max"] = float(jobs[f"{stage}_gap_max"].max())
            totals[f"{stage}_gaps_missed"] = int(jobs[f"{stage}_gaps_missed"].sum())
            totals[f"{stage}_price_mean"] = float(
                jobs[f"{stage}_price_sum"].sum() / totals["hours"]
            )
    seconds = _seconds(record for _, record in records)
    totals["da_seconds"] = seconds["build"] + seconds["solve"] + seconds["price"]
    totals["rt_seconds"] = seconds["real_time"]
    totals["seconds"] = seconds
    year = jobs.mul([job.block.weight for job, _ in records], axis="index").sum()
    totals["annual"] = (year[amounts] * HOURS_A_YEAR / year.hours).to_dict()
    return totals


def _replays(rows: pd.DataFrame, records: list[dict[str, Any]]) -> dict[str, Any]:
    amounts = ["system_cost_usd", *(name for name in REPLAYED if name.endswith(("_usd", "_mwh")))]
    weights = rows.weight * rows.share
    return {
        "count": len(rows),
        "gaps_missed": int(rows.rt_gaps_missed.sum()),
        "seconds": sum(_seconds(records).values()),
        "annual": (weights @ rows[amounts] * HOURS_A_YEAR / (weights @ rows.hours)).to_dict(),
    }


def _seconds(records: Iterable[dict[str, Any]]) -> dict[str, float]:
    spent = [record["seconds"] for record in records]
    return {stage: float(sum(job.get(stage, 0.0) for job in spent)) for stage in STAGES}


def finite(value: Any) -> Any:
    """JSON has no infinity: a bound that was never proven is null."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
