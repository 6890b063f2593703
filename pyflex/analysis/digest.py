"""A run reduced to the few numbers a day, an hour and an interval that the analyses need.

The large tables are read once, a product and day at a time, so memory hardly grows with days.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pyflex.analysis.costs import changing_costs, first_costs
from pyflex.case.costs import costs_at
from pyflex.case.model import UNCERTAIN_KINDS
from pyflex.markets.frames import dense, select
from pyflex.products import Product, products_of
from pyflex.results.reader import Results
from pyflex.statistics.verdict import Pair
from pyflex.study.planning.pairs import headline_pairs, pairs_of
from pyflex.study.totals import day_totals, exposures

P = ParamSpec("P")
T = TypeVar("T")
DIRECTIONS = ("up", "down")
NOISE_MW = 1e-6


def once(function: Callable[Concatenate[Results, P], T]) -> Callable[Concatenate[Results, P], T]:
    """Keep a function's answers while its `Results` lives. Callers must not change them."""
    answers: WeakKeyDictionary[Results, dict[Any, T]] = WeakKeyDictionary()

    @wraps(function)
    def cached(results: Results, /, *args: P.args, **named: P.kwargs) -> T:
        known, key = answers.setdefault(results, {}), (*args, *named.items())
        if key not in known:
            known[key] = function(results, *args, **named)
        return known[key]

    return cached


changing_case = once(changing_costs)


@dataclass(frozen=True)
class Digest:
    """Every frame has `product`; all but `sellers` also have their day's `weight`.

    Attributes:
        days: costs, shortfalls, the proven gap, and cash flows named `side_stage_item_usd`.
        hours: the day-ahead schedule, flexibility volumes and prices.
        intervals: the real-time price and cost; no rows where real time was not simulated.
        sellers: the mean MW that each participant sold in each direction. Where strikes change
            with time, also `strike_usd`, the mean of MW x strike.
    """

    days: pd.DataFrame
    hours: pd.DataFrame
    intervals: pd.DataFrame
    sellers: pd.DataFrame


def has_real_time(results: Results) -> bool:
    return results.has("rt_dispatch") and results.settings.task != "clear"


def stages(results: Results) -> tuple[str, ...]:
    return ("da", "rt") if has_real_time(results) else ("da",)


def has_network(results: Results) -> bool:
    return bool(results.summary.get("network"))


@once
def products(results: Results) -> dict[str, Product]:
    """The run's products by key, each with its own market, in the order of drawing."""
    return products_of(results.settings)


def flexible_products(results: Results) -> list[str]:
    return [key for key in results.products if products(results)[key].trades]


def pairs(results: Results) -> list[Pair]:
    """Every two of the products that were run. The order in which they were run does not count."""
    return pairs_of(results.settings)


def main_pairs(results: Results) -> list[Pair]:
    """Those that the run is about."""
    return headline_pairs(results.settings)


def forecasting_product(results: Results) -> str:
    """One whose tables hold the forecast, and not the actuals in its place."""

    def unfitness(key: str) -> tuple[bool, bool]:
        product = products(results)[key]
        return product.knows_actuals, product.market.net_load != results.settings.market.net_load

    return min(results.products, key=unfitness)


@once
def participants(results: Results) -> pd.DataFrame:
    """By participant: its `kind` (slow, fast, storage or a resource's), technology and strikes.

    Strikes that change with time are those of the run's first hour. Bidders and traders are not
    among these.
    """
    units = results.case_table("units").set_index("unit")
    storage = results.case_table("storage").set_index("unit")
    resources = results.case_table("resources").set_index("resource")
    frames = [
        units.assign(kind=np.where(units.fast, "fast", "slow")),
        storage.assign(kind="storage", technology="storage"),
        resources.assign(technology=resources.kind),
    ]
    columns = ["kind", "technology", "strike_up_usd_per_mwh", "strike_down_usd_per_mwh"]
    everyone = pd.concat([frame.reindex(columns=columns) for frame in frames if len(frame)])
    sellers = everyone.index[: len(units) + len(storage)]
    follow = everyone.loc[sellers, columns[2:]].isna().to_numpy().any()
    if follow and (case := changing_case(results)) is not None:
        costs = first_costs(results, case)
        everyone.loc[sellers, columns[2:]] = np.hstack([costs.strike_up, costs.strike_down])
    return everyone


