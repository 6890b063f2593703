"""Twelve hours in two blocks, worked by hand: 100 MW at $10, and 100 MW at $20."""

import numpy as np
import pytest

from pyflex.engine import load_engine
from pyflex.engine.doctor.known import small
from pyflex.engine.search.large.time_decomposition import BlockRunner, Plan
from pyflex.engine.search.lp.runner import Runner

FLEET, DEMAND = [(100, 10), (100, 20)], [50] * 6 + [150] * 6


def in_blocks(problem, stored_mwh=()):
    runner = Runner(load_engine("highs"), problem, None)
    plan = Plan(np.reshape(stored_mwh, (-1, 12)), np.zeros((2, 12)))
    run = BlockRunner(runner, problem, plan).relaxed(problem)
    assert runner.solve_s > 0
    return run.solution


def test_each_hour_counts_once_and_nothing_is_proven():
    found = in_blocks(small(DEMAND, FLEET))
    assert found.outcome.objective_usd == pytest.approx(6 * 500 + 6 * (1000 + 1000))
    assert found.balance.price.tolist() == pytest.approx([10] * 6 + [20] * 6)
    assert found.outcome.bound_usd == -np.inf


def test_storage_carries_energy_from_one_block_to_the_next():
    problem = small(DEMAND, FLEET, {"store": 1}, stores={"power_mw": 10, "energy_mwh": 40})
    found = in_blocks(problem, [10, 20, 30, 40, 40, 40, 30, 20, 10, 0, 0, 0])
    assert found.outcome.objective_usd == pytest.approx(15_000 - 40 * (20 - 10), abs=0.01)


def test_a_stop_that_is_too_short_for_the_day_is_left_in_doubt():
    commitment = {"on_min": [[True], [False]], "pmin_usd_per_h": [[0], [100]]}
    demand = [200] * 2 + [50] * 8 + [200] * 2
    found = in_blocks(small(demand, FLEET, units={"min_down": 12}, commitment=commitment))
    assert found.schedule.on[1].tolist() == pytest.approx([1] * 2 + [0.5] * 8 + [1] * 2)
