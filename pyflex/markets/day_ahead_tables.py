"""A cleared day-ahead market as the tables of a results folder."""

from dataclasses import fields

import numpy as np
import pandas as pd

from pyflex.case.costs import cycling_cost
from pyflex.engine.grid import Floats
from pyflex.engine.problem import Problem
from pyflex.engine.search import relative_gap, within
from pyflex.engine.solution import Solution
from pyflex.forecast.outlook import Outlook
from pyflex.markets import bus_prices, frames, grid_tables
from pyflex.markets.clearing import Clearing
from pyflex.markets.fleet import Fleet
from pyflex.markets.frames import Operation, long, stack
from pyflex.markets.state import State
from pyflex.network.watch import NetworkWatch
from pyflex.products import PRODUCTS
from pyflex.products.base.demand import Awards, Demand
from pyflex.settings import Solver


def day_ahead_tables(
    fleet: Fleet,
    demand: Demand,
    outlook: Outlook,
    state: State,
    problem: Problem,
    cleared: Clearing,
    solver: Solver,
    product: str,
) -> dict[str, pd.DataFrame]:
    solution, hours = cleared.solution, outlook.hours
    awards = demand.awards(solution)
    stores = solution.store_results
    done = Operation(
        on=solution.schedule.on > 0.5,
        unit_mw=solution.schedule.mw,
        store_mw=stores.discharge_mw - stores.charge_mw,
        stored_mwh=stores.stored_mwh,
        resource_mw=awards.mw,
        reserves=np.vstack([solution.reserve_awards.mw, solution.store_reserves.mw]),
        lost_load_mw=solution.lost_load_mw,
        surplus_mw=solution.surplus_mw,
        service_short_mw=solution.service_results.short_mw,
    )
    resource_cost = awards.mw * demand.resources.cost[:, None]
    store_cost = cycling_cost(fleet.case, done.store_mw)
    energy = np.vstack([fleet.costs.energy(done.unit_mw), store_cost, resource_cost])
    no_load = done.on * fleet.costs.no_load
    costs = frames.costs(fleet, hours, energy, no_load, fleet.start_cost(state, done.on))
    short = [done.shortfalls(fleet, hours), _curve_shortfalls(hours, problem, solution)]
    voll = fleet.lost_load_price
    energy_price = bus_prices.mean_energy_price(cleared.watch, solution, voll)
    tiers = solution.tier_results
    network = {}
    flex_price = demand.prices(np.stack([tiers.up_price, tiers.down_price]))
    if isinstance(watch := cleared.watch, NetworkWatch):
        flex_price, by_bus = bus_prices.day_ahead_prices(watch, demand, solution, voll)
        loading = grid_tables.Loading.of(watch, problem, solution)
        network = {"da_bus_prices": by_bus, **loading.tables("da", watch.known, hours)}
        network |= grid_tables.deliverability(watch, demand, problem, solution)
        short.append(loading.shortfalls(fleet, watch.known, hours))
    shortfalls = stack(short, ["item", "participant", "mwh", "usd"])

    cost = float(costs[["energy_usd", "no_load_usd", "startup_usd"]].to_numpy().sum())
    objective = solution.outcome.objective_usd + demand.constant_usd
    bound = cleared.bound_usd + demand.constant_usd
    penalty, volume = float(shortfalls.usd.sum()), _volume_usd(problem, solution)
    solves = {
        "time": hours[:1],
        "cost_usd": cost,
        "objective_usd": objective,
        "bound_usd": bound,
        "gap": relative_gap(objective, bound, cost),
        "gap_met": within(objective, bound, cost, solver.gap),
        "penalty_usd": penalty,
        "flex_usd": objective - cost - penalty - volume,
        "volume_usd": volume,
        "mean_price_low": cleared.price_range[0],
        "mean_price_high": cleared.price_range[1],
        "gap_asked": solver.gap,
        "pricing_objective_usd": cleared.pricing_objective_usd + demand.constant_usd,
        "ties_broken": cleared.ties_broken,
    }
    names = {"participant": demand.resources.names}
    flex_awards = _flex_awards(fleet, demand, hours, solution, awards)
    return {
        "da_schedule": done.schedule(fleet, hours),
        "da_reserves": done.reserve_awards(fleet, hours),
        "flex_awards": flex_awards,
        **_choices(fleet, demand, cleared, flex_awards),
        "da_spill": long(hours, dict(names), {"mw": awards.spill}, sparse=True),
        "da_prices": _prices(fleet, demand, solution, energy_price, flex_price),
        "da_forecast": long(hours, dict(names), {"mw": demand.median}),
        **_terms(fleet, demand, outlook, product),
        "requirements": long(
            hours, {"service": fleet.case.services.index}, {"mw": problem.requirements.mw}
        ),
        "da_storage": done.storage(fleet, hours),
        "da_costs": costs,
        "da_shortfalls": shortfalls,
        "da_solves": pd.DataFrame(solves),
        **network,
    }


