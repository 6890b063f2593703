"""Flows, prices by bus and load that is shed, as the tables of a results folder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.engine.grid import Floats, padded
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import NEGLIGIBLE, long, stack
from pyflex.network.delivery import delivery
from pyflex.network.limits import DOWN, UP, KnownLimits
from pyflex.network.watch import NetworkWatch
from pyflex.products.base.arrays import SIGNS
from pyflex.products.base.demand import Demand

OVERLOAD = "overload"
_FLOWS = ["line", "state", "mw", "limit_mw", "shadow_price"]


@dataclass(frozen=True)
class Loading:
    """What a solution does to the network, by known limit, link, line or bus, and then period."""

    enforced: Floats
    mw: Floats
    price: Floats
    link_mw: Floats
    link_price: Floats
    overload_mw: Floats
    shed_mw: Floats

    @classmethod
    def of(cls, watch: NetworkWatch, problem: Problem, solution: Solution) -> "Loading":
        known, sites = watch.known, watch.scene.sites
        price = _limit_prices(known, solution)
        forward, backward = np.split(solution.link_results.mw, 2)
        return cls(
            watch.enforced.astype(float),
            watch.flows(problem, solution),
            price,
            forward - backward,
            -known.factors[:, sites.of_links[: len(forward)]].T @ price,
            watch.overloads(solution),
            sites.at_buses((problem.sheds.bus[:, 0], solution.shed_results.mw)),
        )

    def first_period(self) -> "Loading":
        return Loading(*(column[:, :1].copy() for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["Loading"]) -> "Loading":
        """One after another. Later ones may know more limits."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.hstack([padded(c, len(each[-1])) for c in each]) for each in columns))

    def tables(
        self, stage: str, known: KnownLimits, times: pd.DatetimeIndex
    ) -> dict[str, pd.DataFrame]:
        topology, links, count = known.sites.topology, known.sites.links, len(self.mw)
        limit, now = np.nonzero(self.enforced)
        columns = {
            "time": times[now],
            "line": topology.lines.index[known.line[limit]],
            "state": pd.Index(known.state_names(), dtype="str")[limit],
            "mw": (known.sign[:count, None] * self.mw)[limit, now],
            "limit_mw": known.limit_mw[limit],
            "shadow_price": (known.sign[:count, None] * self.price)[limit, now],
        }
        # A line can have been held back in both directions, but only one of them has a price.
        merged = {"mw": "first", "limit_mw": "first", "shadow_price": "sum"}
        lines = pd.DataFrame(columns).groupby(["time", "line", "state"], as_index=False).agg(merged)
        most, least = (links[name].to_numpy(float)[:, None] for name in ("max_mw", "min_mw"))
        way = np.where(np.abs(self.link_price) > NEGLIGIBLE, self.link_price, self.link_mw)
        values = {
            "mw": self.link_mw,
            "limit_mw": np.abs(np.where(way < 0, least, most)),
            "shadow_price": self.link_price,
        }
        flows = stack([lines, long(times, {"line": links.index}, values, state="base")], _FLOWS)
        flows["shadow_price"] = flows.shadow_price.round(9) + 0.0
        shed = long(times, {"bus": topology.buses}, {"mw": self.shed_mw}, sparse=True)
        return {f"{stage}_flows": flows, f"{stage}_shed": shed}

    def shortfalls(self, fleet: Fleet, known: KnownLimits, times: pd.DatetimeIndex) -> pd.DataFrame:
        mwh = np.where(self.overload_mw > NEGLIGIBLE, self.overload_mw, 0.0) * fleet.hours
        values = {"mwh": mwh, "usd": mwh * fleet.market.overload_price}
        lines = known.sites.topology.lines.index
        return long(times, {"participant": lines}, values, sparse=True, item=OVERLOAD)


def energy_prices(known: KnownLimits, solution: Solution) -> Floats:
    """By [bus, period]."""
    return solution.balance.price - known.at_buses.T @ _limit_prices(known, solution)


def flexibility_prices(watch: NetworkWatch, solution: Solution) -> Floats:
    """By [direction, bus, period, tier]."""
    known, tiers = watch.known, solution.tier_results
    price = _limit_prices(known, solution) * watch.scene.deployment_factor
    up, down = (known.at_buses.T @ (price * (known.state == way)[:, None]) for way in (UP, DOWN))
    return np.stack([tiers.up_price - up[..., None], tiers.down_price + down[..., None]])


def day_ahead_prices(
    watch: NetworkWatch, demand: Demand, solution: Solution
) -> tuple[Floats, Floats, pd.DataFrame]:
    """Energy's mean by period, flexibility's by [direction, period, tier], and `da_bus_prices`."""
    scene, tiers = watch.scene, demand.tiers
    energy = energy_prices(watch.known, solution)
    flex = flexibility_prices(watch, solution) * (np.stack(demand.wanted) > 0)[:, None]
    weights = scene.weights if scene.withdrawals is None else scene.withdrawals
    prices = np.dstack([energy, *flex]).round(9) + 0.0
    axes = {"bus": scene.sites.topology.buses, "service": np.arange(prices.shape[2])}
    table = long(demand.hours, dict(axes), {"price": prices})
    column = table.service.to_numpy()
    services = pd.Index(["energy", "flex_up", "flex_down"]).repeat([1, len(tiers), len(tiers)])
    table["service"] = services.take(column)
    table.insert(3, "tier", np.concatenate([[0], tiers, tiers])[column])
    return (scene.weights * energy).sum(axis=0), (weights[..., None] * flex).sum(axis=1), table


def deliverability(
    watch: NetworkWatch, demand: Demand, problem: Problem, solution: Solution
) -> dict[str, pd.DataFrame]:
    awarded, undelivered = delivery(watch.scene, problem, solution)
    values = {"awarded_mw": awarded, "undelivered_mw": undelivered}
    shares = (
        np.zeros((2, *demand.median.shape)) if demand.withdrawals is None else demand.withdrawals
    )
    axes = {"participant": demand.resources.names, "direction": list(SIGNS)}
    return {
        "da_delivery": long(demand.hours, {"direction": list(SIGNS)}, values),
        "da_withdrawals": long(demand.hours, dict(axes), {"share": np.dstack(list(shares))}, True),
    }


def _limit_prices(known: KnownLimits, solution: Solution) -> Floats:
    return padded(solution.limit_results.price, len(known)).clip(0)
