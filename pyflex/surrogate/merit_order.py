"""Real time as a merit order: each interval dispatches the cheapest MW that it can reach."""

from dataclasses import dataclass

import numpy as np

from pyflex.case.outages import Available
from pyflex.forecast.distribution import Array
from pyflex.markets.windows import Plan

RUN_HOURS = 3.0  # over which a start in real time is spread
CLIMBING = 0.5  # of the reserves that a unit could hold just after its start: they slow its climb


@dataclass(frozen=True)
class MeritOrder:
    """Net loads are by [path, interval].

    Attributes:
        floor_mw: by interval, the output that cannot be avoided.
        mw, price: by [block, interval], all output above that.
        beyond_mw: by interval, the reserves that can be held beyond all output.
        planned_usd: what the day-ahead schedule costs above the floor.
    """

    plan: Plan
    floor_mw: Array
    mw: Array
    price: Array
    beyond_mw: Array
    planned_usd: float = 0.0

    @classmethod
    def of_commitment(cls, plan: Plan, left: Available) -> "MeritOrder":
        """Of the units that the plan commits, those that real time can start, storage and bids."""
        top, beyond = _reach(plan, left)
        floor, mw, price, planned = _blocks(plan, left, top)
        return cls(plan, floor, mw, price, beyond, planned * plan.fleet.hours)

    @classmethod
    def of_whole_fleet(cls, plan: Plan, left: Available) -> "MeritOrder":
        """Whatever was committed, with each unit at its mean cost."""
        fleet = plan.fleet
        costs = fleet.costs
        units = len(plan.on)
        top = (left.mw * ~left.out)[:units]
        least = np.minimum(fleet.pmin[:, None], top) * fleet.must_run[:, None]
        usd = costs.energy(top) - costs.energy(least) + costs.no_load * ~fleet.must_run[:, None]
        price = np.vstack([usd / np.maximum(top - least, 1e-9), costs.strike_up[units:]])
        mw = np.vstack([top - least, left.mw[units:]])
        floor = least.sum(axis=0) + plan.bids.mw.clip(max=0).sum(axis=0)
        price[:units] += plan.energy_value
        mw = np.vstack([mw, np.abs(plan.bids.mw)])
        price = np.vstack([price, plan.bids.price])
        return cls(plan, floor, mw, price, np.zeros(len(plan.times)))

    def costs(self, net_loads: Array) -> tuple[Array, Array]:
        """By path, the day's cost beyond the plan's, and its penalties."""
        cost, penalty = np.zeros((2, len(net_loads)))
        for now, need in enumerate((net_loads - self.floor_mw).T):
            mw, price = self._stack(now)
            cost += np.interp(need, np.append(0, mw.cumsum()), np.append(0, (mw * price).cumsum()))
            spare = mw.sum() - need
            short, worth = self._reserves_short(now, spare)
            penalty += short @ worth + np.maximum(-spare, 0) * self.plan.fleet.lost_load_price
        hours = self.plan.fleet.hours
        return cost * hours - self.planned_usd, penalty * hours

    def prices(self, net_loads: Array) -> Array:
        """By [path, interval]: the marginal offer, plus the dearest reserve that is short.

        Below the floor, wind and solar are curtailed and set the price.
        """
        resources = self.plan.resources
        lost_load_price = self.plan.fleet.lost_load_price
        curtailing = resources.cost[resources.curtailable]
        lowest = curtailing.max() if len(curtailing) else -self.plan.fleet.surplus_price
        prices = np.empty(net_loads.shape)
        for now, need in enumerate((net_loads - self.floor_mw).T):
            mw, price = self._stack(now)
            steps = np.concatenate([[lowest], price, [lost_load_price]])
            marginal = steps[np.searchsorted(np.append(0, mw.cumsum()), need)]
            short, worth = self._reserves_short(now, mw.sum() - need)
            prices[:, now] = marginal + ((short > 0) * worth).max(axis=1, initial=0.0)
        return np.minimum(prices, lost_load_price)

    def _stack(self, now: int) -> tuple[Array, Array]:
        """An interval's MW and prices, cheapest first."""
        order = np.argsort(self.price[:, now], kind="stable")
        return self.mw[order, now], self.price[order, now]

    def _reserves_short(self, now: int, spare_mw: Array) -> tuple[Array, Array]:
        """The MW by [path, step] that upward reserves lack, and what a MW of each step is worth.

        The cheapest steps go short first. A step is also worth the scarcity price of each service
        that includes its own.
        """
        fleet = self.plan.fleet
        counts = fleet.nesting.counts.astype(float)
        curves = self.plan.curves(slice(now, now + 1))
        required = self.plan.requirements[:, now]
        own = (np.linalg.pinv(counts) @ required).clip(min=0) * fleet.services.upward
        mw = (curves.mw[:, 0] * (own / np.maximum(required, 1e-9))[:, None]).ravel()
        of_others = curves.scarcity_price[:, 0] @ (counts - np.eye(len(counts)))
        worth = (curves.price[:, 0] + of_others[:, None]).ravel()
        order = np.argsort(-worth, kind="stable")
        covered = self.beyond_mw[now] + spare_mw.clip(min=0)[:, None]
        return np.clip(mw[order].cumsum() - covered, 0, mw[order]), worth[order]