def members(results: Results, *kinds: str) -> pd.Index:
    everyone = participants(results)
    return everyone.index[everyone.kind.isin(kinds)]


@once
def parties(results: Results) -> exposures.Parties:
    kinds = results.case_table("resources").set_index("resource").kind
    return exposures.Parties.of(members(results, "slow", "fast", "storage"), kinds)


def awards(results: Results, product: str, day: pd.Timestamp) -> pd.DataFrame:
    """A day's awards of the product as `flex_awards` has them, with its held reserves too."""
    table = results.table("flex_awards", product, day)
    directions = {each.name: each.direction for each in products(results)[product].held_reserves}
    if not directions:
        return table
    held = results.table("da_reserves", product, day)
    held = held[held.service.isin(list(directions))]
    held = held.assign(side="sell", direction=held.service.map(directions).astype("str"), tier=0)
    return pd.concat([table, held], ignore_index=True)


def net_load(results: Results, injections: pd.DataFrame) -> pd.Series:
    """Load less wind, solar and fixed profiles, by time, from a table of injections."""
    resources = injections.participant.isin(members(results, *UNCERTAIN_KINDS, "fixed"))
    return -injections.mw.where(resources, 0.0).groupby(injections.time).sum()


@once
def digest(results: Results) -> Digest:
    days, hours, intervals, sellers = [], [], [], []
    for product in results.products:
        sold, total_hours = pd.DataFrame(), 0.0
        for day, weight in zip(results.days.day, results.days.weight, strict=True):
            reader = _Day(results, product, day)
            labels = {"product": product, "day": day, "weight": float(weight)}
            today = reader.sold_mwh(reader.sold)
            days.append(labels | reader.totals() | reader.supply(today))
            hours.append(reader.hours().assign(**labels))
            if has_real_time(results):
                intervals.append(reader.intervals().assign(**labels))
            today = weight * today
            sold = today if sold.empty else sold.add(today, fill_value=0.0)
            total_hours += weight * len(hours[-1])
        sellers.append((sold / total_hours).reset_index().assign(product=product))
    return Digest(
        days=pd.DataFrame(days),
        hours=pd.concat(hours, ignore_index=True),
        intervals=pd.concat(intervals, ignore_index=True) if intervals else pd.DataFrame(),
        sellers=pd.concat(sellers, ignore_index=True),
    )


