"""What a network's limits cost: rent, overloads, awards that are stranded, and basis risk."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import (
    DIRECTIONS,
    flexible_products,
    has_network,
    has_real_time,
    once,
    participants,
    products,
    stages,
)
from pyflex.analysis.money import totals
from pyflex.analysis.period import period_factor
from pyflex.results.reader import Results
from pyflex.statistics import weighted

STEP_H = {"da": 1.0, "rt": 0.25}
# Less than these is the solver's rounding.
LEAST_PRICE, LEAST_MW = 1e-4, 1e-3


def _weights(results: Results) -> list[tuple[pd.Timestamp, float]]:
    """Each day, and what turns its amounts into its part of the period's."""
    return list(zip(results.days.day, results.days.weight * period_factor(results), strict=True))


@once
def branches(results: Results) -> pd.DataFrame:
    """By line or DC link: its ends, and whether it is a `link`."""
    frames = [
        results.case_table(name)[["line", "from_bus", "to_bus"]].assign(link=name == "links")
        for name in ("lines", "links")
    ]
    return pd.concat([frame for frame in frames if len(frame)] or frames).set_index("line")


def _overloads(results: Results, rows: pd.DataFrame) -> pd.Series:
    """The MW by which each of some flows is beyond its limit. A link's never is."""
    ends = branches(results)
    over = (rows.mw.abs() - rows.limit_mw).where(~rows.line.isin(ends.index[ends.link]))
    if not results.has("case/interfaces"):
        return over
    limits = results.case_table("interfaces").groupby("interface").first()
    above = rows.mw - rows.line.map(limits.max_mw)
    below = rows.line.map(limits.min_mw) - rows.mw
    return over.mask(rows.line.isin(limits.index), np.maximum(above, below))


@once
def costliest_limits(results: Results, stage: str) -> pd.DataFrame:
    """Each limit that ever binds, with totals over the period, the largest rent first."""
    if not has_network(results) or stage not in stages(results):
        return pd.DataFrame()
    ends, frames = branches(results), []
    for product in results.products:
        for day, weight in _weights(results):
            rows = results.table(f"{stage}_flows", product, day)
            over = _overloads(results, rows)
            amounts = {
                "binding_h": (rows.shadow_price.abs() > LEAST_PRICE) | (over > LEAST_MW),
                "shadow_usd_per_mwh": rows.shadow_price.abs(),
                "rent_usd": rows.mw * rows.shadow_price,
                "overload_mwh": over.where(over > LEAST_MW, 0.0),
            }
            sums = weight * STEP_H[stage] * pd.DataFrame(amounts, dtype=float)
            sums = sums[sums.binding_h > 0].groupby([rows.line, rows.state]).sum()
            frames.append(sums.reset_index().assign(product=product))
    if not (frames := [frame for frame in frames if len(frame)]):
        return pd.DataFrame()
    keys = ["line", "from_bus", "to_bus", "state", "product"]
    table = pd.concat(frames).join(ends.drop(columns="link"), on="line")
    table = table.fillna({"from_bus": "", "to_bus": ""})  # an interface has no ends
    table = table.groupby(keys, sort=False).sum().reset_index()
    table["shadow_usd_per_mwh"] /= table.binding_h
    largest = table.rent_usd.abs().groupby([table.line, table.state]).transform("max")
    order = table.assign(size=-largest).sort_values(["size", "line", "state"], kind="stable").index
    return table.loc[order].reset_index(drop=True)


def congestion_rent(results: Results) -> pd.DataFrame:
    """The operator's `congestion` over the period, and the part of it that flexibility leaves."""
    if not has_network(results):
        return pd.DataFrame()
    total = totals(results)
    table = total[[f"{stage}_congestion_usd" for stage in stages(results)]]
    if has_real_time(results):
        table = table.assign(congestion_usd=table.sum(axis=1))
    if flexible_products(results):
        table.insert(1, "flex_rent_usd", total.flex_rent_usd)
    return table.reset_index()


@once
def deliveries(results: Results) -> pd.DataFrame:
    """By product that trades, day and direction: the MWh awarded, and those not deliverable."""
    rows = []
    for product in flexible_products(results) if has_network(results) else ():
        for day in results.days.day:
            hours = results.table("da_delivery", product, day)
            for direction in DIRECTIONS:
                own = hours[hours.direction == direction]
                short = own.undelivered_mw[own.undelivered_mw > LEAST_MW]
                rows.append(
                    (product, day, direction, own.awarded_mw.sum(), short.sum(), len(short))
                )
    amounts = ["awarded_mwh", "undelivered_mwh", "undelivered_h"]
    return pd.DataFrame(rows, columns=["product", "day", "direction", *amounts])


def undelivered(results: Results) -> pd.DataFrame:
    """The awards that could not be deployed in full within the lines' limits, over the period."""
    if (days := deliveries(results)).empty:
        return pd.DataFrame()
    amounts = days.iloc[:, 3:].mul(days.day.map(dict(_weights(results))), axis=0)
    table = amounts.groupby([days["product"], days.direction], sort=False).sum()
    share = 100 * table.undelivered_mwh / table.awarded_mwh.where(table.awarded_mwh > 0)
    table.insert(2, "undelivered_pct", share)
    return table.reset_index()


def basis_risk(results: Results) -> pd.DataFrame:
    """By buyer, a day: what its options paid, and what more they would have at its own price."""
    if not has_network(results) or not has_real_time(results):
        return pd.DataFrame()
    rows, weights = [], results.days.weight
    for product in (key for key, own in products(results).items() if own.options):
        basis, paid = (
            pd.DataFrame([read(results, product, day) for day in results.days.day])
            for read in (_basis, _payoffs)
        )
        paid = paid.reindex(columns=basis.columns).fillna(0.0)
        for buyer, usd in basis.fillna(0.0).items():
            spread = weighted.mean(usd, weights), weighted.std(usd, weights), usd.max()
            kind = participants(results).technology[buyer]
            rows.append((buyer, kind, product, weighted.mean(paid[buyer], weights), *spread))
    amounts = ["payoff_usd", "basis_usd", "std_usd", "largest_usd"]
    table = pd.DataFrame(rows, columns=["participant", "technology", "product", *amounts])
    size = np.hypot(table.basis_usd.astype(float), table.std_usd.astype(float))
    return table.loc[size[size >= 0.005].sort_values(ascending=False).index].reset_index(drop=True)


def _basis(results: Results, product: str, day: pd.Timestamp) -> dict[str, float]:
    return dict(results.table("basis_risk", product, day).groupby("participant").usd.sum())


def _payoffs(results: Results, product: str, day: pd.Timestamp) -> dict[str, float]:
    ledger = results.table("ledger", product, day)
    items = list(products(results)[product].items)
    payoffs = ledger[(ledger.stage == "rt") & ledger["item"].isin(items)]
    return dict(payoffs.groupby("participant").usd.sum())