def _reach(plan: Plan, left: Available) -> tuple[Array, Array]:
    """The most output by [unit, interval], and by interval the reserves that can be held beyond it.

    A slow unit has less output to give just after its start, and just before its stop.
    """
    fleet, on, now = plan.fleet, plan.committed, np.arange(len(plan.times))
    out, startable = left.out[: len(on)], fleet.startable[:, None]
    available = left.mw[: len(on)] * ~out
    since = now - np.maximum.accumulate(np.where(on, -np.inf, now), axis=1)
    ramp = np.minimum(fleet.case.units.ramp_up_mw_per_h.to_numpy(float), 1e9)[:, None]
    climb = fleet.pmin[:, None] + fleet.hours * ramp * np.clip(since - 1, 0, 1e9)
    descent = plan.descent(on, out)
    top = np.minimum(available, np.where(startable, np.inf, np.minimum(climb, descent) * on))
    offered = np.minimum((fleet.reserve_offers.online_mw @ fleet.services.upward)[:, None], ramp)
    running = on & (since > 1) & np.column_stack([on[:, 1:] | out[:, 1:], on[:, -1]])
    beyond = np.minimum(available - top, offered) * running * np.where(climb < descent, CLIMBING, 1)
    return top, beyond.sum(axis=0)


def _blocks(plan: Plan, left: Available, top: Array) -> tuple[Array, Array, Array, float]:
    """The output that cannot be avoided, the MW and prices of all more by [block, interval], and
    the sum over intervals of the dollars an hour that the plan costs more than that output.

    A unit that may be off offers all its output. Up to its most efficient output, it asks its mean
    cost there, with its no-load cost and a part of its start. Beyond the flexibility that it sold,
    a store drains what its plan kept for later.
    """
    fleet = plan.fleet
    costs = fleet.costs
    stores = slice(len(plan.on), None)
    pmin = np.minimum(fleet.pmin[:, None], top)
    bound = (plan.committed & ~fleet.fast[:, None]) | fleet.must_run[:, None]
    running = bound & (top > 0)
    least = pmin * running

    above = plan.offers.blocks(slice(None), np.maximum(top, fleet.pmin[:, None]))
    min_up_h = fleet.case.units.min_up_h.to_numpy(float)[:, None]
    start = fleet.startups.usd[:, -1:] + costs.start_fuel
    start = start + costs.no_load * np.maximum(min_up_h - RUN_HOURS, 0)
    at_pmin = plan.offers.pmin_usd_per_h + start * ~plan.committed / RUN_HOURS
    sizes = np.dstack([pmin - least, above.mw])
    made = sizes.cumsum(axis=2)
    paid = np.dstack([at_pmin, above.mw * above.price]).cumsum(axis=2)
    mean = np.where(made > 0, paid / np.maximum(made, 1e-9), np.inf).min(axis=2)
    first = np.where(running | np.isinf(mean), above.price[..., 0], mean)[..., None]
    prices = np.dstack([first, np.maximum(above.price, first)]) + plan.energy_value[..., None]

    def by_block(array: Array) -> Array:
        return array.swapaxes(1, 2).reshape(-1, len(plan.times))

    bids = plan.bids
    unused = (left.mw[stores] - plan.store_mw).clip(min=0)
    sold = np.minimum(plan.storage.sold_up_mw, unused)
    strike = costs.strike_up[stores]
    draining = strike + fleet.market.storage.drain_price
    mw = np.vstack([by_block(sizes), sold, unused - sold, np.abs(bids.mw)]).clip(min=0)
    price = np.vstack([by_block(prices), strike, draining, bids.price])
    floor = least.sum(axis=0) + plan.store_mw.sum(axis=0) + bids.mw.clip(max=0).sum(axis=0)

    saved = -plan.offers.change_usd_per_h(running, least) + costs.no_load * (
        plan.on * 1.0 - running
    )
    saved += plan.energy_value * (plan.unit_mw - least)
    planned = saved.sum() + plan.bidder_usd_per_h.sum() - plan.ruc_startup_usd / fleet.hours
    return floor, mw, price, float(planned)