class _Day:
    """One product's day."""

    def __init__(self, results: Results, product: str, day: pd.Timestamp) -> None:
        self.results = results
        self.product = products(results)[product]
        self.day = day
        self.sellers = parties(results).sellers
        self.awards = awards(results, product, day)
        self.sold = self.awards[self.awards.side == "sell"]
        if has_real_time(results):
            self.rt_costs = self.read("rt_costs")

    def read(self, name: str) -> pd.DataFrame:
        return self.results.table(name, self.product.key, self.day)

    def totals(self) -> dict[str, float]:
        solves = self.read("da_solves")
        totals = day_totals.day_ahead_costs(solves)
        totals["da_gap_usd"] = max(totals["da_objective_usd"] - totals.pop("da_bound_usd"), 0.0)
        totals["da_gap"] = day_totals.worst_gap(solves)
        totals |= payments(self.results, self.product.key, self.read("ledger"))
        if has_real_time(self.results):
            totals |= day_totals.real_time_costs(self.rt_costs, self.read("rt_shortfalls"))
            parts = ("da_cost_usd", "rt_cost_usd", "rt_penalty_usd")
            totals["system_cost_usd"] = sum(totals[part] for part in parts)
            sellers_cost = day_totals.sellers_cost(parties(self.results), self.rt_costs)
            totals |= exposures.imbalance_cash_flows(totals, sellers_cost)
        return totals

    def supply(self, sold: pd.DataFrame) -> dict[str, float]:
        """Sums over what units and storage sold; with `@RULE`, under each other rule for ties."""
        by_rule = {"": sold}
        if self.results.has("tie_awards"):
            others = self.read("tie_awards").groupby("rule")
            by_rule |= {f"@{rule}": self.sold_mwh(rows) for rule, rows in others}
        sums: dict[str, float] = {}
        for rule, rows in by_rule.items():
            rows = rows.reset_index().join(participants(self.results), on="participant")
            for way in DIRECTIONS:
                own = rows[(rows.direction == way) & rows.participant.isin(self.sellers)]
                strike = own.get("strike_usd", own.mw * own[f"strike_{way}_usd_per_mwh"])
                sums |= {f"{way}_mwh{rule}": own.mw.sum(), f"{way}_strikes{rule}": strike.sum()}
                sums[f"{way}_slow_mwh{rule}"] = own.mw[own.kind == "slow"].sum()
        return sums

    def sold_mwh(self, awards: pd.DataFrame) -> pd.DataFrame:
        sold = awards[["time", "participant", "direction", "mw"]]
        if (case := changing_case(self.results)) is not None and len(sold):
            when, hours = pd.factorize(sold.time, sort=True)
            costs = costs_at(case, pd.DatetimeIndex(hours), self.product.market.strike_markup)
            cells = self.sellers.get_indexer(pd.Index(sold.participant)), when
            strike = np.where(
                sold.direction == "up", costs.strike_up[cells], costs.strike_down[cells]
            )
            sold = sold.assign(strike_usd=sold.mw * strike)
        return sold.drop(columns="time").groupby(["participant", "direction"]).sum()

    def hours(self) -> pd.DataFrame:
        schedule, prices = self.read("da_schedule"), self.read("da_prices")
        slow_on = schedule.on & schedule.participant.isin(members(self.results, "slow"))
        scheduled = net_load(self.results, schedule)
        tiers = range(max([1, *prices.tier, *self.awards.tier]) + 1)
        axes = {"time": scheduled.index, "tier": tiers}
        sold = {way: dense(select(self.sold, direction=way), "mw", **axes) for way in DIRECTIONS}
        keys = ["time", "service", "tier"]
        volumes = select(self.sold, direction="up").groupby(keys).mw.sum()
        traded = pd.MultiIndex.from_frame(prices[keys]).isin(volumes.index[volumes > NOISE_MW])
        # Up options of tiers from r, and down options of tiers before r, are exercised at level r.
        up_from = sold["up"][:, :0:-1].cumsum(axis=1)[:, ::-1]
        down_before = sold["down"][:, 1:].cumsum(axis=1) - sold["down"][:, 1:]
        columns = {
            "scheduled_mw": scheduled,
            "slow_units_on": slow_on.groupby(schedule.time).sum(),
            "energy_price": prices[prices.service == "energy"].set_index("time").price,
            "up_price": prices[traded].groupby("time").price.max(),
            "up_mw": sold["up"].sum(axis=1),
            "down_mw": sold["down"].sum(axis=1),
            "opposed_mw": np.minimum(up_from, down_before).max(axis=1),
        }
        return pd.DataFrame(columns, index=scheduled.index).reset_index()

    def intervals(self) -> pd.DataFrame:
        price = day_totals.settlement_prices(self.product, self.read("rt_prices"))
        cost = day_totals.hourly_cost_rate(self.rt_costs, price.index)
        return pd.DataFrame({"energy_price": price, "rt_cost_usd_per_h": cost}).reset_index()


def payments(results: Results, key: str, ledger: pd.DataFrame) -> dict[str, float]:
    """What each party received in one day's ledger, with the congestion rent and load's bill."""
    product = products(results)[key]
    flows = exposures.ledger_flows(parties(results), product, ledger)
    flows |= exposures.product_settlements(product, flows)
    flows["flex_rent_usd"] = 0.0
    if has_network(results):
        flows |= exposures.congestion_rents(ledger)
        # What is paid for flexibility and reaches no seller is part of the congestion rent.
        ahead = (ledger.stage == "da") & ledger["item"].isin(list(product.items))
        flows["flex_rent_usd"] = -ledger.usd[ahead].sum()
    return flows
