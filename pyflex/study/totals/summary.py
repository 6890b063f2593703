"""summary.json: each product's totals, the time by stage, and what the user must be told."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.costs import block_prices
from pyflex.case.grid import notes_under
from pyflex.case.model import Case
from pyflex.case.network import NO_LIMITS
from pyflex.case.problems import listing
from pyflex.markets.fleet import surplus_price
from pyflex.network.sites import security
from pyflex.products import product_of
from pyflex.results.rules import Maker
from pyflex.settings import Market, Settings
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
    observations,
    screenings,
)

STAGES = (
    *("data", "warm_up", "build", "solve", "price"),
    *("real_time", "settle", "out_of_sample", "write"),
)
HOURS_A_YEAR = 8760
# One product counts as solved much more loosely when its gap is this many times another's,
# and wider by at least this share of the day-ahead cost.
LOOSE_RATIO, LOOSE_MARGIN = 2.0, 0.001
# A day's mean price counts as open when it differs by this share, and by at least so many $/MWh.
OPEN_PRICE_SHARE, OPEN_PRICE = 0.1, 1.0


def summarise(case: Case, settings: Settings, plan: Plan, records: Records) -> dict[str, Any]:
    """The content of summary.json, from the records of all the run's jobs."""
    rows, screened = observations(settings, plan, records), screenings(settings, plan, records)
    seconds = _seconds(record for _, record in records)
    imbalances = list(imbalance_warnings(records))
    replays = [(job, r) for job, r in records if job.draw and not job.block.screened]
    records = [(job, r) for job, r in records if not job.draw and not job.block.screened]
    products: dict[str, dict[str, Any]] = {
        product: _product([(j, r) for j, r in records if j.product == product and r["figures"]])
        for product in settings.products
    }
    for product, totals in products.items():
        if own := [record for job, record in replays if job.product == product]:
            totals["replays"] = _replays(best_evidence(rows, (product,)), own)
    days_a_year = HOURS_A_YEAR / np.average(rows.hours, weights=rows.weight)
    first = min(job.block.days[0] for job, _ in records)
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
            *imbalances,
            *find_warnings(products, settings),
            *_screening_warnings(screened),
            *open_prices(records),
        ],
        "products": products,
        "comparison": {
            "-".join(pair): comparison_of(rows, pair, settings, screened).record(days_a_year)
            for pair in pairs_of(settings)
        },
        "seconds": seconds,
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


def find_warnings(products: dict[str, dict[str, Any]], settings: Settings) -> list[str]:
    """Solves that stopped above the asked gap, unequal gaps, an idle product."""
    found = []
    for name, totals in products.items():
        if product_of(settings, name).percentiles and not totals["uncertain_hours"]:
            found.append(
                f"{name}: the forecast is certain in every hour, so no flexibility is bought. "
                "A point forecast takes its uncertainty from other days that have actuals."
            )
        if left := totals.get("ties_left"):
            found.append(
                f"{name}: on {left} day(s) rounding defeated the rule for ties, and equal sellers "
                "have the awards that the solver gave them."
            )
        if missed := totals.get("replays", {}).get("gaps_missed"):
            found.append(f"{name}: {missed} solve(s) of its replays stopped above the asked gap.")
        for stage, title in (("da", "day-ahead"), ("rt", "real-time")):
            if missed := totals.get(f"{stage}_gaps_missed"):
                worst = totals[f"{stage}_gap_max"]
                proven = f"the worst at {worst:.3%}" if math.isfinite(worst) else "one unbounded"
                asked = f"the asked gap of {settings.solver.gap:.3%}"
                if stage == "da" and settings.study.budget_min:
                    asked = "the gap that the study asked of each"
                found.append(
                    f"{name}: {missed} {title} solve(s) stopped above {asked}, {proven}. "
                    "A longer solver.time_limit_s may help."
                )
    gaps = {name: totals["da_gap"] for name, totals in products.items()}
    tight, loose = min(gaps, key=gaps.__getitem__), max(gaps, key=gaps.__getitem__)
    if gaps[loose] > max(LOOSE_RATIO * gaps[tight], gaps[tight] + LOOSE_MARGIN):
        found.append(
            f"{loose} was solved more loosely than {tight}: their proven day-ahead gaps are "
            f"{gaps[loose]:.3%} and {gaps[tight]:.3%}. A difference in cost of that size may be "
            "the solver's. A smaller solver.gap narrows it."
        )
    return found


def _screening_warnings(screened: pd.DataFrame) -> Iterator[str]:
    for product, rows in screened.groupby("product"):
        missed = rows.da_gaps_missed[rows.draw == 0].sum() + np.nansum(
            rows.get("rt_gaps_missed", 0)
        )
        if missed:
            yield f"{product}: {missed:.0f} solve(s) of screened days stopped above the asked gap."


def open_prices(records: Records) -> Iterator[str]:
    """Days on which schedules that are equally good, as far as the gap shows, differ in price."""
    days: dict[str, list[tuple[float, str]]] = {}
    for job, record in records:
        low, high = (record["figures"].get(f"da_price_{end}", 0.0) for end in ("low", "high"))
        if high - low > max(OPEN_PRICE, OPEN_PRICE_SHARE * abs(low + high) / 2):
            said = f"${low:,.2f} to ${high:,.2f}/MWh on {job.day:%Y-%m-%d}"
            days.setdefault(job.product, []).append((high - low, said))
    for product, found in days.items():
        yield (
            f"{product}: the gap leaves day-ahead prices open on {len(found)} day(s). Among the "
            f"schedules seen within it, the mean price ran from {max(found)[1]}. Payments follow "
            "those prices. A smaller solver.gap narrows the choice."
        )


def _product(records: Records) -> dict[str, Any]:
    jobs = pd.DataFrame([record["figures"] for _, record in records]).fillna(0.0)
    jobs = jobs.drop(columns=ESTIMATES, errors="ignore")
    for name in ("rt_cost_usd", "rt_penalty_usd"):
        jobs[name] = jobs.get(name, 0.0)
    jobs["system_cost_usd"] = jobs.da_cost_usd + jobs.rt_cost_usd + jobs.rt_penalty_usd
    amounts = [name for name in jobs if name.endswith(("_usd", "_mwh"))]
    totals: dict[str, Any] = {
        "days": sum(job.step == "da" for job, _ in records),
        "hours": int(jobs.hours.sum()),
        "uncertain_hours": int(jobs.uncertain_hours.sum()),
        "ties_left": int(jobs.da_ties_left.sum()),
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
    weighted = jobs.mul([job.block.weight for job, _ in records], axis="index").sum()
    totals["annual"] = (weighted[amounts] * HOURS_A_YEAR / weighted.hours).to_dict()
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
