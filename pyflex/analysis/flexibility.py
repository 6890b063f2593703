"""Who supplies flexibility, at what price, and how much of it is demanded."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pyflex.analysis.digest import (
    NOISE_MW,
    Pair,
    awards,
    digest,
    flexible_products,
    has_real_time,
    members,
    participants,
)
from pyflex.analysis.inputs import forecast, percentiles, uncertain_hours, weights_at
from pyflex.results.reader import Results

STRIKE_EDGES = (0, 15, 20, 25, 30, 35, 40, 50, 100, 250)
STRIKE_GROUPS = (
    f"up to {STRIKE_EDGES[0]}",
    *(f"{low} to {high}" for low, high in pairwise(STRIKE_EDGES)),
    f"over {STRIKE_EDGES[-1]}",
    "wind and solar",
)
SUPPLIER_KINDS = ("slow", "fast", "storage", "wind", "solar")


def up_price_duration(results: Results) -> pd.DataFrame:
    """Hours with upward sales, dearest first. The price is the highest of those that traded."""
    curves = []
    for _, hours in digest(results).hours.groupby("product", sort=False):
        traded = hours.dropna(subset="up_price").sort_values("up_price", ascending=False)
        curve = traded[["product", "time", "weight"]].assign(price_usd_per_mw=traded.up_price)
        curves.append(curve.assign(hours_pct=100 * traded.weight.cumsum() / hours.weight.sum()))
    return pd.concat(curves, ignore_index=True)


def sellers(results: Results, direction: str) -> pd.DataFrame:
    """Each seller's product, mean MW, kind and strike in one direction. A strike that changes
    with time is the mean over what was sold."""
    sold = digest(results).sellers
    sold = sold[(sold.direction == direction) & (sold.mw > 0)]
    who = participants(results).reindex(sold.participant)
    strikes = who[f"strike_{direction}_usd_per_mwh"].to_numpy(float)
    if "strike_usd" in sold:
        strikes = np.where(np.isnan(strikes), np.nan, (sold.strike_usd / sold.mw).round(6))
    return sold.assign(kind=who.kind.to_numpy(), strike=strikes)


def supplier_mix(results: Results, direction: str) -> pd.DataFrame:
    """Mean MW sold in one direction, by the seller's strike in it and its kind."""
    sold = sellers(results, direction)
    if sold.empty:
        return pd.DataFrame()
    groups = np.searchsorted(STRIKE_EDGES, sold.strike)
    sold["group"] = np.where(sold.strike.isna(), len(STRIKE_GROUPS) - 1, groups)
    mix = sold.pivot_table("mw", ["product", "group"], "kind", aggfunc="sum", fill_value=0.0)
    mix = mix.filter(items=SUPPLIER_KINDS).add_suffix("_mw").rename_axis(columns=None)
    total = mix.sum(axis=1)
    mix["share_pct"] = 100 * total / total.groupby("product").transform("sum")
    mix = mix.loc[[p for p in results.products if p in set(sold["product"])]].reset_index()
    mix["group"] = [STRIKE_GROUPS[group] for group in mix.group]
    return mix.rename(columns={"group": "strike_usd_per_mwh"})


def product_hours(results: Results, product: str) -> pd.DataFrame:
    """By hour: one product's day-ahead results beside the forecast."""
    hours = digest(results).hours
    hours = hours[hours["product"] == product].drop(columns="weight")
    return hours.set_index("time").join(forecast(results, product))


def slow_units_committed(results: Results, pair: Pair) -> pd.DataFrame:
    """How many units that only the day-ahead market can commit are on, each hour."""
    if members(results, "slow").empty:
        return pd.DataFrame()
    first, second = (product_hours(results, product) for product in pair)
    table = first[["weight", "median_mw"]].copy()
    table[f"{pair[0]}_units"], table[f"{pair[1]}_units"] = first.slow_units_on, second.slow_units_on
    table[f"{pair[1]}_less_{pair[0]}_units"] = second.slow_units_on - first.slow_units_on
    return table.reset_index()


