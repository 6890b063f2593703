"""What a problem's tables leave unsaid of the buses, and a solution's injections there."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.grid import Floats, Ints, padded
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.network.sites import Sites


@dataclass(frozen=True)
class Scene:
    """By [bus, period]. `withdrawals`, of IR's awards, has the direction first."""

    sites: Sites
    certain_mw: Floats  # injections
    sheddable_mw: Floats
    dumpable_mw: Floats  # what resources inject that cannot be curtailed
    weights: Floats  # by load
    withdrawals: Floats | None = None
    deployment_factor: float = 0.0

    def injections(self, problem: Problem, solution: Solution) -> Floats:
        """By [site, period]."""
        stores = solution.store_results
        hedged = (solution.hedges.buy_up_mw + solution.hedges.self_up_mw).sum(axis=2)
        bought = problem.buyers.lowest_mw + hedged - solution.buyer_results.spill_mw
        mw = self.sites.gathered(
            (problem.units.bus, solution.schedule.mw),
            (problem.stores.bus, stores.discharge_mw - stores.charge_mw),
            (problem.supplies.bus[:, 0], solution.supply_results.mw),
            (problem.buyers.bus[:, 0], bought),
            (problem.links.bus[:, 0], solution.link_results.mw),
            (problem.bids.bus[:, 0], solution.bid_results.mw),
        )
        last_resort = solution.balance.lost_load_mw - solution.balance.surplus_mw
        mw[: len(self.weights)] += self.certain_mw + self.weights * last_resort
        return mw

    def awards(self, problem: Problem, solution: Solution, upward: bool) -> tuple[Floats, Floats]:
        """The MW of one direction that are sold at each bus, and those that are withdrawn there."""
        units, stores, hedges = solution.flex_awards, solution.store_flex, solution.hedges
        parts: list[tuple[Ints, Floats]] = [
            (problem.units.bus, units.up_mw + units.offline_mw if upward else units.down_mw),
            (problem.stores.bus, stores.up_mw if upward else stores.down_mw),
            (problem.supplies.bus[:, 0], solution.supply_results.down_mw[..., None] * (not upward)),
        ]
        sold = self.sites.at_buses(*((bus, mw.sum(axis=2)) for bus, mw in parts))
        if self.withdrawals is not None:
            return sold, self.withdrawals[int(not upward)] * sold.sum(axis=0)
        bought = (hedges.buy_up_mw if upward else hedges.buy_down_mw).sum(axis=2)
        return sold, self.sites.at_buses((problem.buyers.bus[:, 0], bought))

    def deployed(self, problem: Problem, solution: Solution, upward: bool) -> Floats:
        """By [site, period], what deploying one direction's awards adds to the injections."""
        sold, withdrawn = self.awards(problem, solution, upward)
        sign = 1 if upward else -1
        return padded(sign * self.deployment_factor * (sold - withdrawn), len(self.sites))


def load_weights(load_mw: Floats) -> Floats:
    """By [bus, period]. With no load, all weigh the same."""
    load_mw = np.where(load_mw.sum(axis=0) > 0, load_mw, 1.0)
    return load_mw / load_mw.sum(axis=0)
