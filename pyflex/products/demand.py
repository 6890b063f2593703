"""How load, wind and solar take part in the day-ahead market, and what it gives each of them."""

from typing import Any, NamedTuple

import numpy as np

from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.products.arrays import Array
from pyflex.products.resources import Resources


class Awards(NamedTuple):
    """By [resource, hour], but for FO's `options`: [resource, hour, tier] by side and direction."""

    mw: Array
    spill: Array
    options: dict[tuple[str, str], Array]


class Demand:
    """They are scheduled at one day's median forecast, and buy no options.

    Attributes:
        wanted: the most options that can be bought in each direction, by [hour, tier].
        tiers: the number under which each tier is stored.
        options: the fields of the engine's `Options` that it sets.
        tables: the shape and columns of each of the engine's tables that it fills.
        constant_usd: the part of the objective that no decision changes.
        certain: by [resource, hour], the injections that no decision changes.
        sheddable, dumpable: likewise, the most that may be shed, and dumped as surplus.
    """

    def __init__(
        self, resources: Resources, outlook: Outlook, injections: Array | None = None
    ) -> None:
        """`injections`, by [resource, hour], take the place of the median."""
        self.resources = resources
        self.median = outlook.median() if injections is None else injections
        self.hours = outlook.hours
        hours = len(self.hours)
        self.wanted = np.zeros((hours, 0))
        self.tiers = np.arange(0)
        self.options: dict[str, Any] = {}
        self.tables: dict[str, tuple[tuple[int, ...], dict[str, Any]]] = {
            "periods": ((hours,), {"demand_mw": resources.demand(self.median)}),
            "supplies": resources.supplies(self.median),
        }
        self.certain = resources.certain(self.median)
        self.sheddable = resources.sheddable(self.median)
        self.dumpable = resources.dumpable(self.median)
        firm_cost = resources.cost * ~resources.curtailable
        self.constant_usd = float(firm_cost @ self.median.sum(axis=1))

    def awards(self, solution: Solution) -> Awards:
        mw = self.resources.scheduled(solution.supply_results.mw, self.median)
        return Awards(mw, np.zeros(mw.shape), {})

    def cost_usd(self, solution: Solution) -> float:
        """What the resources' schedules add to the day-ahead cost."""
        return float(self.resources.cost @ self.awards(solution).mw.sum(axis=1))