def flexibility_demand(results: Results) -> pd.DataFrame:
    """Upward and downward MW bought, as a share of net load's [5, 95] interval, each hour."""
    frames = []
    for product in flexible_products(results):
        hours = product_hours(results, product).loc[uncertain_hours(results).index]
        table = hours.reset_index()[
            ["product", "time", "weight", "median_mw", "width_mw", "up_mw", "down_mw"]
        ]
        frames.append(table.assign(demand_pct=100 * (table.up_mw + table.down_mw) / table.width_mw))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def schedule_percentile(results: Results) -> pd.DataFrame:
    """The forecast percentile, from 1 to 99, at which each hour's net load was scheduled."""
    frames = []
    for product in results.products:
        levels = percentiles(results, product).loc[uncertain_hours(results).index]
        ranks = levels.columns.to_numpy(float)
        hours = product_hours(results, product).loc[levels.index]
        found = []
        for scheduled, row in zip(hours.scheduled_mw, levels.to_numpy(), strict=True):
            # Where several percentiles are equal, the schedule is at the one nearest the median.
            ties = ranks[abs(row - scheduled) <= 1e3 * NOISE_MW]
            between = np.interp(scheduled, row, ranks)
            found.append(np.clip(50.0, ties[0], ties[-1]) if len(ties) else between)
        table = hours.reset_index()[["product", "time", "weight", "median_mw", "scheduled_mw"]]
        frames.append(table.assign(percentile=found))
    return pd.concat(frames, ignore_index=True)


def storage_awards(results: Results) -> pd.DataFrame:
    """What all storage sold day-ahead: mean MW of each product and ancillary service."""
    storage, rows = members(results, "storage"), []
    if storage.empty:
        return pd.DataFrame()
    total_hours = forecast(results).weight.sum()
    for product in results.products:
        sales = []
        for day, weight in zip(results.days.day, results.days.weight, strict=True):
            sold = awards(results, product, day).query("side == 'sell'")
            held = results.table("da_reserves", product, day)
            for sale in (sold, held[~held.service.isin(sold.service.unique())]):
                is_storage = sale.participant.isin(storage).rename("is_storage")
                sums = sale.mw.groupby([sale.service, is_storage]).sum()
                sales.append((sums * weight / total_hours).reset_index())
        for service, sale in pd.concat(sales).groupby("service", sort=False):
            mw = sale.mw[sale.is_storage].sum()
            rows.append((product, service, mw, 100 * mw / max(sale.mw.sum(), NOISE_MW)))
    return pd.DataFrame(rows, columns=["product", "service", "mean_mw", "share_pct"])


def storage_charge(results: Results) -> pd.DataFrame:
    """All storage's mean state of charge, by the hour of day at which an interval ends."""
    if members(results, "storage").empty:
        return pd.DataFrame()
    capacity, frames = results.case_table("storage").energy_mwh.sum(), []
    for stage, step in [("da", 1.0), ("rt", 0.25)][: 1 + has_real_time(results)]:
        for product in results.products:
            days = (results.table(f"{stage}_storage", product, day) for day in results.days.day)
            stored = pd.concat([day.groupby("time").stored_mwh.sum() for day in days])
            weights = pd.Series(weights_at(results, stored.index), stored.index)
            hour = (stored.index.hour + stored.index.minute / 60 + step).rename("hour")
            mean = (stored * weights).groupby(hour).sum() / weights.groupby(hour).sum()
            frame = mean.reset_index(name="stored_mwh").assign(product=product, stage=stage)
            frames.append(frame[["product", "stage", "hour", "stored_mwh"]])
    table = pd.concat(frames, ignore_index=True)
    return table.assign(stored_pct=100 * table.stored_mwh / max(capacity, NOISE_MW))
