"""What each product asks of the day-ahead market, and what that gives each resource."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyflex.engine import problem as tables
from pyflex.engine.grid import Floats
from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.markets.resources import Resources, share
from pyflex.settings import Market, Product

_NARROWEST_MW = 1e-6  # a narrower tier is rounding in the forecast, and counts as empty


@dataclass(frozen=True)
class Awards:
    """By [resource, hour], but for `hedges`: [resource, hour, tier] by side and direction."""

    mw: Floats
    sold_down: Floats
    spill: Floats
    hedges: dict[tuple[str, str], Floats]


class Demand:
    """One day's forecast, as the demand side of the scheduling problem."""

    def __init__(
        self, resources: Resources, market: Market, product: Product, outlook: Outlook
    ) -> None:
        self.resources, self.market, self.product = resources, market, product
        self.median = outlook.median()
        self.levels = outlook.levels(market.fo.percentiles)
        self.ir_steps = _demand_curves(market, outlook)
        widths = np.diff(self.levels, axis=1).transpose(0, 2, 1)
        self._widths = np.where(widths.sum(axis=0) > _NARROWEST_MW, widths, 0.0)
        self._lowest = self.levels[:, 0]
        self._spillable = np.maximum(self._lowest, 0) * resources.curtailable[:, None]

    @property
    def wanted(self) -> tuple[Floats, Floats]:
        """The most that can be bought upward and downward, by [hour, tier]."""
        if self.product == "fo":
            return self._widths.sum(axis=0), self._widths.sum(axis=0)
        steps, tiers = self.ir_steps, int(self.product == "ir")
        up, down = (steps.mw * steps.upward).sum(axis=1), (steps.mw * ~steps.upward).sum(axis=1)
        return up[:, None][:, :tiers], down[:, None][:, :tiers]

    def tables(self) -> dict[str, Any]:
        """The problem's tables for periods, tiers, steps, supplies, buyers and widths."""
        resources, fo = self.resources, self.product == "fo"
        hours, tiers = self.wanted[0].shape
        up = np.array(self.market.fo.up_probabilities) if fo else 0.0
        down_price = self.market.ir.renewable_down_price if self.product == "ir" else None
        supplies = resources.supplies(self.median, down_price)
        certain = -self.median[~resources.uncertain].sum(axis=0)
        buyers = int(fo)
        return {
            "periods": tables.Periods.filled(
                (hours,), demand_mw=certain if fo else resources.demand(self.median)
            ),
            "tiers": tables.Tiers.filled(
                (hours, tiers), up_probability=up, down_probability=(1 - up) * fo
            ),
            "steps": self.ir_steps if self.product == "ir" else tables.Steps.filled((hours, 0)),
            "supplies": tables.Supplies.filled((0, hours)) if fo else supplies,
            "buyers": tables.Buyers.filled(
                (buyers, hours),
                lowest_mw=self._lowest[resources.uncertain].sum(axis=0),
                spill_max_mw=self._spillable.sum(axis=0),
            ),
            "widths": tables.Widths.filled((buyers, hours, tiers), mw=self.wanted[0]),
        }

    @property
    def constant_usd(self) -> float:
        """The part of the objective that no decision changes, and that the engine leaves out.

        Under FO a buyer's cost of its schedule and of its expected imbalances always adds up to
        the cost of its expected output.
        """
        cost = self.resources.cost
        if self.product != "fo":
            return float((cost * ~self.resources.curtailable) @ self.median.sum(axis=1))
        expected = self._lowest + self._widths @ (1 - np.array(self.market.fo.up_probabilities))
        return float(cost @ expected.sum(axis=1))

    def cost_usd(self, solution: Solution) -> float:
        """What the resources' schedules add to the day-ahead cost."""
        return float(self.resources.cost @ self.awards(solution).mw.sum(axis=1))

    def awards(self, solution: Solution) -> Awards:
        resources, nothing = self.resources, np.zeros(self.median.shape)
        if self.product != "fo":
            mw = resources.scheduled(solution.supply_results.mw, self.median)
            return Awards(
                mw, resources.spread(solution.supply_results.down_mw, self.median), nothing, {}
            )
        part, pool = share(self._widths, self._widths.sum(axis=0)), solution.hedges
        hedges = {
            ("buy", "up"): part * pool.buy_up_mw,
            ("buy", "down"): part * pool.buy_down_mw,
            ("self", "up"): part * pool.self_up_mw,
            ("self", "down"): part * pool.self_down_mw,
        }
        spill = (
            share(self._spillable, self._spillable.sum(axis=0)) * solution.buyer_results.spill_mw
        )
        mw = self._lowest + (hedges["buy", "up"] + hedges["self", "up"]).sum(axis=2) - spill
        return Awards(mw, nothing, spill, hedges)


def _demand_curves(market: Market, outlook: Outlook) -> tables.Steps:
    ir = market.ir
    up = np.diff(outlook.net_load(ir.up_percentiles), axis=0)
    down = -np.diff(outlook.net_load(ir.down_percentiles), axis=0)
    mw = np.vstack([up, down]).T
    return tables.Steps.filled(
        mw.shape,
        upward=np.arange(mw.shape[1]) < len(up),
        mw=np.where(mw > _NARROWEST_MW, mw, 0.0),
        price=np.array([*ir.up_prices, *ir.down_prices]),
    )
