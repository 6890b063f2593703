"""Real time: rolling commitment (RTC), and dispatch (RTD) every 15 minutes."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine, WarmStart, search
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.engine.ties.offers import shared_equally
from pyflex.markets.contingency import DEPLOYED_H, Deployment
from pyflex.markets.energy_limits import EnergyLeft
from pyflex.markets.frames import MarketDay
from pyflex.markets.grid import RealTimeGrid
from pyflex.markets.grid_tables import Loading
from pyflex.markets.guide import Guide
from pyflex.markets.order import NameOrder
from pyflex.markets.outages import after_trips
from pyflex.markets.real_time_status import StatusRules
from pyflex.markets.real_time_tables import Log
from pyflex.markets.results import DayAheadResult
from pyflex.markets.start_orders import StartOrders
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, Bounds, Plan
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.pricing import pricing_run
from pyflex.products import Product
from pyflex.settings import Solver

_MINUTES = 60 // PER_HOUR
# A commitment is run an hour ahead, when the interval before that is the last one known.
COMMITMENT_LAG = PER_HOUR + 1


def operate_day(
    case: Case,
    product: Product,
    solver: Solver,
    engine: Engine,
    today: DayAheadResult,
    tomorrow: DayAheadResult | None,
    state: State,
    errors_before: Floats | None = None,
) -> MarketDay:
    """Run the day that was cleared as `today`, looking into `tomorrow` if there is one.

    `state` is the end of real time's day before, or comes from `spin_up`.
    `errors_before` are actual less forecast injections, by [resource, interval], in the
    `COMMITMENT_LAG` intervals before the day. Only a forecast by persistence uses them.
    """
    began = time.perf_counter()
    days = [today] if tomorrow is None else [today, tomorrow]
    state = after_trips(case, state, today.times[0])
    operator = Operator(case, product, solver, engine, days, state, errors_before)
    plan = operator.plan
    initial = state.table_at(plan.times[0])
    log = Log(plan, operator.grid, state, operator.deployment.requirements)
    state = operator.run(state, log, plan.today)
    state = replace(state, reserve_up_mw=log.share_awards())
    state = operator.deployment.handed_over(
        operator.orders.handed_over(state, plan.today), plan.today
    )
    tables = log.tables(solver) | {"rt_initial_state": initial}
    return MarketDay(tables, state, {"real_time": time.perf_counter() - began})


@dataclass(frozen=True)
class _Commitment:
    """Every unit's status and most output, by [unit, period], from interval `first` on."""

    first: int
    on: Flags
    cap_mw: Floats


