"""Units that may make only so much energy in a day, such as hydro and demand response."""

from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.costs import price_above
from pyflex.engine import problem as tables
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats
from pyflex.errors import InputError
from pyflex.markets.fleet import Fleet
from pyflex.markets.state import State
from pyflex.markets.windows import Plan

_SAME_USD = 1e-3
_SOME_MW = 1e-4
_EXCESS_MWH = 1e-3


def day_ahead_budgets(fleet: Fleet, hours: pd.DatetimeIndex) -> dict[str, Any]:
    """The problem's tables, with a budget for each calendar day."""
    limit = fleet.case.daily_energy_mwh
    limited = np.isfinite(limit)[:, None]
    if not limited.any():
        return tables.no_budgets(len(limit), len(hours))
    counts = hours.normalize().unique().to_numpy()[:, None] == hours.normalize().to_numpy()
    budgets = tables.Budgets.filled(
        (len(limit), len(counts)),
        mwh=np.where(limited, limit[:, None], 0.0),
        over_price=limited * fleet.last_resort_price,
    )
    return {"budgets": budgets, "budget_periods": tables.BudgetPeriods(counts)}


def refuse_excess(fleet: Fleet, hours: pd.DatetimeIndex, solution: Solution) -> None:
    """Any shortage is cheaper than exceeding a limit, so only the case itself can force that."""
    over_mwh = solution.budget_results.over_mwh.sum(axis=1)
    if (over_mwh > _EXCESS_MWH).any():
        unit = fleet.case.units.index[over_mwh.argmax()]
        raise InputError(
            f"On {hours[0]:%Y-%m-%d}, {unit} must make {over_mwh.max():,.6g} MWh more than its "
            "daily_energy_mwh. Fix: raise that limit in `units`, or check the unit's initial "
            "state, ramps and shut-down limit."
        )


class EnergyLeft:
    """Real time sees a few hours, so it pays for energy that the rest of the day could have used.

    A window has three budgets for each day in it. What it takes beyond the first costs the dual of
    the day-ahead limit. Beyond the second, it takes energy that was sold for more than that in
    later hours, and pays the difference too. The third is the limit itself.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        fleet = plan.fleet
        self._limited = np.isfinite(fleet.case.daily_energy_mwh)
        self.any = bool(self._limited.any())
        limit = np.where(self._limited, fleet.case.daily_energy_mwh, 0.0)
        self._left_mwh = np.repeat(limit[:, None], plan.day.max() + 1, axis=1)
        if not self.any:
            return
        offer = price_above(fleet.costs.block_tops, fleet.costs.block_prices, fleet.pmin)
        scheduled = plan.unit_mw > fleet.pmin[:, None] + _SOME_MW
        # By [unit, interval]: what a MWh earned day-ahead beyond its offer and its value.
        gain = plan.unit_lmp - offer - plan.energy_value
        self._usable_mw = (scheduled | (gain > -_SAME_USD)) * fleet.pmax[:, None]
        self._gain = np.where(scheduled & (gain > _SAME_USD), gain, 0.0)
        self._min_up = fleet.periods(fleet.case.units.min_up_h.to_numpy(float))

    def spend(self, now: int, mw: Floats) -> None:
        self._left_mwh[:, self._plan.day[now]] -= mw * self._plan.fleet.hours

    def must_run(self, first: int, state: State, on: Flags | None = None) -> Flags:
        """By [unit, interval of the plan], where units are bound to run from `first` on.

        `on` is a commitment's statuses from then, each of whose starts lasts its minimum up time.
        """
        plan = self._plan
        fleet = plan.fleet
        interval = np.arange(len(plan.times))
        bound = (plan.committed & ~fleet.fast[:, None]) | fleet.must_run[:, None]
        run_so_far = np.where(state.on == 1, state.hours / fleet.hours, np.inf)
        bound |= interval < (first + self._min_up - run_so_far)[:, None]
        if on is not None:
            bound[:, first : first + on.shape[1]] |= on
            starts = on & ~np.column_stack([state.on == 1, on[:, :-1]])
            for unit, period in zip(*np.nonzero(starts), strict=True):
                bound[unit, first + period : first + period + self._min_up[unit]] = True
        return bound

    def can_start(self, window: slice, must_run: Flags) -> Flags:
        """By [unit, period], whether what is left would last a further run at Pmin."""
        fleet = self._plan.fleet
        run_mwh = fleet.pmin * self._min_up * fleet.hours
        days = self._plan.day[window]
        spare = np.column_stack([self._spare_mwh(day, window.start, must_run) for day in days])
        return (spare >= run_mwh[:, None] - _SOME_MW) | ~self._limited[:, None]

    def most_mw(self, now: int, must_run: Flags) -> Floats:
        """By unit, the most output now that leaves enough for the intervals bound to follow."""
        fleet = self._plan.fleet
        spare_mw = self._spare_mwh(self._plan.day[now], now + 1, must_run) / fleet.hours
        return np.where(self._limited, np.maximum(spare_mw, fleet.pmin), np.inf)

    def budgets(self, window: slice, must_run: Flags) -> dict[str, Any]:
        """The problem's tables."""
        plan = self._plan
        fleet = plan.fleet
        mwh = []
        prices = []
        days = np.unique(plan.day[window])
        for day in days:
            later = self._rest_of(day, window.stop)
            least_mw = must_run[:, later] * fleet.pmin[:, None]
            gainful_mw = plan.unit_mw[:, later] * (self._gain[:, later] > 0)
            for mw in (self._usable_mw[:, later], gainful_mw, 0.0):
                kept_mwh = np.maximum(mw, least_mw).sum(axis=1) * fleet.hours
                mwh.append(np.maximum(self._left_mwh[:, day] - kept_mwh, 0))
            gain = (self._gain[:, later] * gainful_mw).sum(axis=1)
            prices.append(plan.energy_value[:, np.argmax(plan.day == day)])
            prices.append(gain / np.maximum(gainful_mw.sum(axis=1), _SOME_MW))
            prices.append(np.full(len(gain), fleet.last_resort_price))
        counts = np.repeat(days, 3)[:, None] == plan.day[window]
        budgets = tables.Budgets(
            np.column_stack(mwh), np.column_stack(prices) * self._limited[:, None]
        )
        return {"budgets": budgets, "budget_periods": tables.BudgetPeriods(counts)}

    def _rest_of(self, day: int, first: int) -> Flags:
        return (self._plan.day == day) & (np.arange(len(self._plan.day)) >= first)

    def _spare_mwh(self, day: int, first: int, must_run: Flags) -> Floats:
        """What is left of a day's energy beyond Pmin wherever the unit must run from `first` on."""
        fleet = self._plan.fleet
        periods = must_run[:, self._rest_of(day, first)].sum(axis=1)
        return self._left_mwh[:, day] - periods * fleet.pmin * fleet.hours
