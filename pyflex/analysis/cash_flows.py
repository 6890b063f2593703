"""Sellers' and buyers' daily cash flows from imbalances: the paper's tables III and IV."""

import pandas as pd

from pyflex.analysis.digest import digest, flexible_products, has_real_time
from pyflex.results.reader import Results
from pyflex.statistics import weighted


def daily_cash_flows(results: Results) -> pd.DataFrame:
    """Each day's cash flows from imbalances, with all sellers and all buyers as one account."""
    days = digest(results).days
    table = days[["product", "day", "weight"]].copy()
    for party in ("sellers", "buyers"):
        flows = {"da_up": "da_flex_up", "da_down": "da_flex_down"}
        if has_real_time(results):
            flows |= {"rt_energy": "rt_energy", "rt_up": "rt_flex_up", "rt_down": "rt_flex_down"}
        for name, flow in flows.items():
            table[f"{party}_{name}_usd"] = days[f"{party}_{flow}_usd"]
        table[f"{party}_total_usd"] = table.filter(like=f"{party}_").sum(axis=1)
    if has_real_time(results):
        table["sellers_margin_usd"] = days.sellers_margin_usd
    table["buyers_da_energy_usd"] = days.buyers_da_energy_usd
    return table


def _daily_statistics(results: Results, party: str) -> pd.DataFrame:
    flows = daily_cash_flows(results)
    statistics = {"mean": weighted.mean} | ({"std": weighted.std} if len(results.days) > 1 else {})
    rows = [
        {"product": product, "statistic": name}
        | {
            column.removeprefix(f"{party}_"): statistic(days[column], days.weight)
            for column in days.filter(like=f"{party}_")
        }
        for name, statistic in statistics.items()
        for product, days in flows.groupby("product", sort=False)
    ]
    return pd.DataFrame(rows)


def seller_cash_flows(results: Results) -> pd.DataFrame:
    """The mean and standard deviation of units' and storage's daily flexibility cash flows."""
    if not flexible_products(results) and not has_real_time(results):
        return pd.DataFrame()
    return _daily_statistics(results, "sellers")


def buyer_cash_flows(results: Results) -> pd.DataFrame:
    """The same for load, wind and solar, with their net day-ahead energy payment beside it."""
    return _daily_statistics(results, "buyers")
