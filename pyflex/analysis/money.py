"""Costs and settlements, which are the paper's tables I and II, with prices and shortfalls."""

import pandas as pd

from pyflex.analysis.digest import (
    digest,
    flexible_products,
    has_network,
    has_real_time,
    products,
    stages,
)
from pyflex.analysis.expected import replayed_totals
from pyflex.analysis.inputs import weights_at
from pyflex.analysis.period import period_factor
from pyflex.results.reader import Results
from pyflex.statistics import weighted

COSTS = ["da_cost_usd", "rt_cost_usd", "rt_penalty_usd", "system_cost_usd"]


def totals(results: Results) -> pd.DataFrame:
    """By product: costs and payments over the period, from the replays if there are any."""
    table = totals_as_happened(results)
    if not results.has("study/replays"):
        return table
    return replayed_totals(results).loc[table.index]


def totals_as_happened(results: Results) -> pd.DataFrame:
    """By product: each daily amount of money, summed over the days as they happened."""
    days = digest(results).days
    amounts = days.filter(like="_usd").mul(days.weight * period_factor(results), axis=0)
    return amounts.groupby(days["product"], sort=False).sum()


def costs(results: Results) -> pd.DataFrame:
    """System cost and its parts, with the day-ahead gap that was proven."""
    total = totals(results)
    worst = digest(results).days.groupby("product").da_gap.max()
    table = total.filter(items=[*COSTS, "da_gap_usd"])
    return table.assign(da_gap_max_pct=100 * worst).reset_index()


def settlements(results: Results) -> pd.DataFrame:
    """What each party received for the product alone, and the share the operator recovered."""
    total = totals(results).loc[flexible_products(results)]
    table = pd.DataFrame(index=total.index)
    for stage in stages(results):
        for party in ("sellers", "buyers"):
            table[f"{stage}_{party}_usd"] = total[f"{party}_{stage}_usd"]
    table["operator_usd"] = total.operator_balance_usd
    if has_network(results):
        table["flex_rent_usd"] = total.flex_rent_usd
    if has_real_time(results):
        cost = table.da_sellers_usd + total.flex_rent_usd
        table["recovered_pct"] = 100 * (1 + table.operator_usd / cost.where(cost.abs() > 0.005))
    return table.reset_index()


def prices(results: Results) -> pd.DataFrame:
    """Mean prices of energy, and the mean volume and day-ahead payment a MW of flexibility."""
    run = digest(results)
    total = totals_as_happened(results)
    rows = []
    for product, hours in run.hours.groupby("product", sort=False):
        row = {
            "product": product,
            "da_energy_usd_per_mwh": weighted.mean(hours.energy_price, hours.weight),
        }
        if has_real_time(results):
            intervals = run.intervals[run.intervals["product"] == product]
            row["rt_energy_usd_per_mwh"] = weighted.mean(intervals.energy_price, intervals.weight)
        for direction in ("up", "down") if flexible_products(results) else ():
            volume = hours[f"{direction}_mw"]
            sold = period_factor(results) * (volume * hours.weight).sum()
            paid = total.loc[product, f"sellers_da_flex_{direction}_usd"]
            if products(results)[str(product)].operator_buys:
                paid += total.loc[product, f"renewables_da_flex_{direction}_usd"]
            row[f"{direction}_mw"] = weighted.mean(volume, hours.weight)
            row[f"{direction}_usd_per_mw"] = paid / sold if sold > 0 else 0.0
        rows.append(row)
    return pd.DataFrame(rows)


def shortfalls(results: Results) -> pd.DataFrame:
    """Lost load, surplus, overloads and each requirement that was not met, over the period."""
    frames = []
    for stage in stages(results):
        table = results.table(f"{stage}_shortfalls")
        weights = weights_at(results, table.time) * period_factor(results)
        table = table.assign(stage=stage, mwh=table.mwh * weights, penalty_usd=table.usd * weights)
        frames.append(table.groupby(["product", "stage", "item"])[["mwh", "penalty_usd"]].sum())
    return pd.concat(frames).reset_index()
