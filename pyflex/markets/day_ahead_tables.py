"""A cleared day-ahead market as the tables of a results folder."""

import numpy as np
import pandas as pd

from pyflex.case.costs import cycling_cost
from pyflex.engine.problem import Problem
from pyflex.engine.search import relative_gap, within
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats
from pyflex.markets import frames, grid_tables
from pyflex.markets.clearing import Clearing
from pyflex.markets.day_ahead_prices import price_tables
from pyflex.markets.day_ahead_problem import Posed
from pyflex.markets.day_ahead_terms import terms_tables
from pyflex.markets.frames import Operation, long, stack
from pyflex.markets.participants import bidder_names
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.settings import Solver


def day_ahead_tables(posed: Posed, cleared: Clearing, solver: Solver) -> dict[str, pd.DataFrame]:
    fleet = posed.fleet
    demand = posed.demand
    problem = posed.problem
    hours = demand.hours
    solution = cleared.solution
    awards = demand.awards(solution)
    stores = solution.store_results
    bids = posed.bids
    accepted = solution.bid_results.mw[: len(bids.owner)]
    done = Operation(
        on=solution.schedule.on > 0.5,
        unit_mw=solution.schedule.mw,
        store_mw=stores.discharge_mw - stores.charge_mw,
        stored_mwh=stores.stored_mwh,
        resource_mw=awards.mw,
        bidder_mw=bids.by_owner(fleet.case, accepted),
        reserves=np.vstack([solution.reserve_awards.mw, solution.store_reserves.mw]),
        lost_load_mw=solution.lost_load_mw(problem.bids),
        surplus_mw=solution.surplus_mw(problem.bids),
        service_short_mw=solution.service_results.short_mw,
    )
    resource_cost = awards.mw * demand.resources.cost[:, None]
    store_cost = cycling_cost(fleet.case, done.store_mw)
    bid_cost = bids.by_owner(fleet.case, bids.cost_usd_per_h(accepted))
    energy = np.vstack([fleet.costs.energy(done.unit_mw), store_cost, resource_cost, bid_cost])
    no_load = done.on * fleet.costs.no_load
    costs = frames.costs(fleet, hours, energy, no_load, fleet.start_cost(posed.state, done.on))
    short = [done.shortfalls(fleet, hours, problem.steps)]
    network = {}
    if isinstance(lazy := posed.lazy, TransmissionLimits):
        loading = grid_tables.Loading.of(lazy, problem, solution)
        network = loading.tables("da", lazy.known, hours)
        network |= grid_tables.deliverability(lazy, demand, posed.withdrawals, problem, solution)
        short.append(loading.shortfalls(fleet, lazy.known, hours))
    shortfalls = stack(short, ["item", "participant", "mwh", "usd"])

    cost = float(costs[["energy_usd", "no_load_usd", "startup_usd"]].to_numpy().sum())
    constant = demand.constant_usd + float(bids.cost_usd_per_h(0 * accepted).sum())
    virtual = float((accepted * bids.price)[bids.virtual].sum())
    objective = solution.outcome.objective_usd + constant
    bound = cleared.bound_usd + constant
    penalty, volume = float(shortfalls.usd.sum()), _volume_usd(problem, solution)
    solves = {
        "time": hours[:1],
        "cost_usd": cost,
        "objective_usd": objective,
        "bound_usd": bound,
        "gap": relative_gap(objective, bound, cost),
        "gap_met": within(objective, bound, cost, solver.gap),
        "penalty_usd": penalty,
        "flex_usd": objective - cost - penalty - volume - virtual,
        "volume_usd": volume,
        "mean_price_low": cleared.price_range[0],
        "mean_price_high": cleared.price_range[1],
        "gap_asked": solver.gap,
        "pricing_objective_usd": cleared.pricing_objective_usd + constant,
        "ties_broken": cleared.ties_broken,
        "virtual_usd": virtual,
    }
    names = {"participant": demand.resources.names}
    flex_awards = _flex_awards(posed, solution)
    return {
        "da_schedule": done.schedule(fleet, hours),
        "da_reserves": done.reserve_awards(fleet, hours),
        "flex_awards": flex_awards,
        **_choices(posed, cleared, flex_awards),
        "da_spill": long(hours, dict(names), {"mw": awards.spill}, sparse=True),
        **price_tables(posed, solution),
        "da_forecast": long(hours, dict(names), {"mw": demand.median}),
        **terms_tables(posed),
        "da_bids": _bids(posed, accepted),
        "da_energy_values": _energy_values(posed, solution),
        "da_storage": done.storage(fleet, hours),
        "da_costs": costs,
        "da_shortfalls": shortfalls,
        "da_solves": pd.DataFrame(solves),
        **network,
    }


