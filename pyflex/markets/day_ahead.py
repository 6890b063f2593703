"""The day-ahead market: energy, ancillary services and one product, cleared together."""

import time
from dataclasses import replace

import pandas as pd

from pyflex.case.model import Case
from pyflex.engine import Engine
from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.markets import clearing
from pyflex.markets.day_ahead_problem import Expectations, Posed, pose
from pyflex.markets.day_ahead_tables import day_ahead_tables
from pyflex.markets.energy_limits import refuse_excess
from pyflex.markets.frames import MarketDay
from pyflex.markets.outages import standing_at
from pyflex.markets.state import State
from pyflex.products import Product
from pyflex.settings import Solver

_LOOSENESS = 4


def clear_day(
    case: Case,
    product: Product,
    solver: Solver,
    engine: Engine,
    outlook: Outlook,
    state: State,
    choices: bool = True,
    expected: Expectations | None = None,
) -> MarketDay:
    """Clear the outlook's hours, from `state`.

    Args:
        choices: also find lost opportunities, and the awards under other rules for ties.
        expected: what the sellers of options and the traders make of real time.
    """
    began = time.perf_counter()
    posed = pose(case, product, outlook, state, expected)
    cleared = clearing.clear(posed, solver, engine, choices)
    refuse_excess(posed.fleet, outlook.hours, cleared.solution)
    results = day_ahead_tables(posed, cleared, solver)
    seconds = {"build": time.perf_counter() - began - sum(cleared.seconds.values())}
    return MarketDay(results, _end(posed, cleared.solution), seconds | cleared.seconds)


def warm_up(
    case: Case,
    product: Product,
    solver: Solver,
    engine: Engine,
    outlook: Outlook,
    state: State,
    at: pd.Timestamp | None = None,
) -> State:
    """`state`, with what it leaves unknown taken from the end of one clearing.

    It stands for the state `at` some time, by default the outlook's first, and has the outages of
    that time.
    """
    if state.complete:
        return state
    case = standing_at(case, at or outlook.hours[0], outlook.hours)
    posed = pose(case, product.without_strikes(), outlook, state)
    end = _end(posed, clearing.schedule(posed, loosened(solver), engine))
    return state.filled_from(end, case.units.pmin_mw.to_numpy(float))


def loosened(solver: Solver) -> Solver:
    """With a wider gap, for a clearing whose cost is never reported."""
    return replace(solver, gap=max(solver.gap, min(_LOOSENESS * solver.gap, 0.05)))


def _end(posed: Posed, solution: Solution) -> State:
    services = posed.fleet.services
    on = solution.schedule.on > 0.5
    reserves = solution.reserve_awards.mw[:, -1] * on[:, -1:]
    swing = reserves * services.swing_share
    options = solution.flex_awards
    return posed.state.after(
        on,
        posed.fleet.hours,
        mw=solution.schedule.mw[:, -1],
        up_mw=options.up_mw[:, -1].sum(axis=1) + swing @ services.upward,
        down_mw=options.down_mw[:, -1].sum(axis=1) + swing @ ~services.upward,
        reserve_up_mw=(reserves - swing) @ services.upward,
        stored_mwh=solution.store_results.stored_mwh[:, -1],
    )
