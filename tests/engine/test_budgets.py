"""Energy budgets in the steps around an LP, worked by hand: ties, working sets and lost profits."""

import numpy as np
import pytest

from pyflex.engine import load_engine, search
from pyflex.engine.doctor.known import small
from pyflex.engine.search import thresholds
from pyflex.engine.ties.offers import shared_equally
from pyflex.pricing import lost_opportunity
from tests.properties.simulation import ENGINE

RUNNING = dict.fromkeys(("status_known", "initial_on", "output_known"), True)


def with_budgets(demand_mw, fleet, mwh, over_price, **tables):
    budgets = {"mwh": np.c_[mwh], "over_price": np.c_[over_price]}
    periods = {"counts": True}
    return small(demand_mw, fleet, {"budget": 1}, budgets=budgets, budget_periods=periods, **tables)


@pytest.mark.parametrize(("mwh", "shares"), [(70, [50, 50]), (30, [30, 70])])
def test_equal_offers_share_energy_as_far_as_a_budget_allows(mwh, shares):
    problem = with_budgets([100], [(100, 20), (100, 20)], [mwh, 0], [900, 0])
    solution, _ = search.linear(problem, load_engine(ENGINE))
    assert shared_equally(problem, solution).schedule.mw[:, 0] == pytest.approx(shares, abs=1e-3)


def test_no_budget_is_exceeded_for_nothing():
    """Beyond its 30 MWh the first unit costs 2 + 18, which is just what the second does."""
    problem = with_budgets([100], [(100, 2), (100, 20)], [30, 0], [18, 0])
    solution, _ = search.linear(problem, load_engine(ENGINE))
    shared = shared_equally(problem, solution)
    assert shared.schedule.mw[:, 0] == pytest.approx([30, 70], abs=1e-3)
    assert shared.budget_results.over_mwh.sum() == pytest.approx(0, abs=1e-3)
    assert shared.budget_results.price[:, 0] == pytest.approx([18, 0])


def test_a_budgeted_unit_stays_in_the_working_set(monkeypatch):
    monkeypatch.setattr(thresholds, "LEAST_FOR_WORKING_SET", 2)
    fleet = [(100, 20), (50, 5), (50, 2)]
    guess = {"price": 20}
    problem = with_budgets(
        [120, 120], fleet, [0, 0, 60], [0, 0, 900], units=RUNNING, energy_guess=guess
    )
    solution, basis = search.linear(problem, load_engine(ENGINE))
    assert basis.working.left_out.tolist() == [False, True, False]
    assert solution.outcome.objective_usd == pytest.approx(80 * 20 + 100 * 5 + 60 * 2)
    assert solution.budget_results.price[:, 0] == pytest.approx([0, 0, 20 - 2])


@pytest.mark.parametrize(("over_price", "lost_usd"), [(900, 30 * 30), (28, 30 * 30 + 20 * 20)])
def test_lost_opportunity_is_within_the_budget(over_price, lost_usd):
    """Hydro made its 30 MWh at $20, and the next hour is then priced at $50. It would move them
    there, and go 20 MWh over if that cost less than the $48 that they earn."""
    engine = load_engine(ENGINE)
    problem = with_budgets([100, 0], [(100, 20), (50, 2)], [0, 30], [0, over_price])
    solution, _ = search.linear(problem, engine)
    solution.balance.price[:] = [20, 50]
    losses = lost_opportunity.lost(problem, solution, engine, 0.0).units
    assert (losses.usd[1], losses.bound_usd[1]) == pytest.approx((lost_usd, lost_usd))
