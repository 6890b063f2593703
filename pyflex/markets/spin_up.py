"""The state in which real time reaches a day's first interval, if it did not run the day before.

A day-ahead state knows nothing of the forecast error. So real time first commits and dispatches
the evening before, in one window that looks past midnight. None of that is counted or settled.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine
from pyflex.engine.problem import Problem
from pyflex.engine.tables import Flags, Floats
from pyflex.markets.evening import EVENING, EVENING_HOURS, evening_before
from pyflex.markets.outages import after_trips
from pyflex.markets.real_time import Operator
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import Bounds
from pyflex.products import Product
from pyflex.settings import Solver


def spin_up(
    case: Case,
    product: Product,
    solver: Solver,
    engine: Engine,
    today: DayAheadResult,
    planned: State,
    stated: State,
    last_hour: pd.DataFrame | None = None,
    errors_before: Floats | None = None,
) -> State:
    """Real time's state before the day that was cleared as `today`.

    It differs from `planned` only in the units' outputs and reserves, and in the statuses of the
    units that real time can start.

    Args:
        planned: the state from which `today` was cleared.
        stated: what the case itself says of that state, which holds.
        last_hour: the actuals of the hour before the day, if there are any.
        errors_before: as for `operate_day`.
    """
    midnight = today.times[0]
    planned = after_trips(case, planned, midnight).without_awards()
    if stated.complete:
        return planned
    status_stated = ~np.isnan(stated.on)
    output_stated = ~np.isnan(stated.mw)
    evening = evening_before(case, today, planned, output_stated, last_hour, errors_before)
    operator = Operator(evening.case, product, solver, engine, [evening.plan, today], evening.state)
    plan = operator.plan

    # It sees as far into the day as the last commitment of the day before would.
    rules = product.market.rt
    ahead_min = max(rules.commit_window_min - 60, rules.dispatch_window_min)
    window = operator.window(0, 60 * EVENING_HOURS + ahead_min)
    first = evening.state
    # No order is in the way, since all that matters of the evening is how it ends.
    must, may, cap = operator.status.bounds(window, first, np.zeros(len(case.units)))
    for bound in (must, may):
        bound[status_stated, :EVENING] = plan.on[status_stated, :EVENING]
    held = output_stated & (planned.on == 1)
    cap[held, :EVENING] = np.minimum(cap[held, :EVENING], planned.mw[held, None])

    # Hours below zero have kept each status until it began. The problem itself has no use for them.
    reachable = replace(first, hours=np.maximum(first.hours, 0))
    reachable, _ = plan.within_reach(reachable, may[:, 0], cap[:, 0], plan.outages.during(window))
    problem, lazy = operator.posed(window, reachable, EVENING - 1, Bounds(must, may, cap))
    problem = operator.status.with_later_costs(problem, window)
    problem, reward_usd = _with_outputs_held(_with_storage_idle(problem), held, planned.mw)
    rows, _, cleared = operator.cleared(window, problem, lazy, reward_usd)

    solution = operator.order.restored(cleared.solution)
    whole = np.zeros(may.shape, dtype=bool)
    whole[rows] = solution.schedule.on > 0.5
    on = whole[:, :EVENING]
    operator.orders.give(0, -rules.commit_window_min // 15, first.on == 1, whole)
    mw = np.zeros(len(on))
    mw[rows] = solution.schedule.mw[:, EVENING - 1]
    reserve_up = np.zeros(len(on))
    reserve_up[rows] = solution.reserve_awards.mw[:, EVENING - 1] @ plan.fleet.services.upward
    end = first.after(on, plan.fleet.hours)
    unchanged = (on == plan.on[:, :EVENING]).all(axis=1)
    return replace(
        operator.orders.handed_over(planned, EVENING),
        on=end.on,
        hours=np.where(unchanged, planned.hours, end.hours),
        mw=np.where(output_stated, planned.mw, mw * end.on),
        reserve_up_mw=np.where(output_stated, 0.0, reserve_up * end.on),
    )


def _with_storage_idle(problem: Problem) -> Problem:
    """Stores neither give nor take energy before midnight, since nobody would account for it."""
    stores = problem.stores
    floor = problem.store_plans.floor_mwh.copy()
    room = problem.store_plans.room_mwh.copy()
    floor[:, :EVENING] = stores.initial_mwh[:, None]
    room[:, :EVENING] = (stores.energy_mwh - stores.initial_mwh)[:, None]
    return problem.edit("store_plans", floor_mwh=floor, room_mwh=room)


def _with_outputs_held(problem: Problem, held: Flags, mw: Floats) -> tuple[Problem, float]:
    """The `held` units are paid so well before midnight that they do not fall below their `mw`.

    Returns the problem, and what that reward takes off its cost.
    """
    offers = problem.offers
    price = offers.price.copy()
    tops = problem.units.pmin_mw[:, None, None] + offers.mw[:, :EVENING].cumsum(axis=2)
    rewarded = held[:, None, None] & (tops <= mw[:, None, None] + 1e-9)
    price[:, :EVENING][rewarded] = -2 * problem.options.surplus_price
    reward_usd = ((offers.price - price) * offers.mw).sum() * problem.options.period_hours
    return problem.edit("offers", price=price), float(reward_usd)
