"""The buyers of Flexibility Options (FO) in the day-ahead market."""

import numpy as np

from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.products.arrays import NARROWEST_MW, Array, share
from pyflex.products.demand import Awards, Demand
from pyflex.products.resources import Resources


class Buyers(Demand):
    """Load, wind and solar choose their schedule and cover every tier, as one buyer a site."""

    def __init__(self, rules: FlexibilityOptions, resources: Resources, outlook: Outlook) -> None:
        super().__init__(resources, outlook)
        levels, up = outlook.levels(rules.percentiles), np.array(rules.up_probabilities)
        widths = np.diff(levels, axis=1).transpose(0, 2, 1)
        self._widths = np.where(widths.sum(axis=0) > NARROWEST_MW, widths, 0.0)
        self._lowest = levels[:, 0]
        self._spillable = np.maximum(self._lowest, 0) * resources.curtailable[:, None]
        pooled, hours = self._widths.sum(axis=0), len(self.hours)
        self.wanted = pooled
        self.tiers = np.arange(len(up)) + 1
        self.options = {
            "standby": True,
            "volume_penalty": rules.volume_penalty,
            "self_up_price": rules.scarcity_up,
            "self_down_price": rules.scarcity_down,
        }
        sites = np.unique(resources.site[resources.uncertain] if resources.uncertain.any() else [0])
        self._pool = np.minimum(np.searchsorted(sites, resources.site), len(sites) - 1)
        self._count, uncertain = len(sites), resources.uncertain[:, None]
        self.certain = self.median * ~uncertain
        self.sheddable = resources.sheddable(levels[:, -1])
        self.dumpable = resources.dumpable(self._lowest)
        buyers = {
            "bus": sites[:, None],
            "lowest_mw": self._pooled(self._lowest * uncertain),
            "spill_max_mw": self._pooled(self._spillable),
        }
        self.tables = {
            "periods": ((hours,), {"demand_mw": -self.median[~resources.uncertain].sum(axis=0)}),
            "tiers": (pooled.shape, {"up_probability": up, "down_probability": 1 - up}),
            "buyers": ((len(sites), hours), buyers),
            "widths": ((len(sites), *pooled.shape), {"mw": self._pooled(self._widths)}),
        }
        # The cost of a schedule and of its expected imbalances add up to that of expected output.
        expected = self._lowest + self._widths @ (1 - up)
        self.constant_usd = float(resources.cost @ expected.sum(axis=1))

    def awards(self, solution: Solution) -> Awards:
        pool, own = solution.hedges, self._pool
        part = share(self._widths, self._pooled(self._widths)[own])
        hedges = {
            ("buy", "up"): part * pool.buy_up_mw[own],
            ("buy", "down"): part * pool.buy_down_mw[own],
            ("self", "up"): part * pool.self_up_mw[own],
            ("self", "down"): part * pool.self_down_mw[own],
        }
        part = share(self._spillable, self._pooled(self._spillable)[own])
        spill = part * solution.buyer_results.spill_mw[own]
        mw = self._lowest + (hedges["buy", "up"] + hedges["self", "up"]).sum(axis=2) - spill
        return Awards(mw, spill, hedges)

    def _pooled(self, mw: Array) -> Array:
        total = np.zeros((self._count, *mw.shape[1:]))
        np.add.at(total, self._pool, mw)
        return total
