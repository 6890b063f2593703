"""Reliability unit commitment (RUC): capacity for a high percentile of net load.

It keeps the day-ahead market's commitments, and adds those that real time could not make in time.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine, search
from pyflex.engine.problem import Problem
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats
from pyflex.forecast.outlook import Outlook
from pyflex.markets.day_ahead_problem import Posed, pose
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import MarketDay, long
from pyflex.markets.order import NameOrder
from pyflex.markets.results import COST_COLUMNS, DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, actual_injections
from pyflex.products import Product
from pyflex.settings import Solver

# As in ERCOT, energy counts at this share of its offer, so that RUC buys capacity and not energy.
ENERGY_SHARE = 0.001
# The gap is measured against RUC's own cost and this share of the day-ahead market's.
_DAY_AHEAD_SHARE = 0.1
_LEAST_USD_PER_H = 1.0  # so that no unit is committed merely because it costs nothing
_SOME_MW = 1e-4


def commit_for_reliability(
    case: Case,
    product: Product,
    solver: Solver,
    engine: Engine,
    outlook: Outlook,
    start: State,
    day_ahead: DayAheadResult,
    end: State,
) -> MarketDay:
    """`start` and `end` are the states before and after the `day_ahead` schedule."""
    if not product.has_reliability_commitment:
        return MarketDay(_tables(case, outlook.hours, np.zeros_like(day_ahead.on)), end, {})
    injections = _covered_injections(case, product, outlook)
    posed = pose(case, product.for_reliability(), outlook, start, injections=injections)
    fleet = posed.fleet
    committed = day_ahead.on
    if not (fleet.startable.all() or _plainly_suffices(posed, day_ahead)):
        committed = _committed(posed, day_ahead, solver, engine)

    added = committed & ~day_ahead.on
    pmin_usd = (posed.problem.commitment.pmin_usd_per_h * added).sum()
    starts = (fleet.start_cost(posed.state, on).sum() for on in (committed, day_ahead.on))
    startup_usd = np.subtract(*starts)
    tables = _tables(case, outlook.hours, added, startup_usd, pmin_usd)
    status = posed.state.after(committed, fleet.hours)
    mw = np.where(added[:, -1], fleet.pmin, end.mw)
    end = replace(end, on=status.on, hours=status.hours, mw=mw)
    return MarketDay(tables, end, {})


def _covered_injections(case: Case, product: Product, outlook: Outlook) -> Floats:
    """By [resource, hour]. A market that knows the actuals covers each hour's tightest quarter."""
    hours = outlook.hours
    if not product.knows_actuals:
        percentile = product.market.reliability.percentile
        return replace(outlook, joint=True).levels([100 - percentile])[:, 0]
    quarters = pd.date_range(hours[0], periods=PER_HOUR * len(hours), freq="15min")
    actuals = actual_injections(case, quarters).reshape(-1, len(hours), PER_HOUR)
    return actuals[:, np.arange(len(hours)), actuals.sum(axis=0).argmin(axis=1)]


def _plainly_suffices(posed: Posed, day_ahead: DayAheadResult) -> bool:
    """Whether the day-ahead awards can all stand, with the further net load served by units that
    are startable and that no ramp or energy limit holds back."""
    fleet = posed.fleet
    who = day_ahead.who
    held = {name: day_ahead.held_mw(name) for name in fleet.reserves.names}
    awarded = np.reshape(
        [mw.sum(axis=0) for mw in held.values()], (len(held), len(day_ahead.times))
    )
    short = posed.problem.requirements.mw - fleet.nesting.counts @ awarded
    if fleet.sites is not None or (short > _SOME_MW).any():
        return False
    problem = _startable_as_available(posed.problem, fleet)
    units = problem.units
    nimble = np.minimum(units.ramp_up_mw_per_h, units.ramp_down_mw_per_h) >= units.pmax_mw
    nimble &= fleet.startable & np.isinf(fleet.case.daily_energy_mwh)
    held_up = sum(held[name][who.units] for name in fleet.reserves.names[fleet.services.upward])
    spare = problem.top_mw * problem.commitment.on_max - day_ahead.mw[who.units] - held_up
    supply = day_ahead.mw[: who.stores.stop].sum(axis=0) + spare[nimble].sum(axis=0)
    supply += day_ahead.mw[who.bidders][np.unique(posed.bids.owner)].sum(axis=0)
    return bool((supply + posed.demand.median.sum(axis=0) >= 0).all())


