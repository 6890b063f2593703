"""What a merit order foresees of a schedule's real time, in every one of the day's scenarios.

A draw's *luck* is its foreseen cost less the mean over all scenarios. So luck averages zero, and a
replay's cost less its luck has the same expectation but varies far less: the rare scenario that
exhausts the fleet is counted whether or not it is drawn. A poor merit order would widen an
interval, but cannot bias its middle.

Perfect foresight would clear anew for each scenario. So its luck is by a merit order of the whole
fleet, whatever was committed, and its one draw is the day as it happened.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyflex.case.model import Case
from pyflex.case.outages import Available, available_mw
from pyflex.forecast.distribution import Array
from pyflex.forecast.draws import place_of
from pyflex.markets.outages import QUARTER
from pyflex.markets.windows import Plan
from pyflex.settings import Market

RUN_HOURS = 3.0  # over which a fast unit's start is spread
ACTUAL = -1  # the place of the day as it happened
CLIMBING = 0.5  # of the reserves that a unit could hold just after its start: they slow its climb


def foresee(
    case: Case, market: Market, day_ahead: Mapping[str, pd.DataFrame], net_loads: Array
) -> pd.DataFrame:
    """The table `foreseen`, for `net_loads` by [scenario in order of rank, quarter hour]."""
    plan = Plan(case, market, [day_ahead])
    left = available_mw(case, plan.times, QUARTER)
    top, beyond = _reach(plan, left)
    floor, mw, price, planned = _blocks(plan, left, top)
    cost, penalty = _dispatch(plan, floor, mw, price, beyond, net_loads)
    return _table(plan, np.arange(len(net_loads)), cost - planned, penalty)


def foresee_known(
    case: Case, market: Market, day_ahead: Mapping[str, pd.DataFrame], net_loads: Array
) -> pd.DataFrame:
    """The same for a market that knows each hour's weather, but not its quarters: what is foreseen
    of its schedule on the actual day, plus what the whole fleet would spend more in a scenario."""
    plan = Plan(case, market, [day_ahead])
    fleet, costs, units = plan.fleet, plan.fleet.costs, len(plan.on)
    left = available_mw(case, plan.times, QUARTER)
    top = (left.mw * ~left.out)[:units]
    least = np.minimum(fleet.pmin[:, None], top) * fleet.must_run[:, None]
    usd = costs.energy(top) - costs.energy(least) + costs.no_load * ~fleet.must_run[:, None]
    price = np.vstack([usd / np.maximum(top - least, 1e-9), costs.strike_up[units:]])
    mw, paths = (
        np.vstack([top - least, left.mw[units:]]),
        np.vstack([-plan.actuals.sum(0), net_loads]),
    )
    cost, penalty = _dispatch(plan, least.sum(axis=0), mw, price, np.zeros(len(plan.times)), paths)
    table = _table(plan, np.arange(ACTUAL, len(net_loads)), cost - cost[0], penalty - penalty[0])
    amounts = ["rt_cost_usd", "rt_penalty_usd"]
    table[amounts] += foresee(case, market, day_ahead, paths[:1])[amounts].to_numpy()
    return table


def foreseen_figures(
    day_ahead: Mapping[str, pd.DataFrame], rank: float | None = None
) -> dict[str, float]:
    """The mean system cost over all scenarios, and the luck of that at `rank` or the actual."""
    table = day_ahead["foreseen"].set_index("place")
    penalty = table.rt_penalty_usd
    usd = pd.DataFrame({"luck_usd": table.rt_cost_usd + penalty, "luck_penalty_usd": penalty})
    scenarios = usd.drop(ACTUAL, errors="ignore")
    found = {"foreseen_usd": day_ahead["da_solves"].cost_usd.sum() + scenarios.luck_usd.mean()}
    if (place := ACTUAL if rank is None else place_of(rank, len(scenarios))) in usd.index:
        found |= (usd.loc[place] - scenarios.mean()).to_dict()
    return {name: float(usd) for name, usd in found.items()}


def _dispatch(
    plan: Plan, floor: Array, mw: Array, price: Array, beyond: Array, net_loads: Array
) -> tuple[Array, Array]:
    """By path, the sums over intervals of the dollars an hour above the floor, and of penalties."""
    spare = floor + mw.sum(axis=0) - net_loads
    cost, penalty = np.zeros((2, len(net_loads)))
    for now, need in enumerate((net_loads - floor).T):
        order = np.argsort(price[:, now], kind="stable")
        sizes = np.append(0.0, mw[order, now])
        cost += np.interp(
            need, sizes.cumsum(), (sizes * np.append(0.0, price[order, now])).cumsum()
        )
        penalty += _penalty(plan, now, spare[:, now], beyond[now])
    return cost, penalty


def _table(plan: Plan, places: ArrayLike, cost: Array, penalty: Array) -> pd.DataFrame:
    usd = {"rt_cost_usd": cost * plan.fleet.hours, "rt_penalty_usd": penalty * plan.fleet.hours}
    return pd.DataFrame({"time": plan.times[0], "place": places, **usd})


def _reach(plan: Plan, left: Available) -> tuple[Array, Array]:
    """The most output by [unit, interval], and by interval the reserves that can be held beyond it.

    A slow unit has less output to give just after its start, and just before its stop.
    """
    fleet, on, now = plan.fleet, plan.on, np.arange(len(plan.times))
    out, fast = left.out[: len(on)], fleet.fast[:, None]
    available = left.mw[: len(on)] * ~out
    since = now - np.maximum.accumulate(np.where(on, -np.inf, now), axis=1)
    ramp = np.minimum(fleet.case.units.ramp_up_mw_per_h.to_numpy(float), 1e9)[:, None]
    climb = fleet.pmin[:, None] + fleet.hours * ramp * np.clip(since - 1, 0, 1e9)
    descent = plan.descent(on, out)
    top = np.minimum(available, np.where(fast, np.inf, np.minimum(climb, descent) * on))
    offered = np.minimum((fleet.reserve_offers.online_mw @ fleet.services.upward)[:, None], ramp)
    running = on & (since > 1) & np.column_stack([on[:, 1:] | out[:, 1:], on[:, -1]])
    beyond = np.minimum(available - top, offered) * running * np.where(climb < descent, CLIMBING, 1)
    return top, beyond.sum(axis=0)


def _blocks(plan: Plan, left: Available, top: Array) -> tuple[Array, Array, Array, float]:
    """The output that cannot be avoided, the MW and prices of all more by [block, interval], and
    the sum over intervals of the dollars an hour that the plan costs more than that output.

    A fast unit that may stop offers all its output, with its no-load cost spread over it.
    """
    fleet, costs, units = plan.fleet, plan.fleet.costs, slice(len(plan.on))
    may_stop = (fleet.fast & ~fleet.must_run)[:, None] | (top == 0)
    least = np.minimum(fleet.pmin[:, None], top) * plan.on * ~may_stop
    planned = np.clip(plan.unit_mw, least, top)
    down, up = costs.strike_down[units], costs.strike_up[units]
    start = (fleet.startups.usd[:, -1:] + costs.start_fuel) / RUN_HOURS
    running = (costs.no_load - plan.unsaved_usd_per_h + start * ~plan.on) * may_stop
    first = down + running / np.maximum(planned, 1e-9)
    whole = (running + down * planned + up * (top - planned)) / np.maximum(top, 1e-9)
    lumped = may_stop & ((first > up) | (planned == 0))
    mw = np.vstack([planned - least, top - planned, left.mw[units.stop :] - plan.store_mw])
    price = np.vstack([*np.where(lumped, whole, [first, up]), costs.strike_up[units.stop :]])
    above = (down * (plan.unit_mw - least) + running * plan.on).sum()
    return least.sum(axis=0) + plan.store_mw.sum(axis=0), mw.clip(min=0), price, float(above)


def _penalty(plan: Plan, now: int, spare: Array, beyond: float) -> Array:
    """Dollars an hour. Upward services go short from the cheapest, and then load is lost."""
    fleet = plan.fleet
    counts, upward = fleet.nesting.counts.astype(float), fleet.services.upward
    own = (np.linalg.pinv(counts) @ plan.requirements[:, now]).clip(min=0) * upward
    worth = fleet.services.scarcity_price @ counts
    order = np.argsort(-worth, kind="stable")
    short = np.clip(own[order].cumsum() - beyond - spare.clip(min=0)[:, None], 0, own[order])
    return short @ worth[order] + np.maximum(-spare, 0) * fleet.options().lost_load_price