def _choices(
    fleet: Fleet, demand: Demand, cleared: Clearing, flex_awards: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The tables of the choices not made, if the clearing found them."""
    if not cleared.lost_opportunity:
        return {}
    hours = demand.hours
    others = [
        _flex_awards(fleet, demand, hours, other, demand.awards(other)).assign(rule=rule)
        for rule, other in cleared.other_ties.items()
    ]
    others = others or [flex_awards.iloc[:0].assign(rule="")]
    lost = {name: usd[:, None] for name, usd in cleared.lost_opportunity.items()}
    return {
        "tie_awards": stack(others, ["rule", "participant", "direction", "mw"]),
        "lost_opportunity": long(hours[:1], {"participant": frames.sellers(fleet)}, lost, True),
    }


def _flex_awards(
    fleet: Fleet, demand: Demand, hours: pd.DatetimeIndex, solution: Solution, awards: Awards
) -> pd.DataFrame:
    units, stores, tiers = solution.flex_awards, solution.store_flex, demand.tiers
    sellers, resources = frames.sellers(fleet), list(demand.resources.names)
    parts = [
        ("sell", "up", sellers, np.vstack([units.up_mw + units.offline_mw, stores.up_mw])),
        ("sell", "down", sellers, np.vstack([units.down_mw, stores.down_mw])),
        *((*key, resources, mw) for key, mw in awards.flex.items()),
    ]
    rows = [
        long(hours, {"participant": names, "tier": tiers}, {"mw": mw}, True, side=s, direction=d)
        for s, d, names, mw in parts
    ]
    return stack(rows, ["participant", "side", "direction", "tier", "mw"])


def _prices(
    fleet: Fleet, demand: Demand, solution: Solution, energy: Floats, flex: Floats
) -> pd.DataFrame:
    stacked = frames.stacked_prices(fleet, energy, solution.service_results.price)
    services, hours = ["energy", *fleet.case.services.index], demand.hours
    flex = np.where(np.stack(demand.wanted) > 0, flex, 0.0)
    axes = {"service": ["flex_up", "flex_down"], "tier": demand.tiers}
    rows = [
        long(hours, {"service": services}, {"price": stacked.round(9) + 0.0}, tier=0),
        long(hours, dict(axes), {"price": flex.round(9) + 0.0}),
    ]
    return stack(rows, ["service", "tier", "price"])


def _terms(fleet: Fleet, demand: Demand, outlook: Outlook, product: str) -> dict[str, pd.DataFrame]:
    """Every product's own tables, so that a run has the same tables whichever it clears.

    Of two with the same table, that of the product being cleared stands.
    """
    found = {}
    for key in (*(key for key, each in PRODUCTS.items() if fields(each)), product):
        for name, parts in fleet.market.product(key).tables(demand.resources, outlook).items():
            rows = [long(outlook.hours, p.axes, p.values, False, **p.constants) for p in parts]
            found[name] = stack(rows, [column for columns in parts[0] for column in columns])
    return found


def _curve_shortfalls(
    hours: pd.DatetimeIndex, problem: Problem, solution: Solution
) -> pd.DataFrame:
    short = solution.step_results.short_mw
    short = np.where(short > frames.NEGLIGIBLE, short, 0.0)
    short = np.stack([short * problem.steps.upward, short * ~problem.steps.upward])
    values = {"mwh": short.sum(axis=2), "usd": (short * problem.steps.price).sum(axis=2)}
    return long(hours, {"item": ["flex_up", "flex_down"]}, values, sparse=True, participant="")


def _volume_usd(problem: Problem, solution: Solution) -> float:
    hedges = solution.hedges
    rank = np.arange(hedges.shape[2]) + 1
    levels = len(rank) + 1
    up, down = hedges.buy_up_mw + hedges.self_up_mw, hedges.buy_down_mw + hedges.self_down_mw
    volume = (up * rank + down * (levels - rank)).sum()
    volume += levels * solution.buyer_results.spill_mw.sum()
    return float(volume * problem.options.volume_penalty)
