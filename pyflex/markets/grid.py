"""Putting a market's problem on the network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.engine import problem as tables
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, padded
from pyflex.markets.fleet import Fleet
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.network.flowgates import flowgates_of
from pyflex.network.injections import FixedInjections, load_weights
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.network.limits import KnownLimits
from pyflex.network.sites import Sites
from pyflex.products.demand import Demand
from pyflex.products.resources import Resources


def day_ahead(
    fleet: Fleet, demand: Demand, withdrawals: Floats | None, problem: tables.Problem
) -> tuple[tables.Problem, LazyLimits]:
    """`withdrawals` are the shares of released reserves, by [direction, resource, hour]."""
    resources = demand.resources
    if (sites := fleet.sites) is None:
        return fleet.with_sheddable(problem, resources, demand.sheddable), COPPER_PLATE
    fixed = _fixed_injections(
        sites, resources, demand.median, demand.certain, demand.sheddable, demand.dumpable
    )
    if withdrawals is not None:
        shares = [sites.at_buses((resources.site, each)) for each in withdrawals]
        fixed = replace(fixed, withdrawals=np.stack(shares))
    if problem.deploys:
        fixed = replace(fixed, deployment_factor=fleet.market.deployment_factor)
    lazy = TransmissionLimits(_no_limits_yet(fleet, fixed), fixed)
    return _connected(fleet, problem, lazy), lazy


class RealTimeGrid:
    """A day's limits. A window starts with those that the last one came near, and those that the
    day-ahead market priced in its hours, by [limit, interval] in `planned_prices`."""

    def __init__(self, plan: Plan, sites: Sites, flows: pd.DataFrame) -> None:
        self._plan, self._sites = plan, sites
        fixed = self._fixed_injections(plan.actuals)
        self.weights = fixed.weights
        self.known = known = _no_limits_yet(plan.fleet, fixed)
        flows = flows.assign(at=known.gates.names.get_indexer(pd.Index(flows.line)))
        flows = flows[(flows.shadow_price != 0) & (flows["at"] >= 0)]
        sign = np.sign(flows.shadow_price.to_numpy()).astype(np.int64)
        places = known.add(flows["at"].to_numpy(), known.states_named(flows.state), sign)
        hourly = np.zeros((len(known), len(plan.times) // PER_HOUR))
        hour = plan.times.get_indexer(pd.Index(flows.time)) // PER_HOUR
        np.add.at(hourly, (places, hour), flows.shadow_price.abs().to_numpy())
        self.planned_prices = np.repeat(hourly, PER_HOUR, axis=1)
        self._near = np.zeros(self.planned_prices.shape, dtype=bool)

    def connected(
        self, problem: tables.Problem, window: slice, injections: Floats
    ) -> tuple[tables.Problem, TransmissionLimits]:
        likely = padded(self.planned_prices > 0, len(self.known))
        likely |= padded(self._near, len(self.known))
        enforced = likely[:, max(window.start - 1, 0) : window.stop].any(axis=1)
        lazy = TransmissionLimits(
            self.known, self._fixed_injections(injections), np.reshape(enforced, (-1, 1))
        )
        return _connected(self._plan.fleet, problem, lazy), lazy

    def learn(
        self, first: int, lazy: TransmissionLimits, problem: tables.Problem, solution: Solution
    ) -> None:
        near = lazy.near(problem, solution)
        self._near = padded(self._near, len(near))
        self._near[:, first : first + near.shape[1]] |= near

    def _fixed_injections(self, injections: Floats) -> FixedInjections:
        resources = self._plan.resources
        return _fixed_injections(
            self._sites,
            resources,
            injections,
            resources.certain(injections),
            resources.sheddable(injections),
            resources.dumpable(injections),
        )


def _fixed_injections(
    sites: Sites,
    resources: Resources,
    expected: Floats,
    certain: Floats,
    sheddable: Floats,
    dumpable: Floats,
) -> FixedInjections:
    load = np.maximum(-expected, 0) * (resources.sign < 0)[:, None]
    certain, sheddable, dumpable, load = (
        sites.at_buses((resources.site, mw)) for mw in (certain, sheddable, dumpable, load)
    )
    return FixedInjections(sites, certain, sheddable, dumpable, load_weights(load))


def _no_limits_yet(fleet: Fleet, fixed: FixedInjections) -> KnownLimits:
    reference = fixed.weights.mean(axis=1)
    last_resort = _last_resort_price(fleet, fixed.sites)
    return KnownLimits(fixed.sites, reference, fleet.market.overload_price, last_resort)


def _last_resort_price(fleet: Fleet, sites: Sites) -> float:
    dearest_overload = np.nanmax(flowgates_of(sites).own_price, initial=0.0)
    return max(fleet.last_resort_price, 2 * float(dearest_overload))


def _connected(fleet: Fleet, problem: tables.Problem, lazy: TransmissionLimits) -> tables.Problem:
    """Load is shed and surplus is dumped at buses. The engine's own slacks have no bus, and are
    priced out of the way."""
    sites = lazy.fixed.sites
    price = _last_resort_price(fleet, sites)
    bids = problem.bids.joined(_slack_bids(fleet, problem, lazy.fixed))
    problem = replace(problem, links=_links(lazy), bids=bids)
    return lazy.applied(problem.edit("options", lost_load_price=price, surplus_price=price))


def _links(lazy: TransmissionLimits) -> tables.Links:
    sites = lazy.fixed.sites
    needed = sites.transfers.state.isin(lazy.states).to_numpy()
    least, most = sites.transfers[["min_mw", "max_mw"]].to_numpy(float).T * needed
    return tables.Links.filled(
        (sites.of_transfers.size, lazy.fixed.weights.shape[1]),
        bus=sites.of_transfers.reshape(-1, 1),
        low_mw=np.append(least, -most).clip(0)[:, None],
        high_mw=np.append(most, -least).clip(0)[:, None],
    )


def _slack_bids(fleet: Fleet, problem: tables.Problem, fixed: FixedInjections) -> tables.Bids:
    """A plant's own flowgate holds its dump to its output, so its bid is a MW more than that."""
    capacity = fixed.sites.gathered((problem.units.bus, problem.top_mw * problem.commitment.on_max))
    dumpable = padded(fixed.dumpable_mw, len(capacity)) + capacity + (capacity > 0)
    shed_at = np.flatnonzero(fixed.sheddable_mw.any(axis=1))
    dumped_at = np.flatnonzero(dumpable.any(axis=1))
    mw = np.vstack([fixed.sheddable_mw[shed_at], -dumpable[dumped_at]])
    prices = np.repeat(
        [fleet.lost_load_price, -fleet.surplus_price], [len(shed_at), len(dumped_at)]
    )
    bus = np.append(shed_at, dumped_at)
    return tables.Bids.filled(mw.shape, bus=bus[:, None], mw=mw, price=prices[:, None], slack=True)
