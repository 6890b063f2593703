"""The fixed injections at each bus, which a problem's tables leave out, and a solution's own."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, padded
from pyflex.network.sites import Sites


@dataclass(frozen=True)
class FixedInjections:
    """By [bus, period]. `withdrawals`, of released reserves, has the direction first."""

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

    def awards(
        self, problem: Problem, solution: Solution, upward: bool, services: Flags
    ) -> tuple[Floats, Floats]:
        """The MW of one direction that are sold at each bus, and those that are withdrawn there.

        They are FO's options, or else the reserves among `services`.
        """
        if self.withdrawals is not None:
            these = services & (problem.services.upward == upward)
            sold = self.sites.at_buses(
                (problem.units.bus, solution.reserve_awards.mw @ these),
                (problem.stores.bus, solution.store_reserves.mw @ these),
                (problem.supplies.bus[:, 0], solution.supply_reserves.mw @ these),
            )
            return sold, self.withdrawals[0 if upward else 1] * sold.sum(axis=0)
        units = solution.flex_awards
        stores = solution.store_flex
        of_units = units.up_mw + units.offline_mw if upward else units.down_mw
        of_stores = stores.up_mw if upward else stores.down_mw
        bought = solution.hedges.buy_up_mw if upward else solution.hedges.buy_down_mw
        sold = self.sites.at_buses(
            (problem.units.bus, of_units.sum(axis=2)), (problem.stores.bus, of_stores.sum(axis=2))
        )
        return sold, self.sites.at_buses((problem.buyers.bus[:, 0], bought.sum(axis=2)))

    def deployed(self, problem: Problem, solution: Solution, upward: bool) -> Floats:
        """By [site, period], what deploying one direction's awards adds to the injections."""
        sold, withdrawn = self.awards(problem, solution, upward, problem.services.deliverable)
        sign = 1 if upward else -1
        return padded(sign * self.deployment_factor * (sold - withdrawn), len(self.sites))


def load_weights(load_mw: Floats) -> Floats:
    """By [bus, period]. With no load, all weigh the same."""
    load_mw = np.where(load_mw.sum(axis=0) > 0, load_mw, 1.0)
    return load_mw / load_mw.sum(axis=0)