def _committed(posed: Posed, day_ahead: DayAheadResult, solver: Solver, engine: Engine) -> Flags:
    """By [unit, hour], the day-ahead commitments and those that RUC adds."""
    fleet = posed.fleet
    order = NameOrder(fleet, with_units=True)
    problem = order.sorted(_for_capacity(posed.problem, fleet, day_ahead.on))
    kept = np.where(fleet.startable[:, None], posed.problem.commitment.on_max, day_ahead.on)
    unchanged = problem.edit("commitment", on_min=kept[order.units], on_max=kept[order.units])
    if not _is_short(unchanged, search.linear(unchanged, engine, lazy=posed.lazy)[0]):
        return day_ahead.on
    sunk_usd = _DAY_AHEAD_SHARE * sum(np.abs(day_ahead.cost_usd(c)).sum() for c in COST_COLUMNS)
    cleared = search.solve(problem, engine, solver, lambda _: sunk_usd, lazy=posed.lazy)
    on = order.restored(cleared.solution).schedule.on > 0.5
    return np.where(fleet.startable[:, None], day_ahead.on, on)


def _is_short(problem: Problem, solution: Solution) -> bool:
    lacking = (
        solution.lost_load_mw(problem.bids),
        solution.service_results.short_mw,
        solution.limit_results.overload_mw,
    )
    return any((mw > _SOME_MW).any() for mw in lacking)


def _for_capacity(problem: Problem, fleet: Fleet, day_ahead_on: Flags) -> Problem:
    """Start-up and minimum-load costs count in full, in the hours that RUC adds."""
    bounds = problem.commitment
    pmin_usd = np.maximum(bounds.pmin_usd_per_h, _LEAST_USD_PER_H) * ~day_ahead_on
    problem = problem.edit(
        "commitment", on_min=bounds.on_min | day_ahead_on, pmin_usd_per_h=pmin_usd
    )
    bids = problem.bids
    plans = problem.store_plans
    problem = (
        problem.edit("offers", price=ENERGY_SHARE * problem.offers.price)
        .edit("supplies", price=ENERGY_SHARE * problem.supplies.price)
        .edit("bids", price=np.where(bids.slack, 1.0, ENERGY_SHARE) * bids.price)
        .edit("store_plans", up_price=ENERGY_SHARE * plans.up_price)
        .edit("store_plans", down_price=ENERGY_SHARE * plans.down_price)
    )
    return _startable_as_available(problem, fleet)


def _startable_as_available(problem: Problem, fleet: Fleet) -> Problem:
    """A unit that real time can start is on wherever it could be, at no cost and with no Pmin."""
    units = problem.units
    bounds = problem.commitment
    these = fleet.startable
    rows = these[:, None]
    pmin = units.pmin_mw * these
    sizes = problem.offers.mw.copy()
    sizes[..., 0] += pmin[:, None]
    offers = problem.reserve_offers
    return (
        problem.edit(
            "units",
            pmin_mw=units.pmin_mw - pmin,
            ramp_up_mw_per_h=units.ramp_up_mw_per_h + pmin,
            ramp_down_mw_per_h=units.ramp_down_mw_per_h + pmin,
            startup_mw=np.where(these, units.pmax_mw, units.startup_mw),
            shutdown_mw=np.where(these, units.pmax_mw, units.shutdown_mw),
            min_up=np.where(these, 1, units.min_up),
            min_down=np.where(these, 1, units.min_down),
            status_known=units.status_known & ~these,
            output_known=units.output_known & ~these,
        )
        .edit(
            "commitment",
            on_min=np.where(rows, bounds.on_max, bounds.on_min),
            pmin_usd_per_h=bounds.pmin_usd_per_h * ~rows,
            start_share=bounds.start_share * ~rows,
        )
        .edit("offers", mw=sizes)
        .edit("reserve_offers", online_mw=np.maximum(offers.online_mw, offers.offline_mw * rows))
    )


def _tables(
    case: Case,
    hours: pd.DatetimeIndex,
    added: Flags,
    startup_usd: float = 0.0,
    minimum_load_usd: float = 0.0,
) -> dict[str, pd.DataFrame]:
    costs = {"time": hours[:1], "startup_usd": startup_usd, "minimum_load_usd": minimum_load_usd}
    return {
        "ruc_schedule": long(hours, {"participant": case.units.index}, {"on": added}, sparse=True),
        "ruc_costs": pd.DataFrame(costs),
    }
