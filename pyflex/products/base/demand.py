"""What a product asks of the day-ahead market, and what that gives each resource."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pyflex.products.base.arrays import Array, shares

if TYPE_CHECKING:
    from pyflex.engine.solution import Solution
    from pyflex.engine.ties import Rule
    from pyflex.forecast.outlook import Outlook
    from pyflex.products.base.resources import Resources


class Awards(NamedTuple):
    """By [resource, hour], but for `flex`: [resource, hour, tier] by side and direction."""

    mw: Array
    spill: Array
    flex: dict[tuple[str, str], Array]


class Demand:
    """One day's median forecast, with no flexibility wanted.

    Attributes:
        wanted: the most that can be bought upward and downward, by [hour, tier].
        tiers: the number under which each tier is stored.
        options: the fields of the engine's `Options` that it sets.
        tables: the shape and columns of each of the engine's tables that it fills.
        ties: the rule that decides between equal sellers, then others to show beside it.
        constant_usd: the part of the objective that no decision changes.
        certain: by [resource, hour], the injections that no decision changes.
        sheddable, dumpable: likewise, the most that may be shed, and dumped as surplus.
        withdrawals: by [direction, resource, hour], the shares in which a network must deliver
            the awards, unless they go to their buyers.
    """

    def __init__(self, resources: Resources, outlook: Outlook) -> None:
        self.resources, self.median, self.hours = resources, outlook.median(), outlook.hours
        hours = len(self.hours)
        self.wanted = (np.zeros((hours, 0)), np.zeros((hours, 0)))
        self.tiers = np.arange(0)
        self.options: dict[str, Any] = {}
        self.ties: tuple[Rule, ...] = ("pro_rata",)
        self.tables: dict[str, tuple[tuple[int, ...], dict[str, Any]]] = {
            "periods": ((hours,), {"demand_mw": resources.demand(self.median)}),
            "supplies": resources.supplies(self.median),
        }
        self.certain = resources.certain(self.median)
        self.sheddable = resources.sheddable(self.median)
        self.dumpable = resources.dumpable(self.median)
        self.withdrawals: Array | None = None
        firm_cost = resources.cost * ~resources.curtailable
        self.constant_usd = float(firm_cost @ self.median.sum(axis=1))

    def awards(self, solution: Solution) -> Awards:
        mw = self.resources.scheduled(solution.supply_results.mw, self.median)
        return Awards(mw, np.zeros(mw.shape), {})

    def prices(self, duals: Array) -> Array:
        """The prices to publish, by [direction, hour, tier]."""
        return duals

    def cost_usd(self, solution: Solution) -> float:
        """What the resources' schedules add to the day-ahead cost."""
        return float(self.resources.cost @ self.awards(solution).mw.sum(axis=1))


class Curves(Demand):
    """The operator's demand curves, in one tier: `mw` by [hour, step], the others by step.

    With a `down_price`, wind and solar sell downward too. They cover net load out to its
    `percentiles`, upward and downward.
    """

    def __init__(
        self,
        resources: Resources,
        outlook: Outlook,
        upward: Any,
        mw: Array,
        price: Array,
        down_price: float | None = None,
        percentiles: tuple[float, float] = (95, 5),
    ) -> None:
        super().__init__(resources, outlook)
        up, down = ((mw * side).sum(axis=1)[:, None] for side in (upward, ~upward))
        self.wanted, self.tiers = (up, down), np.arange(1)
        self.tables["steps"] = mw.shape, {"upward": upward, "mw": mw, "price": price}
        self.tables["supplies"] = resources.supplies(self.median, down_price)
        low, high = outlook.levels([100 - q for q in percentiles]).transpose(1, 0, 2)
        widths = np.maximum([self.median - low, high - self.median], 0)
        evenly = resources.uncertain[:, None] | ~resources.uncertain.any()
        widths = np.where(widths.any(axis=1, keepdims=True), widths, evenly)
        self.withdrawals = np.stack([shares(each) for each in widths])
        self._tops = np.array([price[side].max(initial=0.0) for side in (upward, ~upward)])

    def awards(self, solution: Solution) -> Awards:
        sold = self.resources.spread(solution.supply_results.down_mw, self.median)
        return super().awards(solution)._replace(flex={("sell", "down"): sold[..., None]})

    def prices(self, duals: Array) -> Array:
        # With nothing sold, any dual above the curve is valid. The curve's top is the price.
        return np.clip(duals, 0, self._tops[:, None, None])
