"""Putting a market's problem on the network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.engine import problem as tables
from pyflex.engine.grid import Floats, padded
from pyflex.engine.solution import Solution
from pyflex.engine.watch import COPPER_PLATE, Watch
from pyflex.markets.fleet import Fleet
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.network.limits import KnownLimits
from pyflex.network.scene import Scene, load_weights
from pyflex.network.sites import Sites
from pyflex.network.watch import NetworkWatch
from pyflex.products.base.demand import Demand
from pyflex.products.base.resources import Resources

# Load is shed at buses. The engine's own lost load has none, and is priced out of the way.
_LAST_RESORT = 100


def day_ahead(
    fleet: Fleet, demand: Demand, problem: tables.Problem
) -> tuple[tables.Problem, Watch]:
    if (sites := fleet.sites) is None:
        return problem, COPPER_PLATE
    resources = demand.resources
    scene = _scene(sites, resources, demand.median, demand.certain, demand.sheddable)
    if demand.withdrawals is not None:
        shares = [sites.at_buses((resources.site, each)) for each in demand.withdrawals]
        scene = replace(scene, withdrawals=np.stack(shares))
    if len(demand.tiers):
        scene = replace(scene, deployment_factor=fleet.market.deployment_factor)
    watch = NetworkWatch(KnownLimits(sites, scene.weights.mean(axis=1)), scene)
    return _connected(fleet, problem, watch), watch


class RealTimeGrid:
    """A day's limits. A window starts with those that the last one came near, and those that the
    day-ahead market priced in its hours, by [limit, interval] in `planned_prices`."""

    def __init__(self, plan: Plan, sites: Sites, flows: pd.DataFrame) -> None:
        self._plan, self._sites = plan, sites
        self.weights = self._scene(plan.actuals).weights
        self.known = known = KnownLimits(sites, self.weights.mean(axis=1))
        flows = flows.assign(at=sites.topology.lines.index.get_indexer(pd.Index(flows.line)))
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
    ) -> tuple[tables.Problem, NetworkWatch]:
        likely = padded(self.planned_prices > 0, len(self.known))
        likely |= padded(self._near, len(self.known))
        enforced = likely[:, max(window.start - 1, 0) : window.stop].any(axis=1)
        watch = NetworkWatch(self.known, self._scene(injections), np.reshape(enforced, (-1, 1)))
        return _connected(self._plan.fleet, problem, watch), watch

    def learn(
        self, first: int, watch: NetworkWatch, problem: tables.Problem, solution: Solution
    ) -> None:
        near = watch.near(problem, solution)
        self._near = padded(self._near, len(near))
        self._near[:, first : first + near.shape[1]] |= near

    def _scene(self, injections: Floats) -> Scene:
        resources = self._plan.resources
        certain = injections * ~resources.curtailable[:, None]
        return _scene(self._sites, resources, injections, certain, np.maximum(-certain, 0))


def _scene(
    sites: Sites, resources: Resources, expected: Floats, certain: Floats, sheddable: Floats
) -> Scene:
    load = np.maximum(-expected, 0) * (resources.sign < 0)[:, None]
    certain, sheddable, load = (
        sites.at_buses((resources.site, mw)) for mw in (certain, sheddable, load)
    )
    return Scene(sites, certain, sheddable, load_weights(load))


def _connected(fleet: Fleet, problem: tables.Problem, watch: NetworkWatch) -> tables.Problem:
    sites, sheddable = watch.scene.sites, watch.scene.sheddable_mw
    periods, buses = sheddable.shape[1], np.flatnonzero(sheddable.any(axis=1))
    least, most = (sites.links[name].to_numpy(float) for name in ("min_mw", "max_mw"))
    links = tables.Links.filled(
        (len(sites.of_links), periods),
        bus=sites.of_links[:, None],
        low_mw=np.append(least, -most).clip(0)[:, None],
        high_mw=np.append(most, -least).clip(0)[:, None],
    )
    lost, overload = fleet.lost_load_price, fleet.market.overload_price
    sheds = tables.Sheds.filled(
        (len(buses), periods), bus=buses[:, None], mw=sheddable[buses], price=lost
    )
    problem = replace(problem, links=links, sheds=sheds).edit(
        "options", overload_price=overload, lost_load_price=_LAST_RESORT * max(lost, overload)
    )
    return watch.applied(problem)