class Operator:
    """Solves a day's windows, each starting from where the solves before it ended."""

    def __init__(
        self,
        case: Case,
        product: Product,
        solver: Solver,
        engine: Engine,
        days: Sequence[DayAheadResult],
        state: State,
        errors_before: Floats | None = None,
    ) -> None:
        plan = Plan(case, product, days, errors_before)
        self.plan, self.fleet, self.solver, self.engine = plan, plan.fleet, solver, engine
        self.status = StatusRules(plan)
        self.orders = StartOrders(plan.fleet, state)
        self.deployment = Deployment(plan, state)
        self._energy = EnergyLeft(plan)
        # No start that answers a trip can have been ordered before it, even across midnight.
        self._last_trip = round((state.lost_h.max(initial=0.0) - DEPLOYED_H) * PER_HOUR)
        self.grid = None
        if (sites := plan.fleet.sites) is not None:
            self.grid = RealTimeGrid(plan, sites, pd.concat([day.flows for day in days]))
        limits = None if self.grid is None else self.grid.planned_prices
        self._guide, self._dispatch_guide = Guide(plan, limits), Guide(plan, limits)
        self._dispatch_bases: search.Bases = ()
        self.order = NameOrder(self.fleet, with_units=False)
        self._free = pricing_run.relaxed_units(self.fleet.market, self.fleet.fast) & self.fleet.fast

    def run(self, state: State, log: Log, intervals: int) -> State:
        """Commit and dispatch the day's first `intervals`."""
        every = self.fleet.market.rt.commit_every_min // _MINUTES
        for now in range(intervals):
            tripped = self.plan.outages.learn(now)
            if tripped:
                self._last_trip = now
                self.deployment.trip(now, self.plan.outages.lost_mw(now, np.nan_to_num(state.mw)))
            if tripped or now % every == 0:
                binding = min(every - now % every, intervals - now)
                commitment = self.commit(now, state, log, binding)
            state = self.dispatch(now, state, commitment, log)
        return state

    def cleared(
        self, window: slice, problem: Problem, lazy: LazyLimits, left_out_usd: float = 0.0
    ) -> tuple[Ints, Problem, search.Cleared]:
        """The rows of the units that take part in a commitment, their problem, and its solution.

        `left_out_usd` belongs to the cost against which the gap is measured.
        """
        rows, problem = self._active(self._guide.guided(problem, window.start))
        sunk = float(self.plan.sunk_usd[window].sum()) + left_out_usd

        def other_cost(solution: Solution) -> float:
            supplied = solution.supply_results.mw * problem.supplies.price
            return sunk + float(supplied.sum()) * self.fleet.hours

        warm = WarmStart(tuple(rows.tolist()), window.start)
        cleared = search.solve(problem, self.engine, self.solver, other_cost, warm, lazy)
        return rows, problem, cleared

    def commit(self, first: int, state: State, log: Log, binding: int) -> _Commitment:
        plan = self.plan
        window = self.window(first, self.fleet.market.rt.commit_window_min)
        left = plan.outages.during(window)
        order_time = max(first - PER_HOUR, self._last_trip)
        earliest = self.orders.earliest(first, order_time)
        bounds = self.status.bounds(window, state, earliest)
        was_on = state.on == 1
        must_run = None
        if self._energy.any:
            must_run = self._energy.must_run(first, state)
            affordable = self._energy.can_start(window, must_run) | was_on[:, None]
            bounds = bounds._replace(may=bounds.may & (affordable | bounds.must))
        state, _ = plan.within_reach(state, bounds.may[:, 0], bounds.cap_mw[:, 0], left)
        while True:
            problem, lazy = self.posed(window, state, first - COMMITMENT_LAG, bounds, must_run)
            problem = self.status.with_notice(problem, window, earliest)
            problem = self.status.with_later_costs(problem, window)
            rows, problem, cleared = self.cleared(window, problem, lazy)
            on = np.zeros(bounds.may.shape, dtype=bool)
            on[rows] = cleared.solution.schedule.on > 0.5
            stay_on = self.status.late_stops(window, was_on, on, binding)
            if not (stay_on & ~bounds.must).any():
                break
            bounds = Bounds(bounds.must | stay_on, bounds.may | stay_on, bounds.cap_mw)

        self.orders.give(first, order_time, was_on, on)
        warm = WarmStart(tuple(rows.tolist()), first)
        self._guide.learn(first, self.order.restored(cleared.guide))
        self._dispatch_guide.learn(first, self.order.restored(cleared.solution))
        self._dispatch_bases = (cleared.basis,)
        prices = self._priced(problem, cleared.fixed, cleared.solution, rows, warm, lazy)
        if self.grid and isinstance(lazy, TransmissionLimits):
            self.grid.learn(first, lazy, problem, cleared.solution)
        log.commitment(first, binding, cleared, prices, float(plan.sunk_usd[window].sum()))
        descent = plan.descent(on, left.out[: len(on)])
        return _Commitment(first, on, np.minimum(bounds.cap_mw, descent))

    def dispatch(self, now: int, state: State, commitment: _Commitment, log: Log) -> State:
        plan, fleet = self.plan, self.fleet
        window = self.window(now, fleet.market.rt.dispatch_window_min)
        periods = slice(now - commitment.first, window.stop - commitment.first)
        on, cap = commitment.on[:, periods], commitment.cap_mw[:, periods]
        left = plan.outages.during(window)
        must_run = None
        if self._energy.any:
            must_run = self._energy.must_run(now, state, commitment.on[:, periods.start :])
            cap = cap.copy()
            cap[:, 0] = np.minimum(cap[:, 0], self._energy.most_mw(now, must_run))
        reachable, ramp_slack = plan.within_reach(state, on[:, 0], cap[:, 0], left)
        whole, lazy = self.posed(window, reachable, now, Bounds(on, on, cap), must_run)
        whole = self._dispatch_guide.guided(whole, now)
        if self._free.any():
            must, may = fleet.status_bounds(reachable, left)
            free = self._free[:, None]
            whole = whole.edit("commitment", on_min=on & (must | ~free), on_max=on | (may & free))
        rows, whole = self._active(whole)
        problem = whole.edit("commitment", on_min=on[rows], on_max=on[rows])
        warm = WarmStart(tuple(rows.tolist()), now)
        solution, basis = search.linear(problem, self.engine, warm, self._dispatch_bases, lazy=lazy)
        self._dispatch_bases = (basis, self._dispatch_bases[-1])
        prices = self._priced(whole, problem, solution, rows, warm, lazy)
        solution = shared_equally(problem, solution, lazy)
        if self.grid and isinstance(lazy, TransmissionLimits):
            self.grid.learn(now, lazy, problem, solution)
            log.loadings.append(
                Loading.of(lazy, problem, solution.with_prices_of(prices)).first_period()
            )
        solution = self.order.restored(solution)
        self._dispatch_guide.learn(now, solution)
        done = log.dispatch(now, rows, problem.bids, solution.with_prices_of(prices), ramp_slack)
        log.starts(now, on[:, 0] & (state.on == 0), self.orders.ordered)
        self._energy.spend(now, done.unit_mw[:, now])
        reserve_up = done.reserves[: len(on), now] @ fleet.services.upward
        return state.after(
            on[:, :1],
            fleet.hours,
            mw=done.unit_mw[:, now].copy(),
            reserve_up_mw=reserve_up * on[:, 0],
            stored_mwh=done.stored_mwh[:, now].copy(),
        )

    def window(self, first: int, minutes: int) -> slice:
        return slice(first, min(first + minutes // _MINUTES, len(self.plan.times)))

    def posed(
        self, window: slice, state: State, known: int, bounds: Bounds, must_run: Flags | None = None
    ) -> tuple[Problem, LazyLimits]:
        """When the actuals are known up to the interval `known`.

        Units that have an energy limit keep to it, given where they `must_run` later.
        """
        injections = self.plan.seen(window, known)
        problem = self.plan.problem(window, state, injections, bounds)
        problem = problem.edit("requirements", mw=self.deployment.requirements[:, window].copy())
        if must_run is not None:
            problem = replace(problem, **self._energy.budgets(window, must_run))
        if self.grid is None:
            resources = self.plan.resources
            sheddable = resources.sheddable(injections)
            return self.fleet.with_sheddable(problem, resources, sheddable), COPPER_PLATE
        return self.grid.connected(problem, window, injections)

    def _priced(
        self,
        whole: Problem,
        fixed: Problem,
        solution: Solution,
        rows: Ints,
        warm: WarmStart,
        lazy: LazyLimits,
    ) -> Solution:
        market, free, bases = self.fleet.market, self._free[rows], self._dispatch_bases[:1]
        found = pricing_run.priced(
            market, self.engine, whole, fixed, solution, free, lazy, warm, bases
        )
        return self.order.restored(found)

    def _active(self, problem: Problem) -> tuple[Ints, Problem]:
        """The rows of the units that can do anything in the problem, and its part for them."""
        able = problem.commitment.on_max.sum(axis=1) + problem.reserve_offers.offline_mw.sum(axis=1)
        order = self.order.units
        able[order[0]] = 1  # the contract wants at least one unit
        rows = order[able[order] > 0]
        return rows, self.order.sorted(problem.with_units(rows))