def _bids(posed: Posed, accepted_mw: Floats) -> pd.DataFrame:
    """Each block that is in force, numbered within its owner's."""
    bids = posed.bids
    values = {"mw": bids.mw, "price": bids.price * (bids.mw != 0), "accepted_mw": accepted_mw}
    table = long(posed.demand.hours, {"block": np.arange(len(bids.owner))}, values, sparse=True)
    block = table.block.to_numpy(int)
    own_number = pd.Series(bids.owner).groupby(bids.owner).cumcount().to_numpy(int) + 1
    table["block"] = own_number[block]
    table.insert(1, "participant", bidder_names(posed.fleet.case)[bids.owner[block]])
    return table


def _energy_values(posed: Posed, solution: Solution) -> pd.DataFrame:
    """What a MWh more of each unit's daily limit would save, in every hour of that day."""
    case = posed.fleet.case
    limited = np.isfinite(case.daily_energy_mwh)
    value = solution.budget_results.price @ posed.problem.budget_periods.counts
    value = value[limited].clip(0, posed.fleet.lost_load_price).round(9)
    return long(posed.demand.hours, {"participant": case.units.index[limited]}, {"price": value})


def _choices(posed: Posed, cleared: Clearing, flex_awards: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables of the choices not made, if the clearing found them."""
    if not cleared.lost_opportunity:
        return {}
    others = [
        _flex_awards(posed, other).assign(rule=rule) for rule, other in cleared.other_ties.items()
    ]
    others = others or [flex_awards.iloc[:0].assign(rule="")]
    lost = {name: usd[:, None] for name, usd in cleared.lost_opportunity.items()}
    sellers = {"participant": frames.sellers(posed.fleet)}
    return {
        "tie_awards": stack(others, ["rule", "participant", "direction", "mw"]),
        "lost_opportunity": long(posed.demand.hours[:1], dict(sellers), lost, sparse=True),
    }


def _flex_awards(posed: Posed, solution: Solution) -> pd.DataFrame:
    """FO's options by tier, and the released reserves, whose tier is 0."""
    fleet = posed.fleet
    demand = posed.demand
    sellers = frames.sellers(fleet)
    resources = list(demand.resources.names)
    units = solution.flex_awards
    stores = solution.store_flex
    options = [
        ("sell", "up", sellers, np.vstack([units.up_mw + units.offline_mw, stores.up_mw])),
        ("sell", "down", sellers, np.vstack([units.down_mw, stores.down_mw])),
        *((*key, resources, mw) for key, mw in demand.awards(solution).options.items()),
    ]
    rows = []
    for side, direction, names, mw in options:
        axes = {"participant": names, "tier": demand.tiers}
        labels = {"side": side, "direction": direction, "service": f"flex_{direction}"}
        rows.append(long(demand.hours, dict(axes), {"mw": mw}, True, **labels))
    for place in np.flatnonzero(fleet.services.released):
        mw = np.vstack(
            [solution.reserve_awards.mw[..., place], solution.store_reserves.mw[..., place]]
        )
        of_supplies = solution.supply_reserves.mw[..., place]
        mw = np.vstack([mw, demand.resources.spread(of_supplies, demand.median)])
        axes = {"participant": [*sellers, *resources], "tier": [0]}
        direction = "up" if fleet.services.upward[place] else "down"
        labels = {"side": "sell", "direction": direction, "service": fleet.reserves.names[place]}
        rows.append(long(demand.hours, dict(axes), {"mw": mw[..., None]}, True, **labels))
    return stack(rows, ["participant", "side", "direction", "tier", "mw", "service"])


def _volume_usd(problem: Problem, solution: Solution) -> float:
    hedges = solution.hedges
    rank = np.arange(hedges.shape[2]) + 1
    levels = len(rank) + 1
    up, down = hedges.buy_up_mw + hedges.self_up_mw, hedges.buy_down_mw + hedges.self_down_mw
    volume = (up * rank + down * (levels - rank)).sum()
    volume += levels * solution.buyer_results.spill_mw.sum()
    return float(volume * problem.options.volume_penalty)
