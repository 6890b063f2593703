"""Both engines get the same problems, and must find the same objectives, bounds and unique prices.

A price is unique where a little more demand and a little less both cost that price.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from pyflex import load_case
from pyflex.engine import WarmStart, load_engine, search
from pyflex.engine.doctor.known import solve
from pyflex.engine.price_taker import duals, margins
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.solution import Solution
from pyflex.settings import Solver
from tests.engine.mixed import mixed_problem, without
from tests.engine.problems import simulate_day
from tests.properties import simulation
from tests.properties.systems import random_case, random_market

HIGHS = load_engine("highs")
NUDGE_MW = 0.01
# Each market's column of prices, and the table and column of its demand.
MARKETS = {"balance": ("periods", "demand_mw"), "service_results": ("requirements", "mw")}


class Both:
    """An engine that answers as highs does, having held JuMP's answer against it. Each of the two
    gets its own bases, so kept models and bases are compared too."""

    def __init__(self, jump, price_every=1):
        self.jump, self.price_every, self.seen = jump, price_every, Counter()

    def solve(self, tables, warm=None):
        problem, solutions, bases = Request.from_arrow(tables), [], []
        for side, engine in enumerate((HIGHS, self.jump)):
            own = warm and replace(warm, bases=tuple(pair[side] for pair in warm.bases))
            answer, basis = engine.solve(tables, own)
            solutions.append(Solution.from_arrow(answer, problem.sizes))
            bases.append(basis)
        options = problem.solver_options
        kind = "bound" if options.priced else "LP" if options.relax else "MILP"
        self.seen[kind] += 1
        self.seen["warm"] += bool(warm and warm.bases)
        self.compare(problem, *solutions)
        if kind == "LP" and solutions[0].outcome.found and self.seen[kind] % self.price_every == 0:
            self.compare_prices(problem, *solutions)
        return solutions[0].to_arrow(), tuple(bases)

    def compare(self, problem, one, other):
        one, other = one.outcome, other.outcome
        assert one.found == other.found
        if not one.found:
            return
        rounding = 1e-3 + 1e-7 * abs(one.objective_usd)
        assert one.bound_usd <= other.objective_usd + rounding
        assert other.bound_usd <= one.objective_usd + rounding
        options = problem.solver_options
        if not options.root_only:
            gap = 0 if options.relax else options.gap_usd + options.gap_share * one.objective_usd
            assert other.objective_usd - other.bound_usd <= abs(gap) + rounding

    def compare_prices(self, problem, one, other):
        theirs = margins.with_guesses(problem, other).edit("solver_options", priced=True)
        bound = solve(HIGHS, theirs).outcome.objective_usd
        assert bound == pytest.approx(one.outcome.objective_usd, rel=1e-6, abs=0.01)
        for market, (table, column) in MARKETS.items():
            ours, found = getattr(one, market).price, getattr(other, market).price
            for cell in zip(*np.nonzero(np.abs(ours - found) > 1e-3), strict=True):
                low, high = (_slope(problem, table, column, cell, way) for way in (-1, 1))
                assert high - low > 1e-3, f"{market}{cell} is {ours[cell]}, not {found[cell]}"
            self.seen["prices"] += int((np.abs(ours - found) <= 1e-3).sum())
        if problem.tiers.shape[1] and np.allclose(one.balance.price, other.balance.price):
            self.compare_untraded_tiers(problem, one, other)

    def compare_untraded_tiers(self, problem, *solutions):
        idle = np.ones(problem.tiers.shape, dtype=bool)
        for each in solutions:
            idle &= (each.hedges.buy_up_mw + each.hedges.buy_down_mw).sum(axis=0) < 1e-9
            sold = each.flex_awards.up_mw + each.flex_awards.offline_mw + each.flex_awards.down_mw
            idle &= (
                sold.sum(axis=0) + (each.store_flex.up_mw + each.store_flex.down_mw).sum(0) < 1e-9
            )
        one, other = (duals.lowest(problem, each).tier_results for each in solutions)
        assert other.up_price[idle] == pytest.approx(one.up_price[idle], abs=1e-3)
        assert other.down_price[idle] == pytest.approx(one.down_price[idle], abs=1e-3)
        self.seen["untraded"] += int(idle.sum())


def _slope(problem, table, column, cell, way):
    mw = getattr(getattr(problem, table), column).copy()
    mw[cell] += way * NUDGE_MW
    moved, here = (solve(HIGHS, p).outcome for p in (problem.edit(table, **{column: mw}), problem))
    return (moved.objective_usd - here.objective_usd) / (way * NUDGE_MW)


def of_stage(stage, seed):
    problem = mixed_problem(seed, units=3 + seed % 3, periods=3 + seed % 5)
    problem = without(problem, *(("store",), (), ("service", "member"))[seed % 3])
    # The search takes every schedule within the bounds on status as feasible, a stop at once too.
    units = problem.units
    room = np.minimum(units.shutdown_mw - units.pmin_mw, units.ramp_down_mw_per_h / 4)
    initial = {
        c: np.minimum(getattr(units, c), room) for c in ("initial_high_mw", "initial_low_mw")
    }
    problem = problem.edit("units", **initial)
    hourly = problem.edit("options", period_hours=1.0).edit("solver_options", relax=False)
    if stage == "fo":
        return without(hourly.edit("options", standby=True), "supply")
    if stage == "ir":
        return without(hourly.edit("options", standby=False), "buyer", "tier")
    if stage == "real time":
        hourly = hourly.edit("options", period_hours=0.25)
    return without(hourly.edit("options", standby=False), "buyer", "tier")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("stage", ["ir", "fo", "none", "real time"])
def test_random_problems_of_every_stage(jump, stage, seed):
    problem, both = of_stage(stage, seed), Both(jump)
    search.solve(problem, both, Solver(gap=0.0, strategy="plain"))
    cleared = search.solve(problem, both, Solver(gap=0.0))
    on = cleared.solution.schedule.on > 0.5
    fixed = problem.edit("commitment", on_min=on, on_max=on)
    fixed = fixed.edit("periods", demand_mw=problem.periods.demand_mw + 3)
    search.linear(fixed, both, WarmStart(tuple(range(len(on))), 1), (cleared.basis,))
    assert min(both.seen[kind] for kind in ("LP", "MILP", "warm", "prices")) > 0


@pytest.mark.parametrize("product", ["ir", "fo"])
def test_the_problems_of_one_synthetic_day(jump, product, monkeypatch):
    monkeypatch.setattr(thresholds, "DIRECT_CELLS", 500)
    both = Both(jump, price_every=30)
    simulate_day(load_case(scale=0.1), product, both, gap=0.02)
    assert both.seen["LP"] > 120 and both.seen["warm"] > 96 and both.seen["bound"]
    assert both.seen["prices"] > 100


@pytest.mark.parametrize("seed", range(3))
def test_the_problems_of_a_fleet_with_outages_and_fuel(jump, seed, monkeypatch):
    both = Both(jump, price_every=10)
    monkeypatch.setattr(simulation, "load_engine", lambda _: both)
    case = random_case(seed, hours=4, storage=seed % 2, actuals=True, through_time=True)
    simulation.simulate(case, ("fo", "ir")[seed % 2], random_market(seed))
    assert both.seen["LP"] > 16


def test_tiers_that_nobody_trades_have_the_same_prices(jump):
    both = Both(jump)
    for seed in range(6):
        problem = without(of_stage("fo", seed), "store").edit("solver_options", relax=True)
        solve(both, problem.edit("units", bid_up=problem.units.bid_up + 500.0))
        solve(both, problem.edit("flex_offers", down=problem.flex_offers.standby_min))
    assert both.seen["untraded"] > 10


def test_an_infeasible_problem_is_one_in_both(jump):
    problem = mixed_problem(0).edit("stores", final_mwh=np.array([40.0]), power_mw=np.array([1.0]))
    for relax in (True, False):
        assert not solve(Both(jump), problem.edit("solver_options", relax=relax)).outcome.found


@pytest.mark.parametrize(
    ("table", "column"), [("outcome", "objective_usd"), ("balance", "price")], ids=str
)
def test_a_planted_difference_is_found(table, column):
    class Wrong:
        def solve(self, tables, warm=None):
            answer, basis = HIGHS.solve(tables, warm)
            solution = Solution.from_arrow(answer, Request.from_arrow(tables).sizes)
            grid = getattr(solution, table)
            wrong = replace(grid, **{column: getattr(grid, column) * 1.001})
            return {**answer, table: wrong.to_arrow()}, basis

    solve(Both(HIGHS), mixed_problem(1))
    with pytest.raises(AssertionError):
        solve(Both(Wrong()), mixed_problem(1))
