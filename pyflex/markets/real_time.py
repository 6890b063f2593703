"""Real time: rolling commitment (RTC) of fast units, and dispatch (RTD) every 15 minutes."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine, WarmStart, search
from pyflex.engine.grid import Flags, Floats, Ints
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.ties.offers import shared_equally
from pyflex.engine.watch import COPPER_PLATE, Watch
from pyflex.markets import pricing
from pyflex.markets.frames import Stage
from pyflex.markets.grid import RealTimeGrid
from pyflex.markets.grid_tables import Loading
from pyflex.markets.guide import Guide
from pyflex.markets.order import NameOrder
from pyflex.markets.outages import after_trips
from pyflex.markets.real_time_tables import Log
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.network.watch import NetworkWatch
from pyflex.settings import Market, Solver

_MINUTES = 60 // PER_HOUR


def operate_day(
    case: Case,
    market: Market,
    solver: Solver,
    engine: Engine,
    today: Mapping[str, pd.DataFrame],
    tomorrow: Mapping[str, pd.DataFrame] | None,
    state: State,
) -> Stage:
    """Run the day of the day-ahead tables `today`, looking into `tomorrow` if there is one."""
    began = time.perf_counter()
    days = [today] if tomorrow is None else [today, tomorrow]
    plan, grid = Plan(case, market, days), None
    if (sites := plan.fleet.sites) is not None:
        grid = RealTimeGrid(plan, sites, pd.concat([day["da_flows"] for day in days]))
    state = after_trips(case, state, plan.times[0])
    every = market.rt.commit_every_min // _MINUTES
    no_awards = np.zeros(len(case.units))
    state = replace(state, up_mw=no_awards, down_mw=no_awards)
    operator, log = _Operator(plan, grid, solver, engine), Log(plan, grid, state)

    for now in range(plan.today):
        if plan.outages.learn(now) or now % every == 0:
            binding = min(every - now % every, plan.today - now)
            commitment = operator.commit(now, state, log, binding)
        state = operator.dispatch(now, state, commitment, log)
    state = replace(state, reserve_up_mw=log.share_awards())
    return Stage(log.tables(solver), state, {"real_time": time.perf_counter() - began})


@dataclass(frozen=True)
class _Commitment:
    """Every unit's status and most output, by [unit, period], from interval `first` on."""

    first: int
    on: Flags
    cap_mw: Floats


