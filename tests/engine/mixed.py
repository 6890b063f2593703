"""Seeded problems that use every table at once, on which an engine is held to itself.

Prices are proved by duality: charged in place of the markets' rows, they must give
the objective of the LP that they came from.
"""

from dataclasses import replace
from math import isclose

import numpy as np

from pyflex.engine import Engine
from pyflex.engine.doctor.known import small, solve
from pyflex.engine.problem import Bids, Factors, Limits, Links
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats

SEEDS = range(8)
Objectives = dict[str, float]
_TOLERANCE = 1e-5


def faults(engine: Engine, seed: int) -> list[str]:
    found = objectives(engine, seed)
    if unsolved := [kind for kind, value in found.items() if not np.isfinite(value)]:
        return [f"the {kind} has no solution" for kind in unsolved]
    faults = []
    if not _same(found["LP"], found["LP at its prices"]):
        faults.append(f"the LP costs {found['LP']}, but {found['LP at its prices']} at its prices")
    if found["LP"] > found["MILP"] and not _same(found["LP"], found["MILP"]):
        faults.append(f"the LP costs {found['LP']}, more than the MILP's {found['MILP']}")
    return faults


def objectives(engine: Engine, seed: int) -> Objectives:
    problem = on_a_network(mixed_problem(seed), seed) if seed % 3 else mixed_problem(seed)
    relaxed = solve(engine, problem)
    solutions = {
        "LP": relaxed,
        "LP at its prices": solve(engine, _priced(problem, relaxed)),
        "MILP": solve(engine, problem.edit("solver_options", relax=False)),
    }
    return {kind: solution.outcome.objective_usd for kind, solution in solutions.items()}


