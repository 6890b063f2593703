"""The day-ahead market: energy, ancillary services and one product, cleared together."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyflex.case.costs import storage_costs
from pyflex.case.model import Case
from pyflex.engine import Engine
from pyflex.engine import problem as tables
from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.markets import clearing, grid
from pyflex.markets.day_ahead_tables import day_ahead_tables
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import Stage
from pyflex.markets.outages import after_trips, known_day_ahead, standing_at
from pyflex.markets.state import State
from pyflex.products import BASELINE
from pyflex.products.base.demand import Demand
from pyflex.products.base.resources import Resources
from pyflex.settings import Market, Product, Solver

_WARM_UP_LOOSENESS = 4


def clear_day(
    case: Case,
    market: Market,
    solver: Solver,
    engine: Engine,
    product: Product,
    outlook: Outlook,
    state: State,
    choices: bool = True,
) -> Stage:
    """Clear the outlook's hours, from `state`. The `choices` not made are lost opportunities, and
    the awards under other rules for ties."""
    began = time.perf_counter()
    fleet, demand, state, problem = _posed(case, market, product, outlook, state)
    problem, watch = grid.day_ahead(fleet, demand, problem)
    cleared = clearing.clear(fleet, demand, problem, solver, engine, watch, choices)
    results = day_ahead_tables(fleet, demand, outlook, state, problem, cleared, solver, product)
    seconds = {"build": time.perf_counter() - began - sum(cleared.seconds.values())}
    return Stage(results, _end(fleet, state, cleared.solution), seconds | cleared.seconds)


def _posed(
    case: Case, market: Market, product: Product, outlook: Outlook, state: State
) -> tuple[Fleet, Demand, State, tables.Problem]:
    fleet = Fleet(case, market, 1.0, outlook.hours)
    state = after_trips(case, state, outlook.hours[0])
    demand = market.product(product).demand(Resources(case, fleet.site(case.resources)), outlook)
    return fleet, demand, state, day_ahead_problem(fleet, demand, outlook, state)


def _end(fleet: Fleet, state: State, solution: Solution) -> State:
    on = solution.schedule.on > 0.5
    reserve_up = solution.reserve_awards.mw[:, -1] @ fleet.services.upward
    return state.after(
        on,
        fleet.hours,
        mw=solution.schedule.mw[:, -1],
        up_mw=solution.flex_awards.up_mw[:, -1].sum(axis=1),
        down_mw=solution.flex_awards.down_mw[:, -1].sum(axis=1),
        reserve_up_mw=reserve_up * on[:, -1],
        stored_mwh=solution.store_results.stored_mwh[:, -1],
    )


def warm_up(
    case: Case,
    market: Market,
    solver: Solver,
    engine: Engine,
    outlook: Outlook,
    state: State,
    at: pd.Timestamp | None = None,
    product: Product = BASELINE,
) -> State:
    """`state`, with what it leaves unknown taken from the end of one clearing under `product`.

    It stands for the state `at` some time, by default the outlook's first, and has the outages of
    that time. Its cost is never reported, so it is solved to a looser gap.
    """
    if state.complete:
        return state
    solver = replace(solver, gap=max(solver.gap, min(_WARM_UP_LOOSENESS * solver.gap, 0.05)))
    case = standing_at(case, at or outlook.hours[0], outlook.hours)
    fleet, demand, before, problem = _posed(case, market, product, outlook, state)
    problem, watch = grid.day_ahead(fleet, demand, problem)
    end = _end(fleet, before, clearing.schedule(fleet, demand, problem, solver, engine, watch))
    return state.filled_from(end, case.units.pmin_mw.to_numpy(float))


def day_ahead_problem(
    fleet: Fleet, demand: Demand, outlook: Outlook, state: State
) -> tables.Problem:
    case = fleet.case
    shape = (len(case.units), len(outlook.hours))
    costs, left = fleet.costs, known_day_ahead(case, outlook.hours)
    must, may = fleet.status_bounds(state, left)
    pmin = np.broadcast_to(fleet.pmin[:, None], shape)
    above_min = np.clip(costs.block_tops, pmin[..., None], fleet.top_mw(left)[..., None])
    sizes = np.diff(above_min, prepend=pmin[..., None], axis=2)
    up, down = (mw > 0 for mw in demand.wanted)
    stores = fleet.stores(state)
    if fleet.market.storage.refill_daily:
        reach = stores.initial_mwh + stores.efficiency * left.mw[shape[0] :].sum(axis=1)
        final = case.storage.get("final_mwh", case.storage.initial_mwh)
        target = np.minimum(final.to_numpy(float), reach)
        stores = replace(stores, final_mwh=target)
    charge_cost, discharge_cost = storage_costs(case)
    requirements = fleet.requirements(outlook.hours)
    return tables.Problem(
        options=replace(fleet.options(), **demand.options),
        units=fleet.units(state, left),
        commitment=tables.Commitment.filled(
            shape,
            on_min=must,
            on_max=may,
            cap_mw=fleet.pmax[:, None],
            pmin_usd_per_h=costs.no_load + costs.energy(pmin),
            start_share=1.0,
            **fleet.unit_terms(left),
        ),
        offers=tables.Offers.filled(sizes.shape, mw=sizes, price=costs.block_prices),
        startups=fleet.startups,
        services=fleet.services,
        nesting=fleet.nesting,
        requirements=tables.Requirements.filled(requirements.shape, mw=requirements),
        reserve_offers=fleet.reserve_offers,
        flex_offers=tables.FlexOffers.filled(
            (*shape, up.shape[1]), up=up, down=down, offline=up & fleet.fast[:, None, None]
        ),
        stores=stores,
        store_plans=tables.StorePlans.filled(
            (len(case.storage), shape[1]),
            up_price=discharge_cost,
            down_price=-charge_cost,
            charging_max=True,
            **fleet.store_terms(left),
        ),
        store_services=fleet.store_services,
        **_demand_tables(demand),
        **tables.copper_plate(shape[1]),
    )


def _demand_tables(demand: Demand) -> dict[str, Any]:
    """The tables that a product fills. Those that it leaves out have no rows, or only zeros."""
    hours, tiers = demand.wanted[0].shape
    unfilled = {
        "tiers": (hours, tiers),
        "steps": (hours, 0),
        "supplies": (0, hours),
        "buyers": (0, hours),
        "widths": (0, hours, tiers),
    }
    given: dict[str, Any] = {name: (shape, {}) for name, shape in unfilled.items()} | demand.tables
    return {
        name: getattr(tables, name.title()).filled(shape, **columns)
        for name, (shape, columns) in given.items()
    }
