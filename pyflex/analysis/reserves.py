"""The reserves that the operator buys: their demand curves, awards, premiums and close-outs."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import NOISE_MW, awards, has_real_time, parties, products
from pyflex.analysis.inputs import forecast, weights_at
from pyflex.analysis.period import period_factor
from pyflex.definitions.reserve import Reserve
from pyflex.products import Product
from pyflex.results.reader import Results


def demand_curves(results: Results) -> pd.DataFrame:
    """The steps of every product's demand curves, at their mean width and price over hours."""
    frames = [_steps(results, product) for product in products(results).values()]
    frames = [steps for steps in frames if len(steps)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def ir_demand_curves(results: Results) -> pd.DataFrame:
    """The same of IR alone."""
    return _steps(results, products(results)["ir"]) if "ir" in results.products else pd.DataFrame()


def _steps(results: Results, product: Product) -> pd.DataFrame:
    if not product.reserves:
        return pd.DataFrame()
    curves = _stored_curves(results, product.key)
    shares = weights_at(results, curves.time) / forecast(results).weight.sum()
    curves = curves.assign(mean_mw=curves.mw * shares, price_usd_per_mw=curves.price * shares)
    frames = []
    for reserve in product.reserves:
        own = curves[curves.service == reserve.name]
        steps = own.groupby("step", as_index=False)[["mean_mw", "price_usd_per_mw"]].sum()
        steps.insert(0, "product", product.key)
        steps.insert(1, "reserve", reserve.name)
        steps.insert(2, "direction", reserve.direction)
        frames.append(steps)
    table = pd.concat(frames, ignore_index=True).round({"price_usd_per_mw": 9})
    return table if (table.mean_mw > NOISE_MW).any() else pd.DataFrame()


def _stored_curves(results: Results, product: str) -> pd.DataFrame:
    if results.has("reserve_curves"):
        return results.table("reserve_curves", product)
    # Before products could be defined, only IR had demand curves.
    curves = results.table("ir_demand", product)
    return curves.assign(service="flex_" + curves.direction)


def reserve_totals(results: Results) -> pd.DataFrame:
    """By product and reserve: its mean award and price, and what its sellers received."""
    rows = []
    for product in products(results).values():
        if not product.reserves:
            continue
        days = [_day_sums(results, product, day) for day in results.days.day]
        sums = sum(weight * day for weight, day in zip(results.days.weight, days, strict=True))
        rows += [_row(results, product, reserve, sums) for reserve in product.reserves]
    return pd.DataFrame(rows)


def _day_sums(results: Results, product: Product, day: pd.Timestamp) -> pd.DataFrame:
    """By reserve, sums over the day's hours."""
    sold = awards(results, product.key, day)
    prices = results.table("da_prices", product.key, day)
    ledger = results.table("ledger", product.key, day)
    everyone = parties(results)
    ahead = ledger.participant.isin(everyone.sellers.append(everyone.renewables))
    ahead &= ledger.stage == "da"
    # In real time, wind's and solar's rows also hold the charges for their imbalances.
    later = ledger.participant.isin(everyone.sellers) & (ledger.stage == "rt")
    sums = {
        "mwh": sold.groupby("service").mw.sum(),
        "price": prices.groupby("service").price.sum(),
        "da_usd": ledger[ahead].groupby("item").usd.sum(),
        "rt_usd": ledger[later].groupby("item").usd.sum(),
    }
    if product.has_strikes:
        terms = results.table("option_terms", product.key, day).groupby("service")
        sums |= {name: terms[name].sum() for name in ("strike", "expected_price")}
    return pd.DataFrame(sums).reindex(list(product.items)).fillna(0.0)


def _row(
    results: Results, product: Product, reserve: Reserve, by_reserve: pd.DataFrame
) -> dict[str, object]:
    sums = by_reserve.loc[reserve.name]
    means = sums / forecast(results).weight.sum()
    row = {
        "product": product.key,
        "reserve": reserve.name,
        "direction": reserve.direction,
        "mean_mw": means.mwh,
        "price_usd_per_mw": means.price,
        "da_sellers_usd": period_factor(results) * sums.da_usd,
    }
    if has_real_time(results):
        row["rt_sellers_usd"] = period_factor(results) * sums.rt_usd
    if product.has_strikes:
        is_option = reserve.strike is not None
        row["strike_usd_per_mwh"] = means.strike if is_option else np.nan
        row["expected_rt_price_usd_per_mwh"] = means.expected_price if is_option else np.nan
    return row