def _same(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _priced(problem: Request, prices: Solution) -> Request:
    tiers = prices.tier_results
    return (
        problem.edit("solver_options", priced=True)
        .edit("energy_guess", price=prices.balance.price)
        .edit("reserve_guess", price=prices.service_results.price)
        .edit("tier_guess", up_price=tiers.up_price, down_price=tiers.down_price)
        .edit("limit_guess", price=prices.limit_results.price)
    )


def on_a_network(problem: Request, seed: int) -> Request:
    """With everyone at one of a few buses, under limits of every kind."""
    random, buses, periods = np.random.default_rng([seed, 1]), 4, problem.periods.shape[0]
    for name in ("units", "stores", "supplies", "buyers"):
        shape = getattr(problem, name).shape
        bus = np.broadcast_to(random.integers(0, buses, shape[0]), shape[::-1]).T
        problem = problem.edit(name, bus=bus)
    shape = (4, periods)
    limits = Limits.filled(
        shape,
        enforced=random.random(shape) < 0.8,
        room_mw=random.uniform(-5, 25, shape),
        deployed=[[0], [0], [1], [-0.5]],
        overload_price=random.uniform(80, 160, shape),
        withdrawal_factor=random.uniform(-0.3, 0.3, shape),
        group=[[0], [0], [2], [3]],
    )
    return replace(
        problem.with_limits(limits, Factors(random.uniform(-0.6, 0.6, (len(limits.group), buses)))),
        links=Links.filled((1, periods), bus=1, low_mw=1, high_mw=8),
        bids=Bids.filled(
            (2, periods), bus=[[2], [3]], mw=[[10], [-10]], price=[[90], [15]], virtual=[[1], [0]]
        ),
    )


def mixed_problem(seed: int, units: int = 4, periods: int = 4) -> Request:
    """It is feasible: each unit may stay in its initial state, but for its outages."""
    random = np.random.default_rng(seed)

    def draw(low: float, high: float, *shape: int) -> Floats:
        return random.uniform(low, high, shape).round(2)

    def chance(share: float, *shape: int) -> np.ndarray:
        return random.random(shape) < share

    services, tiers = 5, 2
    pmin, blocks = draw(5, 25, units), draw(10, 30, units, 1, 2)
    span = blocks.sum(axis=(1, 2))
    on, known = chance(0.5, units), chance(0.75, units)
    held, above_min = chance(0.2, units, periods), on * span * draw(0.1, 0.6, units)
    probability = np.sort(draw(0.05, 0.9, periods, tiers))
    strikes, bids = {"strike_up": (30, 60), "strike_down": (5, 25)}, ("bid_up", "bid_down")
    out = chance(0.15, units, periods)
    derate = span[:, None] * draw(0, 1, units, periods) * (chance(0.25, units, periods) & ~out)
    derate[:, 0] *= 0.2
    nested = np.eye(services, dtype=bool)
    nested[1, 0] = True
    problem = small(
        draw(60, 220, periods).tolist(),
        [(pmax, 0) for pmax in pmin + span],
        {"block": 2, "category": 3, "service": services, "tier": tiers, "step": 2}
        | {"supply": 2, "buyer": 2, "store": 1, "budget": 2},
        options={
            "period_hours": 1.0 if seed % 2 else 0.25,
            "standby": seed % 4 < 3,
            "volume_penalty": 0.7,
            "self_up_price": 225.0,
            "self_down_price": 4.0,
            "award_hours": 1.5,
            "award_periods": 2,
            "drain_price": 30.0,
        },
        units={
            "pmin_mw": pmin,
            "ramp_up_mw_per_h": draw(8, 70, units),
            "ramp_down_mw_per_h": draw(8, 70, units),
            "startup_mw": pmin + span * draw(0, 1, units),
            "shutdown_mw": pmin + span * draw(0, 1, units),
            "min_up": random.integers(1, 5, units),
            "min_down": random.integers(1, 4, units),
            "offline_mw": draw(5, 25, units) * chance(0.7, units),
            "standby_usd": draw(10, 100, units),
            "status_known": known,
            "initial_on": on & known,
            "initial_periods_off": random.integers(1, 4, units),
            "output_known": known & chance(0.8, units),
            "initial_high_mw": above_min + on * draw(0, 1, units),
            "initial_low_mw": above_min - on * draw(0, 1, units),
            **{column: draw(0, 3, units) for column in bids},
        },
        commitment={
            "on_min": held & on[:, None] & ~out,
            "on_max": (~held | on[:, None]) & ~out,
            "out": out,
            "derate_mw": derate,
            "start_fuel_usd": draw(0, 100, units, periods),
            **{column: draw(*limits, units, periods) for column, limits in strikes.items()},
            "cap_mw": pmin[:, None] + span[:, None] * np.minimum(draw(0.7, 2, units, periods), 1),
            "pmin_usd_per_h": draw(100, 1500, units, periods),
            "start_share": chance(0.8, units, periods),
        },
        offers={"mw": blocks, "price": np.sort(draw(10, 70, units, periods, 2))},
        startups={"periods_off": [1, 2, 4], "usd": np.sort(draw(20, 400, units, 3))},
        services={
            "upward": [True, True, False, True, False],
            **dict.fromkeys(("released", "deliverable"), np.arange(services) > 2),
            "may_exceed": np.arange(services) <= 2,
            "ramp_share": draw(0.5, 2, services),
            "swing_share": draw(0.5, 1, services),
            "backed_hours": draw(0.5, 2, services),
            "from_supplies": np.arange(services) == 4,
            "counts_energy": np.arange(services) == 1,
            "supply_bid": draw(0, 2, services),
        },
        nesting={"counts": nested},
        requirements={
            "mw": draw(2, 20, services, periods),
            "wanted": chance(0.9, services, periods),
            "cost": draw(0, 5, services, periods) * (np.arange(services) == 3)[:, None],
        },
        steps={
            "mw": draw(0, 6, services, periods, 2),
            "price": -np.sort(-draw(5, 300, services, periods, 2)),
        },
        reserve_offers={
            "online_mw": draw(0, 20, units, services),
            "offline_mw": draw(0, 15, units, services) * [0, 1, 0, 1, 0],
        },
        tiers={"up_probability": probability, "down_probability": 1 - probability},
        flex_offers={
            way: chance(share, units, periods, tiers)
            for way, share in (("up", 0.8), ("down", 0.8), ("offline", 0.4))
        },
        supplies={
            "mw": draw(0, 30, 2, periods),
            "price": draw(-5, 25, 2, periods),
        },
        buyers={"lowest_mw": draw(-10, 30, 2, periods), "spill_max_mw": draw(0, 10, 2, periods)},
        widths={"mw": draw(0, 10, 2, periods, tiers)},
        stores={
            "power_mw": 15,
            "energy_mwh": 40,
            "efficiency": 0.85,
            "initial_mwh": draw(10, 30, 1),
            "final_mwh": 10,
            **{column: draw(0, 3, 1) for column in bids},
        },
        store_plans={
            "planned_mw": draw(-10, 10, 1, periods),
            "up_price": draw(25, 40, 1, periods),
            "down_price": draw(10, 25, 1, periods),
            "floor_mwh": draw(0, 25, 1, periods),
            "charging_min": chance(0.3, 1, periods) & (np.arange(periods) < 2),
            "charging_max": chance(0.7, 1, periods) | (np.arange(periods) < 2),
            "derate_mw": draw(0, 15, 1, periods) * chance(0.3, 1, periods),
            **{column: draw(*limits, 1, periods) for column, limits in strikes.items()},
            "room_mwh": draw(0, 15, 1, periods),
        },
        budgets={
            "mwh": draw(0, 25 * periods * (1.0 if seed % 2 else 0.25), units, 2),
            "over_price": draw(5, 200, units, 2) * chance(0.25, units, 2),
        },
        budget_periods={"counts": chance(0.7, 2, periods)},
    )
    return problem.edit("units", offline_rest=random.integers(0, 4, units))


def without(problem, *axes):
    """The problem with nothing on these axes."""
    for name, grid in problem.tables().items():
        if set(axes) & set(grid.axes):
            table = getattr(problem, name)
            cut = tuple(slice(0 if axis in axes else None) for axis in grid.axes)
            problem = problem.edit(name, **{c: array[cut] for c, array in vars(table).items()})
    return problem
