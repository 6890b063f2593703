"""How the price of energy differs from bus to bus."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import has_network, once, stages
from pyflex.results.reader import Results

SPREAD = {"lowest": 0, "p5": 5, "median": 50, "p95": 95, "highest": 100}


def _energy_prices(results: Results, stage: str, product: str, day: pd.Timestamp) -> pd.DataFrame:
    """By time and bus."""
    columns = ["time", "bus", "price", *["service"] * (stage == "da")]
    rows = results.table(f"{stage}_bus_prices", product, day, columns)
    rows = rows[rows.service == "energy"] if stage == "da" else rows
    return rows.pivot(index="time", columns="bus", values="price")


@once
def _means(results: Results, stage: str, product: str) -> tuple[pd.Series, pd.DataFrame]:
    """Over the days: each bus's mean price, and the spread over buses by the hour of the day."""
    buses, by_bus, spreads = results.case_table("buses").bus, 0.0, []
    for day, weight in zip(results.days.day, results.days.weight, strict=True):
        prices = _energy_prices(results, stage, product, day).reindex(columns=buses)
        by_bus += weight * prices.sum(min_count=1)
        levels = np.nanpercentile(prices, list(SPREAD.values()), axis=1).T
        hours = pd.Index((prices.index - day) / pd.Timedelta(hours=1), name="hour")
        spreads.append(weight * pd.DataFrame(levels, hours, list(SPREAD)).assign(weight=1.0))
    sums = pd.concat(spreads).groupby("hour").sum()
    weights = sums.pop("weight")
    return by_bus / weights.sum(), sums.div(weights, axis=0)


def bus_prices(results: Results) -> pd.DataFrame:
    """Each bus's mean price of energy over all hours, day-ahead and in real time."""
    if not has_network(results):
        return pd.DataFrame()
    frames = []
    for product in results.products:
        means = {f"{s}_energy_usd_per_mwh": _means(results, s, product)[0] for s in stages(results)}
        frames.append(pd.DataFrame(means).rename_axis("bus").reset_index())
        frames[-1].insert(0, "product", product)
    return pd.concat(frames, ignore_index=True)


def price_spread(results: Results, stage: str) -> pd.DataFrame:
    """Percentiles of the price over buses in each interval, as means over the days."""
    if not has_network(results) or stage not in stages(results):
        return pd.DataFrame()
    spreads = {key: _means(results, stage, key)[1] for key in results.products}
    return pd.concat(spreads, names=["product"]).add_suffix("_usd_per_mwh").reset_index()