class _Operator:
    """Solves a day's windows, each starting from where the solves before it ended."""

    def __init__(
        self, plan: Plan, grid: RealTimeGrid | None, solver: Solver, engine: Engine
    ) -> None:
        self.plan, self.fleet, self.solver, self.engine = plan, plan.fleet, solver, engine
        self._planned_cap = plan.descent(plan.on, plan.outages.excused)
        self._grid, limits = grid, None if grid is None else grid.planned_prices
        self._guide, self._dispatch_guide = Guide(plan, limits), Guide(plan, limits)
        self._dispatch_memos: search.Memos = ()
        self._order = NameOrder(self.fleet.case, with_units=False)
        self._free = pricing.relaxed_units(self.fleet.market, self.fleet.fast) & self.fleet.fast

    def commit(self, first: int, state: State, log: Log, binding: int) -> _Commitment:
        plan, fleet = self.plan, self.fleet
        window = self._window(first, fleet.market.rt.commit_window_min)
        left = plan.outages.during(window)
        must, may = fleet.status_bounds(state, left)
        fast, out = fleet.fast[:, None], left.out[: len(may)]
        planned = plan.on[:, window] & ~out
        must, may = np.where(fast, must, planned), np.where(fast, may, planned)
        cap = np.where(fast, fleet.pmax[:, None], self._planned_cap[:, window])
        state, _ = plan.within_reach(state, may[:, 0], cap[:, 0], left)
        # It is run an hour ahead, when the interval before that is the last one known.
        problem, watch = self._posed(window, state, first - PER_HOUR - 1, (must, may, cap))

        rows, problem = self._active(self._guide.guided(problem, first))
        sunk = float(plan.sunk_usd[window].sum())
        warm = WarmStart(tuple(rows.tolist()), first)

        def other_cost(solution: Solution) -> float:
            supplied = solution.supply_results.mw * problem.supplies.price
            return sunk + float(supplied.sum()) * fleet.hours

        cleared = search.solve(problem, self.engine, self.solver, other_cost, warm, watch)
        self._guide.learn(first, self._order.restored(cleared.guide))
        self._dispatch_guide.learn(first, self._order.restored(cleared.solution))
        self._dispatch_memos = (cleared.memo,)
        prices = self._priced(problem, cleared.fixed, cleared.solution, rows, warm, watch)
        if self._grid and isinstance(watch, NetworkWatch):
            self._grid.learn(first, watch, problem, cleared.solution)
        log.commitment(first, binding, cleared, prices, sunk)

        on = np.zeros(may.shape, dtype=bool)
        on[rows] = cleared.solution.schedule.on > 0.5
        return _Commitment(first, on, np.minimum(cap, plan.descent(on, out)))

    def dispatch(self, now: int, state: State, commitment: _Commitment, log: Log) -> State:
        plan, fleet = self.plan, self.fleet
        window = self._window(now, fleet.market.rt.dispatch_window_min)
        periods = slice(now - commitment.first, window.stop - commitment.first)
        on, cap = commitment.on[:, periods], commitment.cap_mw[:, periods]
        left = plan.outages.during(window)
        reachable, ramp_slack = plan.within_reach(state, on[:, 0], cap[:, 0], left)
        whole, watch = self._posed(window, reachable, now, (on, on, cap))
        whole = self._dispatch_guide.guided(whole, now)
        if self._free.any():
            must, may = fleet.status_bounds(reachable, left)
            free = self._free[:, None]
            whole = whole.edit("commitment", on_min=on & (must | ~free), on_max=on | (may & free))
        rows, whole = self._active(whole)
        problem = whole.edit("commitment", on_min=on[rows], on_max=on[rows])
        warm = WarmStart(tuple(rows.tolist()), now)
        solution, memo = search.linear(
            problem, self.engine, warm, self._dispatch_memos, watch=watch
        )
        self._dispatch_memos = (memo, self._dispatch_memos[-1])
        prices = self._priced(whole, problem, solution, rows, warm, watch)
        solution = shared_equally(problem, solution, watch)
        if self._grid and isinstance(watch, NetworkWatch):
            self._grid.learn(now, watch, problem, solution)
            log.loadings.append(
                Loading.of(watch, problem, solution.with_prices_of(prices)).first_period()
            )
        solution = self._order.restored(solution)
        self._dispatch_guide.learn(now, solution)
        done = log.dispatch(now, rows, solution.with_prices_of(prices), ramp_slack)
        reserve_up = done.reserves[: len(on), now] @ fleet.services.upward
        return state.after(
            on[:, :1],
            fleet.hours,
            mw=done.unit_mw[:, now].copy(),
            reserve_up_mw=reserve_up * on[:, 0],
            stored_mwh=done.stored_mwh[:, now].copy(),
        )

    def _window(self, first: int, minutes: int) -> slice:
        return slice(first, min(first + minutes // _MINUTES, len(self.plan.times)))

    def _posed(
        self, window: slice, state: State, known: int, bounds: tuple[Flags, Flags, Floats]
    ) -> tuple[Problem, Watch]:
        """When the actuals are known up to the interval `known`."""
        injections = self.plan.seen(window, known)
        problem = self.plan.problem(window, state, injections, bounds)
        if self._grid is None:
            resources = self.plan.resources
            sheddable = resources.sheddable(injections)
            return self.fleet.with_sheddable(problem, resources, sheddable), COPPER_PLATE
        return self._grid.connected(problem, window, injections)

    def _priced(
        self,
        whole: Problem,
        fixed: Problem,
        solution: Solution,
        rows: Ints,
        warm: WarmStart,
        watch: Watch,
    ) -> Solution:
        market, free, memos = self.fleet.market, self._free[rows], self._dispatch_memos[:1]
        found = pricing.priced(
            market, self.engine, whole, fixed, solution, free, watch, warm, memos
        )
        return self._order.restored(found)

    def _active(self, problem: Problem) -> tuple[Ints, Problem]:
        """The rows of the units that can do anything in the problem, and its part for them."""
        able = problem.commitment.on_max.sum(axis=1) + problem.reserve_offers.offline_mw.sum(axis=1)
        order = self._order.units
        able[order[0]] = 1  # the contract wants at least one unit
        rows = order[able[order] > 0]
        return rows, self._order.sorted(problem.with_units(rows))
